// Package backtest rolls a window through a history of losses, and tests and
// scores the forecasts against what happened next.
package backtest

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// Windows cuts a history into periods and the windows that forecast them. It is
// the only place that does, so look-ahead has nowhere else to hide.
//
// Period 0 starts on the day after the first window, and periods do not overlap.
type Windows struct {
	// Losses is the daily losses, oldest first.
	Losses []float64
	// Window and Horizon are in days, and at least 1.
	Window, Horizon int
	// Complete, if set, adds holdings and random streams to the case whose window is Losses[start:end].
	Complete func(c *loss.Case, start, end int)
}

// Periods is the periods from First up to, but without, End.
type Periods struct{ First, End int }

// Len returns the number of periods.
func (p Periods) Len() int { return max(p.End-p.First, 0) }

// Within returns the periods that lie wholly in Losses[start:end].
func (w Windows) Within(start, end int) Periods {
	first := (max(start-w.Window, 0) + w.Horizon - 1) / w.Horizon
	return Periods{First: first, End: max(max(min(end, len(w.Losses))-w.Window, 0)/w.Horizon, first)}
}

// LastDay returns the index in Losses of a period's last day.
func (w Windows) LastDay(period int) int { return w.Window + (period+1)*w.Horizon - 1 }

// Case returns what was known on the eve of a period.
func (w Windows) Case(period int) loss.Case { return w.endingAt(w.Window + period*w.Horizon) }

// Latest returns what is known after the last day.
func (w Windows) Latest() loss.Case { return w.endingAt(len(w.Losses)) }

func (w Windows) endingAt(end int) loss.Case {
	c := loss.Case{Losses: w.Losses[end-w.Window : end : end], History: w.Losses[:end:end], Horizon: w.Horizon}
	if w.Complete != nil {
		w.Complete(&c, end-w.Window, end)
	}
	return c
}

// Outcomes returns the loss over each of the periods.
func (w Windows) Outcomes(p Periods) []float64 {
	if p.Len() == 0 {
		return nil
	}
	days := w.Losses[w.Window+p.First*w.Horizon : w.Window+p.End*w.Horizon]
	if w.Horizon == 1 {
		return days
	}
	sums := make([]float64, p.Len())
	for day, x := range days {
		sums[day/w.Horizon] += x
	}
	return sums
}

// Forecasts is an estimator's answers over some periods.
type Forecasts struct {
	// Values has a column an ask and a row a period. A period that failed is NaN.
	Values [][]float64
	// Details has each period's whole answer. It is nil if the estimator took
	// the short cut of a [loss.Roller], which cannot fail.
	Details []loss.Answer

	memory *[]float64
}

var spareMemory = sync.Pool{New: func() any { return new([]float64) }}

func newForecasts(asks, periods int) Forecasts {
	f := Forecasts{Values: make([][]float64, asks), memory: spareMemory.Get().(*[]float64)}
	*f.memory = slices.Grow((*f.memory)[:0], asks*periods)
	for a := range f.Values {
		f.Values[a] = (*f.memory)[a*periods : (a+1)*periods : (a+1)*periods]
	}
	return f
}

// Release lets later forecasts reuse the memory of Values. It is optional, and pays over many portfolios.
func (f *Forecasts) Release() {
	if f.memory != nil {
		spareMemory.Put(f.memory)
	}
	*f = Forecasts{}
}

// batchPeriods is how many windows an estimator sees at once.
const batchPeriods = 128

// Forecast asks the estimator about each of the periods. The batches of windows
// go through each, which may run them concurrently; nil runs them in turn.
func (w Windows) Forecast(ctx context.Context, e loss.Estimator, asks []loss.Ask, p Periods, each func(count int, do func(i int))) Forecasts {
	if f, ok := w.roll(e, asks, p); ok {
		return f
	}
	f := newForecasts(len(asks), p.Len())
	f.Details = make([]loss.Answer, p.Len())
	batch := func(b int) {
		first := b * batchPeriods
		cases := make([]loss.Case, min(batchPeriods, p.Len()-first))
		for i := range cases {
			cases[i] = w.Case(p.First + first + i)
		}
		for i, answer := range loss.EstimateAll(ctx, e, cases, asks) {
			f.Details[first+i] = answer
			for a := range asks {
				if f.Values[a][first+i] = math.NaN(); answer.Err == nil {
					f.Values[a][first+i] = answer.Estimates[a].Value
				}
			}
		}
	}
	batches := (p.Len() + batchPeriods - 1) / batchPeriods
	if each != nil {
		each(batches, batch)
		return f
	}
	for b := range batches {
		batch(b)
	}
	return f
}

// roll always starts at period 0, so that a forecast does not depend on which periods are scored.
func (w Windows) roll(e loss.Estimator, asks []loss.Ask, p Periods) (Forecasts, bool) {
	roller, ok := e.(loss.Roller)
	if !ok || w.Horizon != 1 || w.Window < 2 || p.Len() == 0 || loss.Check(e, asks) != nil {
		return Forecasts{}, false
	}
	known, f := w.Losses[:w.Window+p.End-1:w.Window+p.End-1], newForecasts(len(asks), p.End)
	if (loss.Case{Losses: known}).Validate() != nil || !roller.Roll(known, w.Window, asks, f.Values) {
		f.Release()
		return f, false
	}
	for a := range f.Values {
		f.Values[a] = f.Values[a][p.First:]
	}
	return f, true
}
