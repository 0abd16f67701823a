package classical

import (
	"context"
	"math"

	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// Parametric gives the exact measures of a fitted or stated distribution.
type Parametric struct {
	// Family is what is fitted; the normal by default.
	Family loss.Family
}

// Measures implements [loss.Estimator].
func (Parametric) Measures() []loss.Measure { return loss.AllMeasures() }

// Estimate implements [loss.Estimator].
func (p Parametric) Estimate(_ context.Context, c loss.Case, asks []loss.Ask) ([]loss.Estimate, error) {
	model, err := fit(p, c, asks, p.Family)
	if err != nil {
		return nil, err
	}
	return loss.Exact(model, asks), nil
}

// Model implements [loss.Modeler].
func (p Parametric) Model(c loss.Case, _ loss.Level) (loss.Distribution, error) {
	return c.Fit(p.Family)
}

// Marginals implements [loss.Explainer] by Euler's rule, with the fitted shape held fixed.
func (p Parametric) Marginals(_ context.Context, c loss.Case, asks []loss.Ask) ([][]float64, error) {
	if err := checkExplainable(c, asks); err != nil {
		return nil, err
	}
	model, err := fit(p, c, asks, p.Family)
	if err != nil {
		return nil, err
	}
	means, betas := regress(c)
	marginals := make([][]float64, len(asks))
	for a, ask := range asks {
		spread := ask.Of(model) - model.Mean()
		for i, mean := range means {
			marginals[a] = append(marginals[a], float64(c.Days())*mean+betas[i]*spread)
		}
	}
	return marginals, nil
}

// Roll implements [loss.Roller] for the normal family.
//
// A window is the end of one block of days and the start of the next, so its
// sums are a suffix sum plus a prefix sum. Nothing is ever subtracted, and a
// crash leaves no rounding error behind when it leaves the window.
func (p Parametric) Roll(losses []float64, window int, asks []loss.Ask, values [][]float64) bool {
	if p.Family != "" && p.Family != loss.NormalFamily {
		return false
	}
	multiples := loss.Exact(loss.Normal{Sigma: 1}, asks)
	perDay, perFreedom := 1/float64(window), 1/float64(window-1)
	means, sds := make([]float64, window), make([]float64, window)
	for start := 0; start+window <= len(losses); start += window {
		block, next := losses[start:start+window], losses[start+window:]
		centre := block[window-1] // lies in each of these windows
		var sum, squares float64
		for i := window - 1; i >= 0; i-- {
			sum, squares = sum+(block[i]-centre), squares+(block[i]-centre)*(block[i]-centre)
			means[i], sds[i] = sum, squares
		}
		count := min(window, len(next)+1)
		sum, squares = 0, 0
		for i := range count {
			if i > 0 {
				sum, squares = sum+(next[i-1]-centre), squares+(next[i-1]-centre)*(next[i-1]-centre)
			}
			total := means[i] + sum
			means[i], sds[i] = centre+total*perDay, math.Sqrt(math.Abs(sds[i]+squares-total*total*perDay)*perFreedom)
		}
		for a, multiple := range multiples {
			out := values[a][start : start+count]
			for i := range out {
				out[i] = means[i] + sds[i]*multiple.Value
			}
		}
	}
	return true
}
