package classical

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// Filtered gives an estimator a window rescaled to tomorrow's volatility: each
// day is multiplied by σ(tomorrow)/σ(that day), as Hull and White proposed. Over
// several days it gives it the losses of 10,000 paths of resampled standardised
// losses run through the recursion, after Barone-Adesi, Giannopoulos and Vosper.
type Filtered struct {
	Estimator  loss.Estimator
	Volatility Volatility
}

// FilteredHistorical is filtered historical simulation with the GJR recursion
// and the unbiased quantile.
func FilteredHistorical() Filtered {
	return Filtered{Estimator: Historical{Quantile: UnbiasedQuantile}, Volatility: GJR()}
}

const paths = 10_000

// Measures implements [loss.Estimator].
func (f Filtered) Measures() []loss.Measure { return f.Estimator.Measures() }

// Estimate implements [loss.Estimator].
func (f Filtered) Estimate(ctx context.Context, c loss.Case, asks []loss.Ask) ([]loss.Estimate, error) {
	answer := f.EstimateBatch(ctx, []loss.Case{c}, asks)[0]
	return answer.Estimates, answer.Err
}

// EstimateBatch implements [loss.Batcher]. Consecutive windows of one history
// share one run of the recursion.
func (f Filtered) EstimateBatch(ctx context.Context, cases []loss.Case, asks []loss.Ask) []loss.Answer {
	answers, notes := make([]loss.Answer, len(cases)), make([]string, len(cases))
	var filtered []loss.Case
	var places []int
	volatility := forecaster{Volatility: f.Volatility}
	for i, c := range cases {
		if answers[i].Err = ctx.Err(); answers[i].Err != nil {
			continue
		}
		if c, answers[i].Err = volatility.filter(c); answers[i].Err == nil {
			filtered, places, notes[i] = append(filtered, c), append(places, i), volatility.note()
		}
	}
	for j, answer := range loss.EstimateAll(ctx, f.Estimator, filtered, asks) {
		for a := range answer.Estimates {
			answer.Estimates[a].AddNote(notes[places[j]])
		}
		if c := cases[places[j]]; c.Days() > 1 && answer.Err == nil {
			addPathError(answer.Estimates, asks, filtered[j].Losses, len(c.Losses))
		}
		answers[places[j]] = answer
	}
	return answers
}

// addPathError widens the intervals by the sampling error of the paths, taken to
// be that of their own measures and independent of the estimator's.
func addPathError(estimates []loss.Estimate, asks []loss.Ask, losses []float64, window int) {
	sample := resampled{days: make([]drawnDay, len(losses)), n: len(losses)}
	for i, x := range loss.NewSample(losses) {
		sample.days[i] = drawnDay{x, 1}
	}
	for a, own := range measureSample(sample, asks) {
		e := &estimates[a]
		was := cmp.Or(e.Interval, &loss.Interval{Lower: e.Value, Upper: e.Value})
		e.Interval = &loss.Interval{
			Lower: e.Value - math.Hypot(e.Value-was.Lower, own.Value-own.Interval.Lower),
			Upper: e.Value + math.Hypot(was.Upper-e.Value, own.Interval.Upper-own.Value),
		}
		e.AddNote(asks[a].Level.ThinTailNote(window))
	}
}

// Roll implements [loss.Roller]. Every measure scales with the losses, so the
// estimator can roll over the standardised ones.
func (f Filtered) Roll(losses []float64, window int, asks []loss.Ask, values [][]float64) bool {
	roller, ok := f.Estimator.(loss.Roller)
	if !ok || f.Volatility.Fitted || f.Volatility.Validate() != nil {
		return false
	}
	volatility := forecaster{Volatility: f.Volatility}
	volatility.advance(losses, window)
	standardised := make([]float64, len(losses))
	for day, x := range losses {
		standardised[day] = x / volatility.sds[day]
	}
	if slices.Contains(volatility.sds, 0) || !roller.Roll(standardised, window, asks, values) {
		return false
	}
	for _, column := range values {
		for i := range column {
			column[i] *= volatility.sds[i+window]
		}
	}
	return true
}

// Marginals implements [loss.Explainer], with the volatility path held fixed.
func (f Filtered) Marginals(ctx context.Context, c loss.Case, asks []loss.Ask) ([][]float64, error) {
	explainer, ok := f.Estimator.(loss.Explainer)
	if !ok {
		return nil, errors.ErrUnsupported
	}
	c, err := (&forecaster{Volatility: f.Volatility}).filter(c)
	if err != nil {
		return nil, err
	}
	return explainer.Marginals(ctx, c, asks)
}

// Model implements [loss.Modeler].
func (f Filtered) Model(c loss.Case, level loss.Level) (loss.Distribution, error) {
	modeler, ok := f.Estimator.(loss.Modeler)
	if !ok {
		return nil, errors.ErrUnsupported
	}
	c, err := (&forecaster{Volatility: f.Volatility}).filter(c)
	if err != nil {
		return nil, err
	}
	return modeler.Model(c, level)
}

// filter returns the case as the estimator is to see it.
func (f *forecaster) filter(c loss.Case) (loss.Case, error) {
	if c.Stated != nil {
		return c, errors.New("a volatility filter needs a history of losses, not a stated distribution")
	}
	if err := cmp.Or(f.Validate(), c.Validate()); err != nil {
		return c, err
	}
	history, window := c.History, len(c.Losses)
	if history == nil {
		history = c.Losses
	}
	if len(history) < window || !slices.Equal(history[len(history)-window:], c.Losses) {
		return c, errors.New("the history must end with the window")
	}
	f.advance(history, window)

	sds, tomorrow := f.sds[len(history)-window:len(history)], f.sds[len(history)]
	if c.Days() == 1 {
		return mix(c, window, 1, func(day int) (int, float64) { return day, ratio(tomorrow, sds[day]) }), nil
	}
	model, variance, days := f.model, f.variance, c.Days()
	var r *rand.Rand
	return mix(c, paths, days, func(step int) (int, float64) {
		if step == 0 {
			r = c.Seed.For("paths").At(len(history)).Rand() // shared, so that like portfolios get like answers
		}
		if step%days == 0 {
			variance = tomorrow * tomorrow
		}
		day := r.IntN(window)
		factor := ratio(math.Sqrt(variance), sds[day])
		variance = model.Next(variance, factor*c.Losses[day])
		return day, factor
	}), nil
}

// ratio leaves a day as it is if nothing had moved before it.
func ratio(now, then float64) float64 {
	if then == 0 {
		return 1
	}
	return now / then
}

// mix returns a one-day case whose window has count scenarios, each the sum of
// some scaled days of the case's window. The picks are asked for in order from
// step 0, and again if the holdings' returns are needed.
func mix(c loss.Case, count, days int, pick func(step int) (day int, factor float64)) loss.Case {
	apply := func(columns ...[]float64) [][]float64 {
		mixed := make([][]float64, len(columns))
		for i := range mixed {
			mixed[i] = make([]float64, count)
		}
		for scenario := range count {
			for step := range days {
				day, factor := pick(scenario*days + step)
				for i, column := range columns {
					mixed[i][scenario] += factor * column[day]
				}
			}
		}
		return mixed
	}
	mixed := c
	mixed.Losses, mixed.Horizon = apply(c.Losses)[0], 1
	mixed.Exposure = sync.OnceValue(func() loss.Exposure {
		exposure := c.Holdings()
		own := make([]int, len(exposure.Assets))
		for i := range own {
			own[i] = i
		}
		return loss.Exposure{Market: &loss.Market{Returns: apply(held(exposure)...)}, Assets: own, Weights: exposure.Weights}
	})
	return mixed
}
