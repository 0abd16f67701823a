package classical

import (
	"cmp"
	"math"
	"slices"

	"github.com/tailrisk/tailrisk/classical/internal/tail"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

var (
	infinity = float32(math.Inf(1))
	// everything keeps every loss, and totals only counts and adds them.
	everything = tail.Bracket{Low: -infinity, High: infinity}
	totals     = tail.Bracket{Low: -infinity, High: -infinity}
)

// widestBrackets is the width past which guessing stops and every loss is kept.
const widestBrackets = 16

// guessBrackets says where the asks' answers should lie in n draws from the
// law. At width 1, about one guess in a thousand misses.
func guessBrackets(law loss.Distribution, n int, asks []loss.Ask, width float64) []tail.Bracket {
	if width > widestBrackets {
		return []tail.Bracket{totals, everything}
	}
	quantile := func(p float64) float32 {
		if p <= 0 || p >= 1 {
			return float32(math.Copysign(math.Inf(1), p-0.5))
		}
		return float32(law.Quantile(p))
	}
	aroundVaR := func(c loss.Level) tail.Bracket {
		reach := ((z95+3.2*width)*math.Sqrt(float64(n)*float64(c)*c.Tail()) + 4*width) / float64(n)
		return tail.Bracket{Low: quantile(float64(c) - reach), High: quantile(float64(c) + reach)}
	}
	var brackets []tail.Bracket
	for _, ask := range asks {
		switch ask.Measure {
		case loss.Expectile:
			centre, reach := ask.Of(law), 4*width/math.Sqrt(float64(n)*ask.Level.Tail())
			brackets = append(brackets, totals, tail.Bracket{Low: float32(centre - reach), High: float32(centre + reach)})
		case loss.RVaR:
			brackets = append(brackets, aroundVaR(ask.Level), aroundVaR(ask.UpperLevel()))
		default:
			brackets = append(brackets, aroundVaR(ask.Level))
		}
	}
	slices.SortFunc(brackets, func(a, b tail.Bracket) int { return cmp.Or(cmp.Compare(a.Low, b.Low), cmp.Compare(a.High, b.High)) })
	return slices.Compact(brackets)
}

// bandSample is a simulated sample of which only the kernel's bands were kept.
// It records a question that they cannot answer exactly as missed.
type bandSample struct {
	bands  []tail.Band
	n      int
	missed bool
}

func (s *bandSample) size() int { return s.n }

func (s *bandSample) at(rank int) float64 {
	for i := range s.bands {
		if x, ok := s.bands[i].Select(rank); ok {
			return x
		}
	}
	s.missed = true
	return 0
}

func (s *bandSample) excess(x float64) (share, mean, square float64) {
	for i := range s.bands {
		if band := &s.bands[i]; x >= float64(band.Low) && x <= float64(band.High) {
			count, sum, squares := band.Above(x)
			above, n := float64(count), float64(s.n)
			return above / n, max(sum-above*x, 0) / n, max(squares-2*x*sum+above*x*x, 0) / n
		}
	}
	s.missed = true
	return 0, 0, 0
}

// meanVariance needs the bracket totals, which sorts first.
func (s *bandSample) meanVariance() (mean, variance float64) {
	_, sum, squares := s.bands[0].Above(math.Inf(-1))
	mean = sum / float64(s.n)
	return mean, squares/float64(s.n) - mean*mean
}

// expectile lumps the losses below and above a band at their means, which
// changes nothing as long as the root lies inside the band.
func (s *bandSample) expectile(c loss.Level) float64 {
	mean, _ := s.meanVariance()
	for i := 1; i < len(s.bands); i++ {
		band, n := &s.bands[i], float64(s.n)
		var lumped loss.Discrete
		add := func(count int, sum float64) {
			if count > 0 {
				lumped.Values, lumped.Masses = append(lumped.Values, sum/float64(count)), append(lumped.Masses, float64(count)/n)
			}
		}
		count, sum, _ := band.Above(float64(band.Low))
		add(s.n-count, mean*n-sum)
		for _, x := range band.Inside() {
			add(1, x)
		}
		count, sum, _ = band.Above(float64(band.High))
		add(count, sum)
		if e := (loss.Ask{Measure: loss.Expectile, Level: c}).Of(lumped); e >= float64(band.Low) && e <= float64(band.High) {
			return e
		}
	}
	s.missed = true
	return 0
}
