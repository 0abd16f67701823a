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
	if b.count == 0 {
		return nil, errors.New("the folder has neither estimates nor backtests")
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
	r := ranking{book: b, top: leaders[*portfolio]{most: listedPortfolios}}
	err := scan(ctx, f, results.RiskTable.Name(), r.addEstimates)
	if err == nil && r.top.offered == 0 && len(b.records.keys) > 0 {
		b.reference = b.choose(b.records.keys)
		err = results.ScorecardTable.Each(ctx, f, func(s results.Score) {
			if s.Method == b.reference.method && s.Level == b.reference.level {
				r.top.offer(s.Rate.Value, func() *portfolio { return &portfolio{name: s.Portfolio} })
			}
		})
	}
	b.count, b.listed = r.top.offered, r.top.items
	for _, p := range b.listed {
		p.run, p.level = b.run, b.reference.level
	}
	return err
}

// brief is the part of a row of the table risk that is read for every portfolio.
type brief struct {
	Portfolio string                 `col:"portfolio"`
	Method    string                 `col:"method"`
	Measure   string                 `col:"measure"`
	Level     float64                `col:"level"`
	Value     results.Maybe[float64] `col:"value"`
	Amount    results.Maybe[float64] `col:"amount"`
	Note      string                 `col:"note"`
	Qubits    results.Maybe[int64]   `col:"qubits"`
}

var briefTable = results.NewTable[brief](results.RiskTable.Name())

func (row brief) ask() ask { return ask{row.Method, row.Measure, row.Level} }

// ranking finds the riskiest portfolios, and their estimates, in one pass.
type ranking struct {
	*book
	top leaders[*portfolio]
	// unfinished has the rows so far of the portfolio with which the last batch ended.
	unfinished portfolio
}

func (r *ranking) addEstimates(batch results.Batch) error {
	rows, err := briefTable.Rows(batch)
	if err != nil || len(rows) == 0 {
		return err
	}
	if r.reference == (ask{}) {
		r.reference = r.choose(distinct(rows, brief.ask))
	}
	start := func(name string) *portfolio {
		if name == r.unfinished.name {
			return &portfolio{name: name, risk: slices.Clone(r.unfinished.risk)}
		}
		return &portfolio{name: name}
	}
	for i := range rows {
		row, size := &rows[i], math.Inf(-1)
		if r.addRisk(row); row.Amount.Valid {
			size = row.Amount.Value
		}
		if row.ask() == r.reference {
			r.top.offer(size, func() *portfolio { return start(row.Portfolio) })
		}
	}
	r.unfinished = *start(rows[len(rows)-1].Portfolio)
	return hand(batch, results.RiskTable, append([]*portfolio{&r.unfinished}, r.top.items...), func(p *portfolio) *[]results.Risk { return &p.risk })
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

// scan finds no batches in a table that the folder lacks.
func scan(ctx context.Context, f *results.Folder, table string, visit func(results.Batch) error) error {
	if err := f.Scan(ctx, table, visit); !errors.Is(err, results.ErrNoTable) {
		return err
	}
	return nil
}

// collect gives the portfolios their rows of a table.
func collect[Row any](ctx context.Context, f *results.Folder, table results.Table[Row], wanted []*portfolio, field func(*portfolio) *[]Row) error {
	return scan(ctx, f, table.Name(), func(batch results.Batch) error { return hand(batch, table, wanted, field) })
}

// hand gives the portfolios their rows of a batch. No other row is copied out of Arrow.
func hand[Row any](batch results.Batch, table results.Table[Row], wanted []*portfolio, field func(*portfolio) *[]Row) error {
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
		for _, p := range filter(wanted, func(p *portfolio) bool { return p.name == name }) {
			part := batch.Record.NewSlice(int64(from), int64(to))
			err := table.Append(field(p), results.Batch{Table: batch.Table, Record: part})
			if part.Release(); err != nil {
				return err
			}
		}
	}
	return nil
}
