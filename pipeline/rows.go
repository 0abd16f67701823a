package pipeline

import (
	"cmp"
	"fmt"

	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/tailrisk/tailrisk/data/results"
)

// rows is results on their way to Arrow.
type rows struct {
	risk          []results.Risk
	contributions []results.Contribution
	forecasts     []results.Forecast
	tests         []results.Backtest
	scores        []results.Score
	failures      int
	firstFailure  string
}

func (r *rows) fail(count int, portfolio, method string, err error) {
	r.failures += count
	if r.firstFailure == "" {
		r.firstFailure = fmt.Sprintf("%s of %s: %v", method, portfolio, err)
	}
}

// tables collects batches into a shard, and keeps the first error.
type tables struct {
	mem   memory.Allocator
	shard results.Shard
	err   error
}

func addTable[Row any](t *tables, table results.Table[Row], parts ...[]Row) {
	batch, err := table.Batch(t.mem, parts...)
	if t.err = cmp.Or(t.err, err); err == nil {
		t.shard.Batches = append(t.shard.Batches, batch)
	}
}

// addFrom adds the table that pick finds in each of the parts.
func addFrom[Row any](t *tables, table results.Table[Row], parts []*rows, pick func(*rows) []Row) {
	picked := make([][]Row, len(parts))
	for i, part := range parts {
		picked[i] = pick(part)
	}
	addTable(t, table, picked...)
}

func (t *tables) addRisk(parts []*rows) {
	addFrom(t, results.RiskTable, parts, func(r *rows) []results.Risk { return r.risk })
}

func (t *tables) addBacktests(parts []*rows, forecasts bool) {
	addFrom(t, results.BacktestsTable, parts, func(r *rows) []results.Backtest { return r.tests })
	addFrom(t, results.ScorecardTable, parts, func(r *rows) []results.Score { return r.scores })
	if forecasts {
		addFrom(t, results.ForecastsTable, parts, func(r *rows) []results.Forecast { return r.forecasts })
	}
}

// done returns the shard, with the failures of the parts.
func (t *tables) done(parts ...*rows) (results.Shard, error) {
	if t.err != nil {
		t.shard.Release()
		return results.Shard{}, t.err
	}
	for _, part := range parts {
		t.shard.Failures += part.failures
		t.shard.FirstFailure = cmp.Or(t.shard.FirstFailure, part.firstFailure)
	}
	return t.shard, nil
}

// tabulate joins the methods' rows, portfolio by portfolio.
func (f *flow) tabulate(b *batch, byMethod [][]rows) (results.Shard, error) {
	parts := make([]*rows, 0, len(b.portfolios)*len(byMethod))
	var holdings []results.Holding
	var stress []results.Stress
	for i := range b.portfolios {
		held := &b.portfolios[i]
		for _, method := range byMethod {
			parts = append(parts, &method[i])
		}
		rankScores(parts[i*len(byMethod):])
		for j, asset := range held.Assets {
			holdings = append(holdings, results.Holding{Portfolio: held.Name, Symbol: f.symbols[asset], Weight: held.Weights[j], Amount: held.Weights[j] * held.Value})
		}
		if f.explain {
			stress = append(stress, f.stress(held)...)
		}
	}
	t := &tables{mem: f.settings.allocator()}
	addTable(t, results.PortfoliosTable, holdings)
	if f.risk {
		t.addRisk(parts)
	}
	if f.explain {
		addFrom(t, results.ContributionsTable, parts, func(r *rows) []results.Contribution { return r.contributions })
		addTable(t, results.StressTable, stress)
	}
	if f.backtest {
		t.addBacktests(parts, f.forecasts)
	}
	return t.done(parts...)
}

// joinNotes leaves out the empty ones.
func joinNotes(notes ...string) (joined string) {
	for _, note := range notes {
		if joined != "" && note != "" {
			joined += "; "
		}
		joined += note
	}
	return joined
}
