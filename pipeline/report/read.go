package report

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/tailrisk/tailrisk/data/results"
)

// A page lists the riskiest portfolios, and tells the whole story of the first few.
const listedPortfolios, detailedPortfolios = 20, 5

// book is what a page keeps of a run's portfolios: totals over all, and the rows of the riskiest.
type book struct {
	*run
	count int
	// reference is the estimate by which the portfolios are compared.
	reference ask
	listed    []*portfolio
	totals
	breaches leaders[results.Breach]
}

// ask identifies one of a portfolio's estimates. That of a backtest has the measure VaR.
type ask struct {
	method, measure string
	level           float64
}

func askOf(row results.Risk) ask { return ask{row.Method, row.Measure, row.Level} }

type portfolio struct {
	*run
	name string
	// level is the one that the answer is given at.
	level         float64
	holdings      []results.Holding
	risk          []results.Risk
	scores        []results.Score
	tests         []results.Backtest
	forecasts     []results.Forecast
	contributions []results.Contribution
	stress        []results.Stress
	changes       []results.Change
}

func (r *run) readBook(ctx context.Context, f *results.Folder) (*book, error) {
	b := &book{run: r, breaches: leaders[results.Breach]{most: listedPortfolios}}
	if err := b.rank(ctx, f); err != nil {
		return nil, err
	}
	detailed := b.listed[:min(len(b.listed), detailedPortfolios)]
	return b, cmp.Or(
		collect(ctx, f, results.PortfoliosTable, b.listed, func(p *portfolio) *[]results.Holding { return &p.holdings }),
		collect(ctx, f, results.ScorecardTable, b.listed, func(p *portfolio) *[]results.Score { return &p.scores }),
		collect(ctx, f, results.ChangesTable, b.listed, func(p *portfolio) *[]results.Change { return &p.changes }),
		collect(ctx, f, results.BacktestsTable, detailed, func(p *portfolio) *[]results.Backtest { return &p.tests }),
		collect(ctx, f, results.ForecastsTable, detailed, func(p *portfolio) *[]results.Forecast { return &p.forecasts }),
		collect(ctx, f, results.ContributionsTable, detailed, func(p *portfolio) *[]results.Contribution { return &p.contributions }),
		collect(ctx, f, results.StressTable, detailed, func(p *portfolio) *[]results.Stress { return &p.stress }),
		results.BreachesTable.Each(ctx, f, func(row results.Breach) { b.breaches.offer(row.Amount, func() results.Breach { return row }) }),
	)
}

// rank adds up the scores and estimates, and lists the portfolios with the
// largest reference estimate or, if there are no estimates, exception rate.
func (b *book) rank(ctx context.Context, f *results.Folder) error {
	if err := results.ScorecardTable.Each(ctx, f, b.addScore); err != nil {
		return err
	}
	top := leaders[*portfolio]{most: listedPortfolios}
	err := eachPortfolio(ctx, f, results.RiskTable, func(row *results.Risk) string { return row.Portfolio }, func(rows []results.Risk) {
		if top.offered == 0 {
			b.reference = b.choose(distinct(rows, askOf))
		}
		size := math.Inf(-1)
		for i := range rows {
			if b.addRisk(&rows[i]); rows[i].Amount.Valid && askOf(rows[i]) == b.reference {
				size = rows[i].Amount.Value
			}
		}
		top.offer(size, func() *portfolio { return &portfolio{name: rows[0].Portfolio, risk: slices.Clone(rows)} })
	})
	if err == nil && top.offered == 0 && len(b.records.keys) > 0 {
		b.reference = b.choose(b.records.keys)
		err = eachPortfolio(ctx, f, results.ScorecardTable, func(row *results.Score) string { return row.Portfolio }, func(rows []results.Score) {
			score, _ := find(rows, func(s results.Score) bool { return s.Method == b.reference.method && s.Level == b.reference.level })
			top.offer(score.Rate.Value, func() *portfolio { return &portfolio{name: rows[0].Portfolio} })
		})
	}
	b.count, b.listed = top.offered, top.items
	for _, p := range b.listed {
		p.run, p.level = b.run, b.reference.level
	}
	return err
}

// choose prefers VaR, then 99% or else the highest level, then the best record, then the first method.
func (b *book) choose(asks []ask) ask {
	return slices.MinFunc(asks, func(x, y ask) int {
		return cmp.Or(trueFirst(x.measure == valueAtRisk, y.measure == valueAtRisk), levelOrder(x.level, y.level), b.byRecord(x, y))
	})
}

// byRecord puts first the method that passed most often, and of equals the better ranked.
func (b *book) byRecord(x, y ask) int {
	first, second := b.records.get(ask{x.method, valueAtRisk, x.level}), b.records.get(ask{y.method, valueAtRisk, y.level})
	return cmp.Or(cmp.Compare(second.passed, first.passed), cmp.Compare(second.ranked, first.ranked), cmp.Compare(first.rankSum, second.rankSum))
}

func levelOrder(x, y float64) int { return cmp.Or(trueFirst(x == 0.99, y == 0.99), cmp.Compare(y, x)) }

func trueFirst(x, y bool) int {
	switch {
	case x == y:
		return 0
	case x:
		return -1
	}
	return 1
}

// levels lists the backtest's levels, that of the answer first.
func (b *book) levels() []float64 {
	return slices.SortedFunc(slices.Values(distinct(b.records.keys, func(a ask) float64 { return a.level })), levelOrder)
}

func (b *book) priced() bool {
	return slices.ContainsFunc(b.listed, func(p *portfolio) bool {
		return slices.ContainsFunc(p.holdings, func(h results.Holding) bool { return h.Amount != h.Weight })
	})
}

// eachPortfolio calls visit with each portfolio's rows, which a table keeps together. They are valid during the call.
func eachPortfolio[Row any](ctx context.Context, f *results.Folder, table results.Table[Row], name func(*Row) string, visit func([]Row)) error {
	var rows []Row
	err := table.Each(ctx, f, func(row Row) {
		rows = append(rows, row)
		if last := len(rows) - 1; name(&rows[last]) != name(&rows[0]) {
			visit(rows[:last])
			rows = append(rows[:0], row)
		}
	})
	if err == nil && len(rows) > 0 {
		visit(rows)
	}
	return err
}

// collect gives the portfolios their rows of a table, if the folder has it. No other row is copied out of Arrow.
func collect[Row any](ctx context.Context, f *results.Folder, table results.Table[Row], wanted []*portfolio, field func(*portfolio) *[]Row) error {
	err := f.Scan(ctx, table.Name(), func(batch results.Batch) error {
		column, err := columnOf(batch, "portfolio")
		names, ok := column.(*array.String)
		if !ok {
			return cmp.Or(err, errors.New("the portfolios of table "+batch.Table+" are not named by text"))
		}
		for from, to := 0, 0; from < names.Len(); from = to {
			name := names.Value(from)
			for to < names.Len() && names.Value(to) == name {
				to++
			}
			if p, ok := find(wanted, func(p *portfolio) bool { return p.name == name }); ok {
				part := batch.Record.NewSlice(int64(from), int64(to))
				rows, err := table.Rows(results.Batch{Table: batch.Table, Record: part})
				if part.Release(); err != nil {
					return err
				}
				*field(p) = append(*field(p), rows...)
			}
		}
		return nil
	})
	if errors.Is(err, results.ErrNoTable) {
		return nil
	}
	return err
}
