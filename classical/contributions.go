package classical

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailrisk/tailrisk/portfolio/loss"
)

func checkExplainable(c loss.Case, asks []loss.Ask) error {
	other := func(ask loss.Ask) bool { return ask.Measure != loss.VaR && ask.Measure != loss.ES }
	if c.Stated != nil || slices.ContainsFunc(asks, other) {
		return errors.New("only the VaR and ES of a window of losses can be split among holdings")
	}
	return nil
}

// regress returns the mean daily loss of a unit of each holding, and the slope
// of that loss on the portfolio's. Times the weights, the slopes sum to 1.
func regress(c loss.Case) (means, betas []float64) {
	exposure := c.Holdings()
	_, sd := loss.MeanStdDev(c.Losses)
	means, betas = make([]float64, len(exposure.Assets)), make([]float64, len(exposure.Assets))
	for i, returns := range held(exposure) {
		means[i] = -stat.Mean(returns, nil)
		if sd > 0 {
			betas[i] = -stat.Covariance(returns, c.Losses, nil) / (sd * sd)
		}
	}
	return means, betas
}

// scenarioVisitor takes a scenario: the portfolio's loss, the loss of a unit of
// each holding, and how many times the scenario counts.
type scenarioVisitor func(portfolio float64, assets []float64, count float64)

// eachPeriod visits the window's overlapping periods of the case's horizon.
func eachPeriod(c loss.Case, visit func(period int, portfolio float64, assets []float64)) {
	returns := held(c.Holdings())
	assets := make([]float64, len(returns))
	for i, daily := range returns {
		returns[i] = loss.OverlappingSums(daily, c.Days())
	}
	for period, portfolio := range loss.OverlappingSums(c.Losses, c.Days()) {
		for i := range assets {
			assets[i] = -returns[i][period]
		}
		visit(period, portfolio, assets)
	}
}

// meanLosses is a running weighted mean of the holdings' losses.
type meanLosses struct {
	sums   []float64
	weight float64
}

func (m *meanLosses) add(assets []float64, weight float64) {
	if m.sums == nil {
		m.sums = make([]float64, len(assets))
	}
	floats.AddScaled(m.sums, weight, assets)
	m.weight += weight
}

func (m *meanLosses) mean() []float64 {
	return floats.ScaleTo(make([]float64, len(m.sums)), 1/m.weight, m.sums)
}

// attribution gathers the scenarios beyond, at and near one VaR.
type attribution struct {
	threshold, bandwidth float64
	beyond, at, near     meanLosses
}

func (a *attribution) add(portfolio float64, assets []float64, count float64) {
	distance := (portfolio - a.threshold) / a.bandwidth
	switch {
	case portfolio == a.threshold:
		a.at.add(assets, count)
		distance = 0
	case portfolio > a.threshold:
		a.beyond.add(assets, count)
	}
	if math.Abs(distance) < 6 {
		a.near.add(assets, count*math.Exp(-distance*distance/2))
	}
}

// marginals is the mean near the VaR, or for ES the mean over a tail of that
// many scenarios, which the VaR's own scenario fills up.
func (a *attribution) marginals(measure loss.Measure, tail float64) []float64 {
	if measure == loss.VaR {
		return a.near.mean()
	}
	edge := a.at
	if edge.weight == 0 {
		edge = a.near
	}
	a.beyond.add(edge.mean(), max(tail-a.beyond.weight, 0))
	return a.beyond.mean()
}

// explain splits e's estimates by the scenarios behind them, of which about
// distinct differ. order is the estimator whose VaR is one of those scenarios.
func explain(ctx context.Context, e, order loss.Estimator, c loss.Case, asks []loss.Ask, distinct int, scenarios func(scenarioVisitor) error) ([][]float64, error) {
	if err := checkExplainable(c, asks); err != nil {
		return nil, err
	}
	totals, err := e.Estimate(ctx, c, asks)
	if err != nil {
		return nil, err
	}
	quantiles := make([]loss.Ask, len(asks))
	for i, ask := range asks {
		quantiles[i] = loss.Ask{Measure: loss.VaR, Level: ask.Level}
	}
	thresholds, err := order.Estimate(ctx, c, quantiles)
	if err != nil {
		return nil, err
	}

	_, sd := loss.MeanStdDev(c.Losses)
	silverman := 1.06 * sd * math.Sqrt(float64(c.Days())) * math.Pow(float64(distinct), -0.2)
	attributions, size := make([]attribution, len(asks)), 0.0
	for i := range attributions {
		attributions[i] = attribution{threshold: thresholds[i].Value, bandwidth: silverman}
	}
	err = scenarios(func(portfolio float64, assets []float64, count float64) {
		size += count
		for i := range attributions {
			attributions[i].add(portfolio, assets, count)
		}
	})
	if err != nil {
		return nil, err
	}
	marginals := make([][]float64, len(asks))
	for i, ask := range asks {
		if attributions[i].near.weight == 0 {
			return nil, errors.New("no scenario lies near the VaR, so it cannot be split among holdings")
		}
		marginals[i] = addUp(attributions[i].marginals(ask.Measure, size*ask.Level.Tail()), totals[i].Value, c)
	}
	return marginals, nil
}

// addUp makes the components sum to the total by scaling them. A sum near zero
// would need a wild factor; then the gap is shared out by the holdings' slopes.
func addUp(marginals []float64, total float64, c loss.Case) []float64 {
	sum := floats.Dot(marginals, c.Holdings().Weights)
	if factor := total / sum; factor > 0.5 && factor < 2 {
		floats.Scale(factor, marginals)
		return marginals
	}
	_, betas := regress(c)
	floats.AddScaled(marginals, total-sum, betas)
	return marginals
}
