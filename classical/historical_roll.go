package classical

import (
	"slices"

	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// Roll implements [loss.Roller] for VaR and ES. They depend on the window's few
// largest losses, which on most days neither enter nor leave.
func (h Historical) Roll(losses []float64, window int, asks []loss.Ask, values [][]float64) bool {
	if h.Validate() != nil {
		return false
	}
	readers, needed := make([]tailReader, len(asks)), 1
	for a, ask := range asks {
		if ask.Measure != loss.VaR && ask.Measure != loss.ES {
			return false
		}
		index, fraction := h.Quantile.position(ask.Level, window)
		readers[a] = tailReader{
			shortfall: ask.Measure == loss.ES, rule: window - index, fraction: fraction,
			order: window - ask.Level.Rank(window) + 1, perTail: 1 / (float64(window) * ask.Level.Tail()),
		}
		needed = max(needed, readers[a].rule, readers[a].order)
	}

	top := largest{needed: needed, sorted: make([]float64, 0, min(2*needed+4, window)+1)}
	top.refill(losses[:window])
	days := len(losses) - window + 1
	for from := 0; from < days; {
		for a, reader := range readers {
			values[a][from] = reader.read(top.sorted)
		}
		to := top.slideToChange(losses, window, from)
		for _, column := range values {
			value, same := column[from], column[from+1:to]
			for i := range same {
				same[i] = value
			}
		}
		from = to
	}
	return true
}

// tailReader reads one ask from the largest losses. Its places count from 1 at the largest.
type tailReader struct {
	shortfall         bool
	rule, order       int
	fraction, perTail float64
}

func (r tailReader) read(top []float64) float64 {
	threshold := interpolate(top, len(top)-r.rule, r.fraction)
	if !r.shortfall {
		return threshold
	}
	tail, excess := top[len(top)-r.order:], 0.0
	for _, x := range tail {
		excess += x - tail[0]
	}
	return max(tail[0]+excess*r.perTail, threshold)
}

// largest holds a window's largest losses in rising order: the needed ones, and
// some spares to take the place of those that leave.
type largest struct {
	needed int
	sorted []float64
}

func (l *largest) refill(window []float64) {
	l.sorted = l.sorted[:0]
	for _, x := range window {
		if len(l.sorted) < cap(l.sorted)-1 || x > l.sorted[0] {
			l.add(x)
		}
	}
}

func (l *largest) add(x float64) {
	sorted := l.sorted
	if len(sorted) == cap(sorted)-1 { // full: x pushes the least out
		i := 1
		for ; i < len(sorted) && sorted[i] < x; i++ {
			sorted[i-1] = sorted[i]
		}
		sorted[i-1] = x
		return
	}
	i := len(sorted)
	for sorted = sorted[:i+1]; i > 0 && sorted[i-1] > x; i-- {
		sorted[i] = sorted[i-1]
	}
	sorted[i], l.sorted = x, sorted
}

// slideToChange moves the window on from losses[start:] until the needed losses
// change, and returns its new start, or one past the last.
func (l *largest) slideToChange(losses []float64, window, start int) int {
	for ; start+window < len(losses); start++ {
		leaving, entering := losses[start], losses[start+window]
		if leaving < l.sorted[0] && entering <= l.sorted[0] {
			continue
		}
		changed := max(leaving, entering) >= l.sorted[len(l.sorted)-l.needed]
		if entering > l.sorted[0] {
			l.add(entering)
		}
		if leaving >= l.sorted[0] {
			i := slices.Index(l.sorted, leaving)
			l.sorted = l.sorted[:i+copy(l.sorted[i:], l.sorted[i+1:])]
		}
		if len(l.sorted) < l.needed {
			l.refill(losses[start+1 : start+1+window])
		}
		if changed {
			break
		}
	}
	return start + 1
}
