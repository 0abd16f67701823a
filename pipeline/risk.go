package pipeline

import (
	"errors"
	"fmt"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/portfolio"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// chunkSize is the most cases that an estimator sees at once.
const chunkSize = 256

// estimateRisk fills in each portfolio's risk for the days after the as-of date.
func (f *flow) estimateRisk(team *crew, m Method, portfolios []heldPortfolio, out []rows) {
	asks := f.settings.asks(f.settings.Measures, m.Estimator.Measures())
	if len(asks) == 0 {
		return
	}
	size := min(chunkSize, (len(portfolios)+cap(f.cores)-1)/cap(f.cores))
	template := results.Risk{AsOf: results.Some(f.asOf), Method: m.Label, Horizon: int64(f.settings.Horizon), Note: f.note(m)}
	team.each((len(portfolios)+size-1)/size, func(chunk int) {
		var cases []loss.Case
		var places []int
		record := func(i int, answer loss.Answer) {
			row := template
			row.Portfolio = portfolios[i].Name
			out[i].addRisk(row, portfolios[i].Value, asks, answer)
		}
		for i := chunk * size; i < min((chunk+1)*size, len(portfolios)); i++ {
			if c, err := f.latest(&portfolios[i], m); err != nil {
				record(i, loss.Answer{Err: err})
			} else {
				cases, places = append(cases, c), append(places, i)
			}
		}
		for j, answer := range loss.EstimateAll(team.ctx, m.Estimator, cases, asks) {
			record(places[j], answer)
			if f.explain && answer.Err == nil {
				f.contributions(team, m, &portfolios[places[j]], cases[j], &out[places[j]])
			}
		}
	})
}

// note is what every row of the method must say.
func (p *Plan) note(m Method) string {
	if p.synthetic() {
		return joinNotes(m.Note, syntheticNote)
	}
	return m.Note
}

// addRisk adds a row an ask, each a copy of the template.
func (r *rows) addRisk(template results.Risk, value float64, asks []loss.Ask, answer loss.Answer) {
	if answer.Err != nil {
		r.fail(len(asks), template.Portfolio, template.Method, answer.Err)
	}
	r.risk = make([]results.Risk, len(asks))
	for a, ask := range asks {
		row := &r.risk[a]
		*row = template
		row.Measure, row.Level = string(ask.Measure), float64(ask.Level)
		if answer.Err != nil {
			row.Note = joinNotes(answer.Err.Error(), row.Note)
			continue
		}
		e := answer.Estimates[a]
		row.Value, row.Amount, row.Note = results.Some(e.Value), results.Some(e.Value*value), joinNotes(e.Note, row.Note)
		row.Lower, row.Upper = bounds(e.Interval)
		setCost(row, e.Cost)
	}
}

func bounds(i *loss.Interval) (lower, upper results.Maybe[float64]) {
	if i == nil {
		return lower, upper
	}
	return results.Some(i.Lower), results.Some(i.Upper)
}

func setCost(row *results.Risk, c loss.Cost) {
	row.Samples, row.Moments = results.When(c.Samples > 0, int64(c.Samples)), results.When(c.Moments > 0, int64(c.Moments))
	row.ESS, row.MaxWeight = results.When(c.ESS > 0, c.ESS), results.When(c.ESS > 0, c.MaxWeight)
	if c.Qubits > 0 {
		row.Qubits, row.OracleCalls, row.GroverIterations = results.Some(int64(c.Qubits)), results.Some(c.OracleCalls), results.Some(c.GroverIterations)
		row.Depth, row.Gates1Q, row.Gates2Q = results.Some(c.Depth), results.Some(c.Gates1Q), results.Some(c.Gates2Q)
	}
}

// contributions splits the VaR and ES among the holdings, if the method can.
func (f *flow) contributions(team *crew, m Method, held *heldPortfolio, c loss.Case, out *rows) {
	explainer, ok := m.Estimator.(loss.Explainer)
	asks := f.settings.asks(f.settings.Measures, []loss.Measure{loss.VaR, loss.ES})
	if !ok || len(asks) == 0 || loss.Check(m.Estimator, asks) != nil {
		return
	}
	marginals, err := explainer.Marginals(team.ctx, c, asks)
	if err != nil {
		if !errors.Is(err, errors.ErrUnsupported) {
			out.fail(1, held.Name, m.Label, fmt.Errorf("no contributions: %w", err))
		}
		return
	}
	for a, ask := range asks {
		for i, asset := range held.Assets {
			out.contributions = append(out.contributions, results.Contribution{
				AsOf: f.asOf, Portfolio: held.Name, Method: m.Label, Measure: string(ask.Measure), Level: float64(ask.Level),
				Symbol: f.symbols[asset], Weight: held.Weights[i], Marginal: marginals[a][i], Component: held.Weights[i] * marginals[a][i],
			})
		}
	}
}

// stress runs today's holdings through the worst day, week and month of their history.
func (f *flow) stress(held *heldPortfolio) (rows []results.Stress) {
	dates := f.dates(held)
	for _, days := range []int{1, 5, 20} {
		if start, total, ok := portfolio.WorstStretch(held.losses, days); ok {
			rows = append(rows, results.Stress{
				AsOf: f.asOf, Portfolio: held.Name, Days: int64(days), FirstDate: dates[start], LastDate: dates[start+days-1],
				Loss: total, Amount: total * held.Value,
			})
		}
	}
	return rows
}
