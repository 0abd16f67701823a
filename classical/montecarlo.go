package classical

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailrisk/tailrisk/classical/internal/tail"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// MonteCarlo draws joint scenarios of the assets, computes the portfolio's loss
// in each and gives the measures of that sample, exactly as sorting it would.
// Cases with the same Seed share their draws, which it keeps between calls: use
// it by pointer, and do not change it after the first call.
type MonteCarlo struct {
	// Samples is the number of scenarios; 100,000 by default.
	Samples int
	// Family is the assets' joint law: normal (the default), t, or empirical,
	// which resamples the window's days.
	Family loss.Family
	// DF is the degrees of freedom of the t. By default they are fitted to each
	// portfolio and rounded, by at most 2.5% of DF − 2, so that scenarios can be shared.
	DF float64
	// Workers is how many goroutines draw the scenarios; all cores by default.
	Workers int

	kept keptScenarios
}

// Measures implements [loss.Estimator].
func (*MonteCarlo) Measures() []loss.Measure { return loss.AllMeasures() }

func (m *MonteCarlo) samples() int { return cmp.Or(m.Samples, 100_000) }

// Validate reports settings that are out of range.
func (m *MonteCarlo) Validate() error {
	switch {
	case m.Family != "" && m.Family != loss.NormalFamily && m.Family != loss.TFamily && m.Family != loss.EmpiricalFamily:
		return fmt.Errorf("Monte Carlo has no joint law %q; use normal, t or empirical", m.Family)
	case m.DF != 0 && m.Family != loss.TFamily:
		return fmt.Errorf("df=%v needs dist=t", m.DF)
	case m.DF != 0 && !(m.DF > 2 && m.DF <= 1000):
		return fmt.Errorf("df=%v is out of range; use more than 2 and at most 1000", m.DF)
	}
	return checkSamples(m.Samples, 200_000_000)
}

// Estimate implements [loss.Estimator].
func (m *MonteCarlo) Estimate(ctx context.Context, c loss.Case, asks []loss.Ask) ([]loss.Estimate, error) {
	answer := m.EstimateBatch(ctx, []loss.Case{c}, asks)[0]
	return answer.Estimates, answer.Err
}

// trial is one case on its way through the kernel. Its row gives the
// standardised loss, so that all rows on a source share their brackets.
type trial struct {
	source   source
	row      tail.Row
	dims     int
	mean, sd float64
	answer   *loss.Answer
}

// EstimateBatch implements [loss.Batcher].
func (m *MonteCarlo) EstimateBatch(ctx context.Context, cases []loss.Case, asks []loss.Ask) []loss.Answer {
	answers := make([]loss.Answer, len(cases))
	invalid := cmp.Or(m.Validate(), loss.Check(m, asks))
	groups := map[source][]trial{}
	for i, c := range cases {
		answer := &answers[i]
		if answer.Err = cmp.Or(invalid, ctx.Err(), c.Validate()); answer.Err != nil || len(asks) == 0 {
			continue
		}
		if m.resamples(c) {
			sample := m.resample(c)
			answer.Estimates = measureSample(sample, asks)
			for a, ask := range asks {
				answer.Estimates[a].AddNote(ask.Level.ThinTailNote(len(sample.days)))
			}
		} else if t := m.prepare(c); t.sd == 0 {
			answer.Estimates = certain(t.mean, asks)
		} else {
			t.answer = answer
			groups[t.source] = append(groups[t.source], t)
		}
	}
	for _, trials := range groups {
		if err := m.simulate(ctx, trials, asks); err != nil {
			for _, t := range trials {
				*t.answer = loss.Answer{Err: err}
			}
		}
	}
	return answers
}

func (m *MonteCarlo) resamples(c loss.Case) bool {
	return m.Family == loss.EmpiricalFamily && c.Stated == nil
}

// prepare finds the scenarios and the row of a valid case.
func (m *MonteCarlo) prepare(c loss.Case) trial {
	if c.Stated != nil {
		stated := &loss.Affine{X: c.Stated, Shift: -c.Stated.Mean() / c.Stated.StdDev(), Scale: 1 / c.Stated.StdDev()}
		return trial{source: source{seed: c.Seed, stated: stated}, row: tail.Row{tail.NewTerm(0, 1)}, mean: c.Stated.Mean(), sd: c.Stated.StdDev()}
	}
	mean, sd := loss.MeanStdDev(c.Losses)
	t := trial{source: source{seed: c.Seed, df: m.DF}, mean: float64(c.Days()) * mean, sd: math.Sqrt(float64(c.Days())) * sd}
	if sd == 0 {
		return t
	}
	if m.Family == loss.TFamily && m.DF == 0 {
		t.source.df = roundedDF(c)
	}
	exposure := c.Holdings()
	if exposure.Market.Covariance != nil {
		t.source.market, t.row = exposure.Market, make(tail.Row, len(exposure.Assets))
		for i, asset := range exposure.Assets {
			t.row[i] = tail.NewTerm(asset, -exposure.Weights[i]/sd)
		}
		return t
	}
	holdings := loadings(held(exposure), nil)
	direction := make([]float64, len(holdings[0]))
	for i, loading := range holdings {
		floats.AddScaled(direction, -exposure.Weights[i]/sd, loading)
	}
	t.row, t.dims = denseRow(direction), len(direction)
	return t
}

func roundedDF(c loss.Case) float64 {
	const step = 0.05
	model, _ := c.Fit(loss.TFamily) // cannot fail: the case is valid and its losses vary
	return 2 + math.Exp(step*math.Round(math.Log(model.(loss.StudentT).DF-2)/step))
}

// simulate answers trials that share a source. Brackets are guesses, so a trial
// whose answer falls outside one runs again with wider ones, up to infinite.
func (m *MonteCarlo) simulate(ctx context.Context, trials []trial, asks []loss.Ask) error {
	dims := 0
	for _, t := range trials {
		dims = max(dims, t.dims)
	}
	source := trials[0].source
	scenarios, err := m.scenarios(ctx, source, dims)
	for width := 1.0; err == nil && len(trials) > 0; width *= 4 {
		rows := make([]tail.Row, len(trials))
		for i, t := range trials {
			rows[i] = t.row
		}
		var missed []trial
		err = tail.Scan(ctx, scenarios, rows, guessBrackets(source.law(), m.samples(), asks, width), func(row int, bands []tail.Band) {
			t, sample := trials[row], &bandSample{bands: bands, n: m.samples()}
			if estimates := measureSample(sample, asks); sample.missed {
				missed = append(missed, t)
			} else {
				t.answer.Estimates = rescale(estimates, t.mean, t.sd)
			}
		})
		if trials = missed; len(trials) > 0 && width > widestBrackets {
			return fmt.Errorf("the simulated losses of %d portfolios are not finite", len(trials))
		}
	}
	return err
}

// Model implements [loss.Modeler]: the sample itself.
func (m *MonteCarlo) Model(c loss.Case, _ loss.Level) (loss.Distribution, error) {
	if err := cmp.Or(m.Validate(), c.Validate()); err != nil {
		return nil, err
	}
	if m.resamples(c) {
		return m.resample(c).distribution(), nil
	}
	t := m.prepare(c)
	if t.sd == 0 {
		return loss.Sample{t.mean}, nil
	}
	scenarios, err := m.scenarios(context.Background(), t.source, t.dims)
	if err != nil {
		return nil, err
	}
	var sample loss.Sample
	err = tail.Scan(context.Background(), scenarios, []tail.Row{t.row}, []tail.Bracket{everything}, func(_ int, bands []tail.Band) {
		sample = bands[0].Inside()
	})
	floats.Scale(t.sd, sample)
	floats.AddConst(t.mean, sample)
	return sample, err
}

// Marginals implements [loss.Explainer], from the scenarios of the estimate.
func (m *MonteCarlo) Marginals(ctx context.Context, c loss.Case, asks []loss.Ask) ([][]float64, error) {
	if m.resamples(c) {
		return explain(ctx, m, m, c, asks, len(c.Losses), func(visit scenarioVisitor) error {
			counts := m.resampledCounts(c.Seed, len(c.Losses)-c.Days()+1)
			eachPeriod(c, func(period int, portfolio float64, assets []float64) { visit(portfolio, assets, counts[period]) })
			return nil
		})
	}
	if _, err := c.Fit(loss.NormalFamily); err != nil {
		return nil, err
	}
	if m.prepare(c).sd == 0 {
		return Parametric{}.Marginals(ctx, c, asks)
	}
	return explain(ctx, m, m, c, asks, m.samples(), func(visit scenarioVisitor) error { return m.eachScenario(ctx, c, visit) })
}

// eachScenario visits the holdings' losses in the scenarios of the case's estimate.
func (m *MonteCarlo) eachScenario(ctx context.Context, c loss.Case, visit scenarioVisitor) error {
	t, exposure := m.prepare(c), c.Holdings()
	scenarios, err := m.scenarios(ctx, t.source, t.dims)
	if err != nil {
		return err
	}
	var rows []tail.Row
	if t.source.market == nil {
		rows = denseRows(loadings(held(exposure), nil))
	} else {
		for _, asset := range exposure.Assets {
			rows = append(rows, tail.Row{tail.NewTerm(asset, 1)})
		}
	}
	means, _ := regress(c)
	days := float64(c.Days())
	return scenarios.Combine(rows).Each(ctx, func(assets []float64) {
		floats.Scale(-math.Sqrt(days), assets)
		floats.AddScaled(assets, days, means)
		visit(floats.Dot(assets, exposure.Weights), assets, 1)
	})
}
