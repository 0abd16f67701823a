package pipeline

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/ingest"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// Task says which of a plan's results are wanted. Its value is the command's name.
type Task string

// The tasks.
const (
	Risk            Task = "risk"     // the risk for the days after the as-of date
	Backtest        Task = "backtest" // the rolling backtest
	RiskAndBacktest Task = "run"
)

// A shard should take seconds, and its rows some tens of megabytes.
const (
	riskShard      = 1024
	backtestShard  = 64
	forecastsShard = 4
)

// Job returns the plan's job for a task.
func (p *Plan) Job(task Task) (*Job, error) {
	s, detailed := p.settings, p.Len() <= detailedPortfolios
	f := &flow{Plan: p, risk: task != Backtest, backtest: task != Risk, cores: make(cores, s.workers())}
	f.explain, f.forecasts = f.risk && (detailed || s.Explain), f.backtest && (detailed || s.Forecasts)
	f.wholeHistory = f.backtest || f.explain || len(s.Custom) > 0 || slices.ContainsFunc(p.methods, func(m Method) bool {
		_, filtered := unfiltered(m.Estimator)
		return filtered
	})
	switch {
	case f.forecasts:
		f.shardSize = cmp.Or(s.ShardSize, forecastsShard)
	case f.backtest:
		f.shardSize = cmp.Or(s.ShardSize, backtestShard)
	default:
		f.shardSize = cmp.Or(s.ShardSize, riskShard)
	}
	if err := f.check(task); err != nil {
		return nil, InputError{err}
	}
	manifest, err := f.manifest(task)
	if err != nil {
		return nil, err
	}
	watch := &watch{Plan: p}
	return &Job{
		Manifest: manifest, Findings: p.findings, Items: p.Len(), ShardSize: f.shardSize, Allocator: s.Allocator,
		Compute: f.compute, Begin: watch.begin(f.risk), Gather: watch.gather, Conclude: watch.conclude,
	}, nil
}

func (f *flow) check(task Task) error {
	s := f.settings
	if task != Risk && task != Backtest && task != RiskAndBacktest {
		return fmt.Errorf("unknown task %q", task)
	}
	if f.risk {
		if err := checkOffered(f.methods, s.Measures); err != nil {
			return err
		}
	}
	if task == Backtest {
		if err := cmp.Or(checkOffered(f.methods, []loss.Measure{loss.VaR}), f.checkHistory(s.Window+s.Horizon, "a backtest with this window")); err != nil {
			return err
		}
	}
	all, dates := heldPortfolio{losses: make([]float64, f.returns.Len())}, f.returns.Dates()
	if f.backtest && (s.From != nil || s.To != nil) && s.scoredPeriods(f.windows(&all, s.Window), dates).Len() == 0 {
		return fmt.Errorf("--from and --to leave nothing to score: the first window ends on %v and the prices on %v; choose dates between those", dates[s.Window-1], f.asOf)
	}
	return nil
}

// checkOffered refuses a run that would compute nothing.
func checkOffered(methods []Method, measures []loss.Measure) error {
	for _, m := range methods {
		if slices.ContainsFunc(measures, func(measure loss.Measure) bool { return slices.Contains(m.Estimator.Measures(), measure) }) {
			return nil
		}
	}
	return fmt.Errorf("none of the methods gives %s; change --methods or --measures", alternatives(measures))
}

// manifest records the settings with every default that was chosen filled in.
func (f *flow) manifest(task Task) (results.Manifest, error) {
	s := f.settings
	s.Tests, s.ShardSize, s.Workers, s.Methods = s.tests(f.Len()), f.shardSize, s.workers(), nil
	s.MinHoldings, s.MaxHoldings = f.book.random.MinHoldings, f.book.random.MaxHoldings
	for _, m := range f.methods {
		s.Methods = append(s.Methods, m.Label)
	}
	settings, err := json.Marshal(s)
	m := results.Manifest{
		Command: string(task), Synthetic: f.synthetic(), AsOf: &f.asOf, Settings: settings,
		Inputs: manifestInputs(f.inputs...), Timings: f.timings, Notes: methodNotes(f.methods, s.Measures),
	}
	if m.Synthetic {
		m.Notes = append([]string{syntheticWarning}, m.Notes...)
	}
	return m, err
}

func manifestInputs(inputs ...ingest.Input) (recorded []results.Input) {
	for _, input := range inputs {
		recorded = append(recorded, results.Input(input))
	}
	return recorded
}

// watch compares the risk, as it passes, with the limits and with the previous run.
type watch struct {
	*Plan
	previous *previousRun
	changes  []results.Change
	breaches []results.Breach
}

func (w *watch) begin(risk bool) func(context.Context, string) {
	return func(ctx context.Context, dir string) {
		if w.changes, w.breaches = nil, nil; risk && dir != "" {
			w.previous = w.findPrevious(ctx, dir)
		}
	}
}

func (w *watch) gather(batch results.Batch) error {
	if w.previous == nil && len(w.limits) == 0 {
		return nil
	}
	risks, err := results.RiskTable.Rows(batch)
	for _, row := range risks {
		for _, l := range w.limits {
			if breach, ok := l.breach(row); ok {
				w.breaches = append(w.breaches, breach)
			}
		}
		if change, ok := w.previous.change(row); ok {
			w.changes = append(w.changes, change)
		}
	}
	return err
}

func (w *watch) conclude(context.Context, *results.Manifest) (results.Shard, error) {
	t := &tables{mem: w.settings.allocator()}
	if w.previous != nil {
		addTable(t, results.ChangesTable, w.changes)
	}
	if len(w.limits) > 0 {
		addTable(t, results.BreachesTable, w.breaches)
	}
	return t.done()
}
