package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tailrisk/tailrisk/data"
	"github.com/tailrisk/tailrisk/ingest"
)

const (
	syntheticNote    = "synthetic sample market"
	syntheticWarning = "These prices are a synthetic sample market of made-up names; pass --prices for your own."
)

// ErrStale is the error for prices that are older than MaxAge allows.
var ErrStale = errors.New("the prices are stale")

// loadMarket reads and aligns the symbols' prices, or all if none is named.
func (s Settings) loadMarket(ctx context.Context, symbols []string) (*ingest.Market, error) {
	if len(s.Prices) == 0 {
		return s.sampleMarket(symbols)
	}
	options := s.Reading()
	options.Symbols = symbols
	return ingest.Load(ctx, s.Prices, options)
}

func (s Settings) sampleMarket(symbols []string) (*ingest.Market, error) {
	sample := data.SampleMarket(s.allocator())
	defer sample.Release()
	dates, all := sample.Dates(), sample.Symbols()
	if s.AsOf != nil {
		if last := dates[len(dates)-1]; *s.AsOf < dates[0] || *s.AsOf > last {
			return nil, fmt.Errorf("--as-of %v is outside the synthetic sample market, which runs from %v to %v; choose another date, or pass --prices", s.AsOf, dates[0], last)
		}
		dates = dates[:countThrough(dates, *s.AsOf)]
	}
	market := &ingest.Market{Resolved: map[string]string{}}
	held := make([]bool, len(all))
	for _, symbol := range symbols {
		asset := slices.Index(all, strings.ToUpper(symbol))
		if asset < 0 {
			return nil, fmt.Errorf("%.40q is not in the synthetic sample market; pass --prices, or use %s", symbol, alternatives(all))
		}
		market.Resolved[symbol], held[asset] = all[asset], true
	}
	var kept []string
	var columns [][]float64
	for asset, symbol := range all {
		if column := sample.Column(asset)[:len(dates)]; held[asset] || len(symbols) == 0 {
			kept, columns, market.LastClose = append(kept, symbol), append(columns, column), append(market.LastClose, column[len(dates)-1])
		}
	}
	var err error
	market.Prices, err = data.NewPrices(s.allocator(), dates, kept, columns)
	return market, err
}

// countThrough returns how many of the dates are on or before the last.
func countThrough(dates []data.Date, last data.Date) int {
	count, _ := slices.BinarySearch(dates, last+1)
	return count
}

func (s Settings) checkAge(last data.Date) error {
	expected := data.DateOf(time.Now())
	if s.AsOf != nil {
		expected = *s.AsOf
	}
	if age := int(expected - last); s.MaxAge != nil && age > *s.MaxAge {
		return fmt.Errorf("%w: the last are of %v, %d days before %v, and --max-age allows %d; update them or raise --max-age", ErrStale, last, age, expected, *s.MaxAge)
	}
	return nil
}
