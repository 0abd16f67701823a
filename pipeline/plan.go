// Package pipeline runs the whole job: it reads prices, builds portfolios, fans
// them out to the methods, backtests those, and writes a result folder.
//
// [Prepare] turns [Settings] into a [Plan], a plan gives a [Job], and [Job.Run]
// sends the job's tables to a folder or a function. Warnings go to the zerolog
// logger in the context, if there is one.
package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/tailrisk/tailrisk/backtest"
	"github.com/tailrisk/tailrisk/data"
	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/ingest"
	"github.com/tailrisk/tailrisk/portfolio"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// Plan is checked settings with their returns, portfolios and methods.
type Plan struct {
	settings Settings
	methods  []Method
	limits   []limit
	book     *book
	returns  *data.Returns
	symbols  []string
	asOf     data.Date
	// commonDays is the number of days on which every asset has a return.
	commonDays int
	// markets holds a func() *loss.Market for each length of window.
	markets sync.Map
	judge   backtest.Judge

	findings []ingest.Finding
	inputs   []ingest.Input
	timings  []results.Timing
}

// Prepare checks the settings and reads the files that they name. Its errors are
// an [InputError], [ErrStale] or the context's. The caller releases the plan.
func Prepare(ctx context.Context, s Settings) (*Plan, error) {
	p := &Plan{settings: s, judge: backtest.Judge{Seed: loss.Stream(s.Seed)}}
	if err := p.prepare(ctx); err != nil {
		return nil, asInput(ctx, err)
	}
	return p, nil
}

// asInput blames the input for an error, unless the cause is known to be another.
func asInput(ctx context.Context, err error) error {
	if ctx.Err() != nil || errors.Is(err, ErrStale) {
		return cmp.Or(ctx.Err(), err)
	}
	return InputError{err}
}

func (p *Plan) prepare(ctx context.Context) (err error) {
	s, started := p.settings, time.Now()
	if err := s.validate(); err != nil {
		return err
	}
	if p.methods, err = s.methods(); err != nil {
		return err
	}
	holdings, err := s.readHoldings(ctx)
	if err != nil {
		return err
	}
	market, err := s.loadMarket(ctx, heldSymbols(holdings.Rows))
	if err != nil {
		return err
	}
	defer market.Prices.Release()
	p.symbols, p.asOf = market.Prices.Symbols(), market.Prices.Dates()[market.Prices.Len()-1]
	if err := s.checkAge(p.asOf); err != nil {
		return err
	}
	if p.book, err = s.newBook(holdings, market); err != nil {
		return err
	}
	if p.limits, err = p.parseLimits(); err != nil {
		return err
	}
	p.findings, p.inputs = slices.Concat(holdings.Findings, p.book.findings, market.Findings), market.Inputs
	if s.Portfolio != "" {
		p.inputs = append(p.inputs, holdings.Input)
	}

	read := time.Now()
	p.returns = market.Prices.Returns(s.allocator(), s.ReturnType)
	p.commonDays, _ = portfolio.Equal("", len(p.symbols)).History(p.returns)
	p.timings = []results.Timing{{Stage: "ingest", Seconds: read.Sub(started).Seconds()}, since("returns", read)}
	if err := p.checkHistory(s.Window, "the window"); err != nil {
		p.Release()
		return err
	}
	return nil
}

func since(stage string, start time.Time) results.Timing {
	return results.Timing{Stage: stage, Seconds: time.Since(start).Seconds()}
}

// Release frees the plan's Arrow buffers. Its jobs and cases end with it.
func (p *Plan) Release() { p.returns.Release() }

// AsOf returns the last date of the prices used.
func (p *Plan) AsOf() data.Date { return p.asOf }

// Symbols returns the symbols that a portfolio's assets count through.
func (p *Plan) Symbols() []string { return slices.Clone(p.symbols) }

// Len returns the number of portfolios.
func (p *Plan) Len() int { return p.book.count }

// Portfolio returns portfolio i, counted from 0.
func (p *Plan) Portfolio(i int) portfolio.Portfolio { return p.book.at(i) }

// Case returns what the method is given to estimate the risk of portfolio i.
func (p *Plan) Case(i int, m Method) (loss.Case, error) {
	held := p.hold(i, true)
	return p.latest(&held, m)
}

func (p *Plan) synthetic() bool { return len(p.settings.Prices) == 0 }

// checkHistory fails if no portfolio has that many days. If only some lack them,
// those get cells that say so.
func (p *Plan) checkHistory(days int, purpose string) (err error) {
	for i := range min(p.Len(), max(len(p.book.given), 1000)) {
		if err = p.shortage(p.book.at(i), days, purpose); err == nil {
			break
		}
	}
	return err
}

func (p *Plan) shortage(held portfolio.Portfolio, days int, purpose string) error {
	have, youngest := held.History(p.returns)
	if have >= days {
		return nil
	}
	return fmt.Errorf("%s has %d daily returns up to %v, and %s needs %d; use a shorter --window or a longer history", p.symbols[youngest], have, p.asOf, purpose, days)
}

// heldPortfolio is a portfolio with its daily losses up to the as-of date.
type heldPortfolio struct {
	portfolio.Portfolio
	losses []float64
	stream loss.Stream
}

// hold computes the losses of the whole history, or just of the window.
func (p *Plan) hold(i int, whole bool) heldPortfolio {
	held := heldPortfolio{Portfolio: p.book.at(i)}
	days, _ := held.History(p.returns)
	if !whole {
		days = min(days, p.settings.Window)
	}
	held.losses, held.stream = held.Losses(p.returns, days), loss.Stream(p.settings.Seed).For("case").For(held.Name)
	return held
}

// dates returns the date of each of the portfolio's losses.
func (p *Plan) dates(held *heldPortfolio) []data.Date {
	return p.returns.Dates()[p.returns.Len()-len(held.losses):]
}

// windows keys a case's stream by its last date, so tonight's risk is exactly
// the forecast that a later backtest makes for tomorrow.
func (p *Plan) windows(held *heldPortfolio, days int) backtest.Windows {
	dates := p.dates(held)
	return backtest.Windows{Losses: held.losses, Window: days, Horizon: p.settings.Horizon, Complete: func(c *loss.Case, start, end int) {
		c.Seed, c.Own = loss.Stream(p.settings.Seed), held.stream.At(int(dates[end-1]))
		c.Exposure = func() loss.Exposure {
			columns, own := held.Returns(p.returns, len(dates)), make([]int, len(held.Assets))
			for i := range columns {
				columns[i], own[i] = columns[i][start:end:end], i
			}
			return loss.Exposure{Market: &loss.Market{Returns: columns}, Assets: own, Weights: held.Weights}
		}
	}}
}

// latest returns the case whose window ends on the as-of date.
func (p *Plan) latest(held *heldPortfolio, m Method) (loss.Case, error) {
	days := p.settings.Window
	if m.WholeHistory {
		days = max(days, p.commonDays)
	}
	if len(held.losses) < days {
		return loss.Case{}, p.shortage(held.Portfolio, days, "the window")
	}
	c := p.windows(held, days).Latest()
	if p.Len() > 1 {
		c.Exposure = func() loss.Exposure {
			return loss.Exposure{Market: p.market(days), Assets: held.Assets, Weights: held.Weights}
		}
	}
	return c, nil
}

// market returns every asset's last returns and their covariance, for all portfolios to share.
func (p *Plan) market(days int) *loss.Market {
	known, ok := p.markets.Load(days)
	if !ok {
		known, _ = p.markets.LoadOrStore(days, sync.OnceValue(func() *loss.Market {
			columns, covariance := p.returns.Window(days)
			return &loss.Market{Returns: columns, Covariance: covariance}
		}))
	}
	return known.(func() *loss.Market)()
}
