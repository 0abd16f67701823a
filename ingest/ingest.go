// Package ingest reads prices, holdings and forecasts from the files that
// people have: CSV in any common dialect, xlsx, Parquet and JSON, packed or not.
//
// One reader works out the header, the columns' roles and the spelling of dates
// and numbers. What it cannot tell it refuses, and every row that it drops,
// fills, adjusts or doubts becomes a [Finding].
package ingest

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/tailrisk/tailrisk/data"
)

// Missing says what to do on a date for which only some symbols have a price.
type Missing string

// The choices of Missing. The empty one is Fill.
const (
	Fill Missing = "fill" // keep the date if most listed symbols traded, and carry the others forward
	Drop Missing = "drop" // keep the date only if all listed symbols traded
)

// Splits says what to do with a gap in a price that looks like a split.
type Splits string

// The choices of Splits. The empty one is AutoSplits.
const (
	AutoSplits   Splits = "auto"   // adjust it if the file's layout is known to be unadjusted
	AdjustSplits Splits = "adjust" // adjust it in any file
	KeepSplits   Splits = "keep"   // keep the move
)

// DateOrder says how to read 01/02/2024 in a file whose own dates do not show it.
type DateOrder string

// The choices of DateOrder. With the empty one, such a file is an error.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
)

// Options says how to read files. The zero value gives the defaults.
type Options struct {
	Symbols   []string   // the held symbols, which alone are kept; all if empty
	AsOf      *data.Date // no price after it is used; the last date if nil
	Missing   Missing
	Splits    Splits
	DateOrder DateOrder
	// DateColumn and PriceColumn pick a column of price files, by its name or its number from 1.
	DateColumn, PriceColumn string
	Actions                 string           // the path of a file of known splits and dividends
	Allocator               memory.Allocator // Arrow's default if nil
}

// Validate returns an error, naming the flag, if a choice is not one of those offered.
func (o Options) Validate() error {
	return cmp.Or(
		checkChoice("--missing", o.Missing, Fill, Drop),
		checkChoice("--splits", o.Splits, AutoSplits, AdjustSplits, KeepSplits),
		checkChoice("--date-order", o.DateOrder, DayFirst, MonthFirst),
	)
}

func checkChoice[T ~string](flag string, value T, choices ...T) error {
	if value == "" || slices.Contains(choices, value) {
		return nil
	}
	return fmt.Errorf("%s is %q; it must be one of %s", flag, value, listOf(choices))
}

func (o Options) allocator() memory.Allocator {
	if o.Allocator == nil {
		return memory.DefaultAllocator
	}
	return o.Allocator
}

// Input is a file that was read.
type Input struct{ Path, SHA256 string }

// Market is the held symbols' prices on common dates.
type Market struct {
	// Prices has the symbols in sorted order; the caller releases it. Where a
	// split or dividend was adjusted here, the later prices are scaled, so that
	// no later event changes an earlier return by even a rounding error.
	Prices    *data.Prices
	LastClose []float64         // for each column, its close on the last date as the file has it, not adjusted for dividends
	Resolved  map[string]string // from each of Options.Symbols to its symbol in Prices
	Findings  []Finding         // the gravest kinds first
	Inputs    []Input
	// Cut is set if the files go on after the as-of date. A vendor may then have scaled LastClose for a later split.
	Cut bool
}

// Load reads the prices in files, folders and globs, and aligns them.
func Load(ctx context.Context, paths []string, o Options) (*Market, error) {
	c, err := collect(ctx, paths, o)
	if err != nil {
		return nil, err
	}
	aligned, err := align(ctx, c.histories, o, &c.findings)
	if err != nil {
		return nil, err
	}
	prices, err := data.NewPrices(o.allocator(), aligned.dates, aligned.symbols, aligned.columns)
	if err != nil {
		return nil, err
	}
	c.findings.muteBefore(aligned.starts)
	cut := slices.ContainsFunc(c.histories, func(h *history) bool { return h.goesOn })
	return &Market{prices, aligned.lastClose, c.resolved, c.findings.sorted(), c.inputs, cut}, nil
}

// Series is the prices of one symbol, from all the files that have some.
type Series struct {
	Symbol      string
	PriceColumn string     // the heading of the column that gave the latest price
	Bars        *data.Bars // where a split or dividend was adjusted here, the earlier prices are scaled
}

// Quotes is the prices as read, before alignment.
type Quotes struct {
	Series   []Series // sorted by symbol; none is empty
	Findings []Finding
	Inputs   []Input
}

// Release frees the Arrow buffers of every series.
func (q *Quotes) Release() {
	for _, series := range q.Series {
		series.Bars.Release()
	}
}

// Read reads the prices in files, folders and globs, and leaves each symbol its
// own dates. The caller releases them.
func Read(ctx context.Context, paths []string, o Options) (*Quotes, error) {
	c, err := collect(ctx, paths, o)
	if err != nil {
		return nil, err
	}
	quotes := &Quotes{Findings: c.findings.sorted(), Inputs: c.inputs}
	for _, h := range c.histories {
		bars, err := data.NewBars(o.allocator(), h.backAdjusted())
		if err != nil {
			quotes.Release()
			return nil, fmt.Errorf("%s: %w", h.symbol, err)
		}
		quotes.Series = append(quotes.Series, Series{h.symbol, h.last().source.column, bars})
	}
	return quotes, nil
}
