package backtest

import "math"

// The Weibull shape is sought in this range.
const minShape, maxShape = 0.001, 10

// spells is the waits between exceptions, with the censored ones at either end.
type spells struct {
	// logs holds ln d for each distinct length d, and counts how often it occurs.
	logs, counts []float64
	// gaps is the number of whole spells, gapLogs their Σ ln d, and length Σ d over all spells.
	gaps, gapLogs, length float64
}

// spellsOf needs two exceptions. logOf[d] is ln d.
func spellsOf(h hits, logOf []float64) spells {
	s := spells{logs: make([]float64, 0, len(h.days)+1), counts: make([]float64, 0, len(h.days)+1)}
	var short [64]float64
	add := func(d int) {
		if s.length += float64(d); d < len(short) {
			short[d]++
		} else {
			s.logs, s.counts = append(s.logs, logOf[d]), append(s.counts, 1)
		}
	}
	if h.days[0] > 1 {
		add(h.days[0])
	}
	if last := h.days[len(h.days)-1]; last < h.total {
		add(h.total - last)
	}
	for i, day := range h.days[1:] {
		add(day - h.days[i])
		s.gaps, s.gapLogs = s.gaps+1, s.gapLogs+logOf[day-h.days[i]]
	}
	for d, count := range short {
		if count > 0 {
			s.logs, s.counts = append(s.logs, logOf[d]), append(s.counts, count)
		}
	}
	return s
}

// profile returns the Weibull log-likelihood at shape b with the scale profiled
// out, and its first two derivatives. It is concave.
func (s spells) profile(b float64) (value, slope, curvature float64) {
	var sum, first, second float64
	for i, log := range s.logs {
		power := s.counts[i] * math.Exp(b*log)
		sum, first, second = sum+power, first+power*log, second+power*log*log
	}
	mean := first / sum
	value = s.gaps*(math.Log(s.gaps*b/sum)-1) + (b-1)*s.gapLogs
	return value, s.gaps*(1/b-mean) + s.gapLogs, -s.gaps * (1/(b*b) + second/sum - mean*mean)
}

// ratios returns the likelihood ratios of the best Weibull against the best
// exponential and against the one of rate p (Christoffersen and Pelletier 2004).
func (s spells) ratios(p float64) (independence, joint float64) {
	b := 1.0
	exponential, slope, curvature := s.profile(b)
	best, low, high := exponential, 0.0, math.Inf(1)
	for range 100 {
		if slope > 0 {
			low = b
		} else {
			high = b
		}
		next := b - slope/curvature
		if next <= low || next >= high {
			next = (low + min(high, maxShape)) / 2
		}
		next = min(max(next, minShape), maxShape)
		if math.Abs((next-b)*slope) < 1e-13 {
			break
		}
		b = next
		best, slope, curvature = s.profile(b)
	}
	return max(2*(best-exponential), 0), max(2*(best-s.gaps*math.Log(p)+p*s.length), 0)
}
