package backtest

import (
	"fmt"
	"math"
	"testing"

	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// world draws losses whose volatility moves between a calm and a wild state,
// beside forecasts that are perfect unless a flaw is set.
type world struct {
	level loss.Level
	days  int
	// scale multiplies the forecasts, blind makes them ignore the state, and thinES moves the ES towards the VaR.
	scale         float64
	blind, thinES bool
}

func (w world) draw(seed loss.Stream) Series {
	law, r := loss.StudentT{Sigma: 1, DF: 6}, seed.For("world").Rand()
	threshold, shortfall := loss.Ask{Measure: loss.VaR, Level: w.level}.Of(law), loss.Ask{Measure: loss.ES, Level: w.level}.Of(law)
	if w.thinES {
		shortfall = threshold * 1.02
	}
	s, sd := Series{Level: w.level}, 1.0
	for range w.days {
		if r.IntN(20) == 0 {
			sd = 5 - sd
		}
		believed := sd
		if w.blind {
			believed = 3
		}
		if w.scale > 0 {
			believed *= w.scale
		}
		s.Losses, s.VaR, s.ES = append(s.Losses, sd*law.Draw(r)), append(s.VaR, believed*threshold), append(s.ES, believed*shortfall)
	}
	return s
}

func (w world) rejections(t *testing.T, trials int, tests ...Test) []float64 {
	t.Helper()
	rates := make([]float64, len(tests))
	for trial := range trials {
		for i, result := range assess(t, w.draw(loss.Stream(trial)), tests...).Results {
			if result.Verdict == Rejected {
				rates[i] += 1 / float64(trials)
			}
		}
	}
	return rates
}

// checkSize allows three standard errors, those of the trials and of a simulated null together.
func checkSize(t *testing.T, days, trials int) {
	for _, level := range []loss.Level{0.95, 0.99} {
		t.Run(fmt.Sprint(days, " days at ", level), func(t *testing.T) {
			t.Parallel()
			rates := world{level: level, days: days}.rejections(t, trials, AllTests()...)
			t.Logf("%v\n%.3f", AllTests(), rates)
			series := len(judge.null(nullKey{days: days, level: level}).series())
			for i, rate := range rates {
				if rate > 0.05+3*math.Sqrt(0.05*0.95*(1/float64(trials)+1/float64(series))) {
					t.Errorf("%s rejects a perfect model in %.3f of the trials", AllTests()[i], rate)
				}
			}
		})
	}
}

func TestSizeOnAYear(t *testing.T) { checkSize(t, 250, 200) }

func TestPower(t *testing.T) {
	for _, row := range []struct {
		flaw  string
		world world
		tests []Test
	}{
		{"too low", world{level: 0.95, days: 1000, scale: 0.6}, []Test{Kupiec, Binomial, TrafficLight, ConditionalCoverage, DurationCC, TimeBetweenFailures, DynamicQuantile, ESUnconditional}},
		{"too high", world{level: 0.95, days: 1000, scale: 3}, []Test{Kupiec, Binomial}},
		{"far too low", world{level: 0.999, days: 1000, scale: 0.1}, []Test{FirstFailure}},
		{"blind to clusters", world{level: 0.95, days: 5000, blind: true}, []Test{Independence, ConditionalCoverage, Duration, DurationCC, TimeBetweenFailures, DynamicQuantile}},
		{"thin ES", world{level: 0.95, days: 5000, thinES: true}, []Test{ESUnconditional, ESResiduals}},
	} {
		for i, rate := range row.world.rejections(t, 25, row.tests...) {
			if rate < 0.7 {
				t.Errorf("%s rejects a model that is %s in only %.2f of the trials", row.tests[i], row.flaw, rate)
			}
		}
	}
}
