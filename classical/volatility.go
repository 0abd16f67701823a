package classical

import (
	"fmt"
	"math"

	"github.com/tailrisk/tailrisk/classical/internal/garch"
)

// Volatility is the recursion σ²' = ω + (Alpha + Gamma·[L > 0])·L² + Beta·σ².
// Each day ω is (1 − Alpha − Gamma/2 − Beta) times the mean of L² so far, or
// over the first window until that has passed; σ² starts at that mean.
type Volatility struct {
	Alpha, Gamma, Beta float64
	// Fitted estimates all three and a constant ω from the history, again every
	// 25 days. The given values serve until a fit first succeeds.
	Fitted bool
}

// EWMA is the exponentially weighted average of squared losses; RiskMetrics uses λ = 0.94.
func EWMA(lambda float64) Volatility { return Volatility{Alpha: 1 - lambda, Beta: lambda} }

// GJR is the asymmetric recursion of Glosten, Jagannathan and Runkle, with
// values typical of daily equity returns. Nothing is fitted, so it cannot fail.
func GJR() Volatility { return Volatility{Alpha: 0.02, Gamma: 0.12, Beta: 0.88} }

// GARCH is the same recursion, fitted by quasi-maximum likelihood.
func GARCH() Volatility {
	v := GJR()
	v.Fitted = true
	return v
}

const refitDays = 25

func (v Volatility) model() garch.Model {
	return garch.Model{Alpha: v.Alpha, Gamma: v.Gamma, Beta: v.Beta}
}

// Validate reports values with which the variance could be negative or explode.
func (v Volatility) Validate() error {
	if !(v.Alpha >= 0 && v.Alpha+v.Gamma >= 0 && v.Beta >= 0 && v.model().Persistence() <= 1+1e-12) {
		return fmt.Errorf("a volatility filter needs alpha, alpha + gamma and beta of at least 0, and alpha + gamma/2 + beta of at most 1; got %v, %v and %v", v.Alpha, v.Gamma, v.Beta)
	}
	return nil
}

// forecaster runs the recursion along one history, and can follow it as it grows.
type forecaster struct {
	Volatility
	window  int
	history []float64
	// sds[s] is the forecast for history[s]; the last is tomorrow's.
	sds []float64
	// model is the recursion as of the last day.
	model                garch.Model
	variance, sumSquares float64

	// fitDays is the length of history at the last refit, and goodDays at the last that succeeded.
	fitDays, goodDays int
}

// follows reports whether the history is this one's with more days at its end.
func (f *forecaster) follows(history []float64, window int) bool {
	return window == f.window && len(f.history) > 0 && len(history) >= len(f.history) && &history[0] == &f.history[0]
}

func (f *forecaster) advance(history []float64, window int) {
	if !f.follows(history, window) {
		*f = forecaster{Volatility: f.Volatility, window: window, model: f.Volatility.model()}
	}
	if f.Fitted {
		f.refit(history)
	}
	if len(f.sds) == 0 {
		f.sumSquares = 0
		for _, x := range history[:window] {
			f.sumSquares += x * x
		}
		f.variance = f.sumSquares / float64(window)
		f.sds = append(make([]float64, 0, len(history)+1), math.Sqrt(f.variance))
	}
	reversion := max(1-f.model.Persistence(), 0)
	for day := len(f.sds) - 1; day < len(history); day++ {
		if day >= window {
			f.sumSquares += history[day] * history[day]
		}
		if f.goodDays == 0 {
			f.model.Omega = reversion * f.sumSquares / float64(max(day+1, window))
		}
		f.variance = f.model.Next(f.variance, history[day])
		f.sds = append(f.sds, math.Sqrt(f.variance))
	}
	f.history = history
}

// refit takes the latest fit that succeeds. Fits fall on fixed days of the
// history, so a forecast is the same alone and within a backtest.
func (f *forecaster) refit(history []float64) {
	due := len(history) - (len(history)-f.window)%refitDays
	for days := due; days > f.fitDays && days >= f.window; days -= refitDays {
		if model, _, err := garch.Fit(history[:days], garch.Terms{Asymmetry: true}); err == nil {
			f.model, f.goodDays, f.sds = model, days, nil
			break
		}
	}
	f.fitDays = due
}

func (f *forecaster) note() string {
	switch f.goodDays {
	case f.fitDays:
		return ""
	case 0:
		return "the GARCH fit failed; fixed parameters were used"
	}
	return "the GARCH fit failed; the last good fit's parameters were kept"
}
