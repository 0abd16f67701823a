package pipeline

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/tailrisk/tailrisk/data/results"
)

// flow is a plan's way from portfolios to tables, for one choice of tables.
type flow struct {
	*Plan
	risk, backtest     bool
	explain, forecasts bool
	// wholeHistory is set if anything needs losses from before the window.
	wholeHistory bool
	shardSize    int
	cores        cores
}

// batch is the portfolios of one shard.
type batch struct {
	index      int
	portfolios []heldPortfolio
	timing     results.Timing
}

// answers is one method's rows for each portfolio of a batch.
type answers struct {
	rows   []rows
	timing results.Timing
}

// compute sends the shards with those indices to emit, in order.
//
//	portfolios ─┬→ method 1 ─┬→ tables → emit
//	            ├→ method 2 ─┤
//	            └────────────┘
//
// Every channel holds one batch, so memory does not grow with the number of
// portfolios, and batches keep their order, so the join need not sort.
func (f *flow) compute(ctx context.Context, indices []int, emit func(results.Shard) error) error {
	stages, ctx := errgroup.WithContext(ctx)
	toTables, shards := make(chan *batch, 1), make(chan results.Shard, 1)
	fanOut, fanIn := []chan *batch{toTables}, []chan answers{}
	for _, method := range f.methods {
		in, out := make(chan *batch, 1), make(chan answers, 1)
		fanOut, fanIn = append(fanOut, in), append(fanIn, out)
		stages.Go(func() error { return f.methodStage(ctx, method, in, out) })
	}
	stages.Go(func() error { return f.portfolioStage(ctx, indices, fanOut) })
	stages.Go(func() error { return f.tableStage(ctx, toTables, fanIn, shards) })
	stages.Go(func() error {
		for shard := range shards {
			if err := emit(shard); err != nil {
				return err
			}
		}
		return nil
	})
	err := stages.Wait()
	for unsent := range shards {
		unsent.Release()
	}
	return err
}

func send[T any](ctx context.Context, out chan<- T, item T) error {
	select {
	case out <- item:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (f *flow) portfolioStage(ctx context.Context, indices []int, outs []chan *batch) (err error) {
	for _, out := range outs {
		defer close(out)
	}
	for _, index := range indices {
		first := index * f.shardSize
		b := &batch{index: index, portfolios: make([]heldPortfolio, min(f.shardSize, f.Len()-first))}
		b.timing, err = f.cores.work(ctx, "portfolios", func(team *crew) {
			team.each(len(b.portfolios), func(i int) { b.portfolios[i] = f.hold(first+i, f.wholeHistory) })
		})
		for _, out := range outs {
			if err == nil {
				err = send(ctx, out, b)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// methodStage judges a portfolio's forecasts as soon as it has made them, while
// they are still in the cache.
func (f *flow) methodStage(ctx context.Context, m Method, in <-chan *batch, out chan<- answers) (err error) {
	defer close(out)
	for b := range in {
		a := answers{rows: make([]rows, len(b.portfolios))}
		a.timing, err = f.cores.work(ctx, MethodStage(m.Label), func(team *crew) {
			if f.risk {
				f.estimateRisk(team, m, b.portfolios, a.rows)
			}
			if f.backtest {
				team.each(len(b.portfolios), func(i int) { f.backtestPortfolio(team, m, &b.portfolios[i], &a.rows[i]) })
			}
		})
		if err == nil {
			err = send(ctx, out, a)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// MethodStage returns the name under which a method's time is in the manifest.
func MethodStage(label string) string { return "method " + label }

func (f *flow) tableStage(ctx context.Context, in <-chan *batch, methods []chan answers, out chan<- results.Shard) error {
	defer close(out)
	for b := range in {
		all, timings := make([][]rows, len(methods)), []results.Timing{b.timing}
		for m, method := range methods {
			a, ok := <-method
			if !ok { // a method stops early only when the context ends
				return ctx.Err()
			}
			all[m], timings = a.rows, append(timings, a.timing)
		}
		var shard results.Shard
		var failure error
		timing, err := f.cores.work(ctx, "tables", func(*crew) { shard, failure = f.tabulate(b, all) })
		if failure != nil {
			return failure
		}
		timings = append(timings, timing)
		shard.Index, shard.Timings = b.index, timings
		if err == nil {
			err = send(ctx, out, shard)
		}
		if err != nil {
			shard.Release()
			return err
		}
	}
	return nil
}
