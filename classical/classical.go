// Package classical estimates tail risk on an ordinary computer: in closed form
// ([Parametric]), from the window itself ([Historical]), by simulation
// ([MonteCarlo], [Importance]) and by bounds from moments ([MomentBounds]).
// [Filtered] rescales the window to today's volatility for any estimator.
//
// Each estimator's zero value has its default settings.
package classical

import (
	"fmt"

	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// z95 is the normal quantile of a two-sided 95% interval.
const z95 = 1.959963984540054

// fit checks the asks and fits the family to the case.
func fit(e loss.Estimator, c loss.Case, asks []loss.Ask, family loss.Family) (loss.Distribution, error) {
	if err := loss.Check(e, asks); err != nil {
		return nil, err
	}
	return c.Fit(family)
}

func around(value, standardError float64) loss.Estimate {
	return loss.Estimate{Value: value, Interval: &loss.Interval{Lower: value - z95*standardError, Upper: value + z95*standardError}}
}

// rescale turns estimates of a standardised loss into those of mean + sd·loss.
func rescale(estimates []loss.Estimate, mean, sd float64) []loss.Estimate {
	for i := range estimates {
		e := &estimates[i]
		e.Value = mean + sd*e.Value
		if e.Interval != nil {
			e.Interval.Lower, e.Interval.Upper = mean+sd*e.Interval.Lower, mean+sd*e.Interval.Upper
		}
	}
	return estimates
}

// certain answers a sampling method's asks about a loss that never varies.
func certain(value float64, asks []loss.Ask) []loss.Estimate {
	estimates := make([]loss.Estimate, len(asks))
	for i := range estimates {
		estimates[i] = around(value, 0)
	}
	return estimates
}

const minSamples = 10

// checkSamples accepts zero, which stands for a method's default.
func checkSamples(samples, most int) error {
	if samples != 0 && (samples < minSamples || samples > most) {
		return fmt.Errorf("samples=%d is out of range; use %d to %d", samples, minSamples, most)
	}
	return nil
}
