package backtest

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// unconditionalShortfall returns Z₂ = 1 − Σ L/ES/(Tp) over the exceptions
// (Acerbi and Székely 2014) and its one-sided p-value: Z₂ is negative when the
// tail is understated. The null is a t, scaled to each day's VaR, whose ES/VaR
// is the forecasts' mean. VaR and ES must be positive.
func unconditionalShortfall(s Series, h hits, n *null) (z2, pValue float64) {
	var ratio, observed float64
	for i, es := range s.ES {
		ratio += es / s.VaR[i] / float64(h.total)
	}
	for _, day := range h.days {
		observed += s.Losses[day-1] / s.ES[day-1]
	}
	multiples := tailMultiples(tailQuantiles(ratio, h.p), h.p)
	pValue = n.ownTail(observed, func(series *simulatedSeries) (sum float64) {
		for i, day := range series.days {
			at := min(float64(series.depths[i])*knotsPerDepth, float64(len(multiples)-2))
			knot := int(at)
			sum += (multiples[knot] + (at-float64(knot))*(multiples[knot+1]-multiples[knot])) * s.VaR[day-1] / s.ES[day-1]
		}
		return sum
	})
	return 1 - observed/(float64(h.total)*h.p), pValue
}

// tailQuantiles returns the quantile function of the t whose ES/VaR at tail
// probability p is the ratio. If even the normal's is larger, it is the normal's
// with the tail squeezed to fit, so that too thin an ES can still be rejected.
func tailQuantiles(ratio, p float64) func(float64) float64 {
	ratioAt := func(df float64) float64 {
		t := distuv.StudentsT{Sigma: 1, Nu: df}
		q := -t.Quantile(p)
		return t.Prob(q) * (df + q*q) / (df - 1) / (p * q)
	}
	light, heavy := 1e-3, 0.95 // reciprocals of the degrees of freedom
	if ratio <= ratioAt(1/light) {
		q := distuv.UnitNormal.Quantile(p)
		squeeze := max(ratio-1, 0) / (distuv.UnitNormal.Prob(q)/(p*-q) - 1)
		return func(tail float64) float64 { return q + squeeze*(distuv.UnitNormal.Quantile(tail)-q) }
	}
	for heavy-light > 1e-6 {
		if middle := (light + heavy) / 2; ratioAt(1/middle) < ratio {
			light = middle
		} else {
			heavy = middle
		}
	}
	return distuv.StudentsT{Sigma: 1, Nu: 1 / light}.Quantile
}

const knotsPerDepth, deepest = 8, 16

// tailMultiples tabulates loss/VaR against the depth of an exception. Between
// the knots a straight line is right to 0.2% even for the heaviest tail.
func tailMultiples(quantile func(float64) float64, p float64) []float64 {
	multiples, threshold := make([]float64, knotsPerDepth*deepest+2), quantile(p)
	for i := range multiples {
		multiples[i] = quantile(p*math.Exp(-float64(i)/knotsPerDepth)) / threshold
	}
	return multiples
}

// shortfallResiduals returns the mean of (L − ES)/ES on the exception days
// (McNeil and Frey 2000) and its one-sided p-value, by the centred and
// studentised bootstrap. It returns false unless two residuals differ.
func shortfallResiduals(s Series, h hits, r *rand.Rand) (mean, pValue float64, ok bool) {
	if len(h.days) < 2 {
		return 0, 0, false
	}
	residuals := make([]float64, len(h.days))
	for i, day := range h.days {
		residuals[i] = s.Losses[day-1]/s.ES[day-1] - 1
	}
	mean, sd := loss.MeanStdDev(residuals)
	if sd == 0 {
		return 0, 0, false
	}
	asLarge, resampled := 0, make([]float64, len(residuals))
	for range fewestSeries {
		for i := range resampled {
			resampled[i] = residuals[r.IntN(len(residuals))] - mean
		}
		// A resample of one repeated residual has no t statistic, and counts as large.
		if m, d := loss.MeanStdDev(resampled); d == 0 || m*sd >= mean*d {
			asLarge++
		}
	}
	return mean, share(asLarge, fewestSeries), true
}
