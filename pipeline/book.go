package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/tailrisk/tailrisk/ingest"
	"github.com/tailrisk/tailrisk/portfolio"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// unnamed is the name of a portfolio that was given none.
const unnamed = "portfolio"

// book is the portfolios of a run: given ones, or random ones drawn on demand.
type book struct {
	given  []portfolio.Portfolio
	random portfolio.Random
	count  int
	// value replaces each portfolio's own, unless it is zero.
	value float64
	// priced is set if amounts are money, and not fractions of a value of 1.
	priced   bool
	findings []ingest.Finding
}

func (b *book) at(i int) (p portfolio.Portfolio) {
	if b.given != nil {
		p = b.given[i]
	} else {
		p = b.random.At(i)
	}
	p.Value = cmp.Or(b.value, p.Value)
	return p
}

func (b *book) has(name string) bool {
	if b.given != nil {
		return slices.ContainsFunc(b.given, func(p portfolio.Portfolio) bool { return p.Name == name })
	}
	number, err := strconv.Atoi(strings.TrimPrefix(name, "random-"))
	return err == nil && number >= 1 && number <= b.count && b.random.At(number-1).Name == name
}

// readHoldings returns no rows if the settings name no holdings.
func (s Settings) readHoldings(ctx context.Context) (*ingest.Holdings, error) {
	if s.Portfolio != "" {
		return ingest.ReadHoldings(ctx, s.Portfolio, s.Reading())
	}
	holdings := &ingest.Holdings{Unit: ingest.Weights}
	for _, text := range s.Weights {
		at := strings.LastIndex(text, "=") // a symbol such as GC=F has one too
		digits, percent := strings.CutSuffix(strings.TrimSpace(text[at+1:]), "%")
		weight, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
		if at < 0 || strings.TrimSpace(text[:at]) == "" || err != nil || !finite(weight) {
			return nil, fmt.Errorf("--weights: %.60q is not SYMBOL=WEIGHT; write them as in A=0.6,B=0.4", text)
		}
		if percent {
			weight /= 100
		}
		symbol := strings.TrimSpace(text[:at])
		if slices.ContainsFunc(holdings.Rows, func(h ingest.Holding) bool { return strings.EqualFold(h.Symbol, symbol) }) {
			return nil, fmt.Errorf("--weights has %.40s twice; give it once", symbol)
		}
		holdings.Rows = append(holdings.Rows, ingest.Holding{Symbol: symbol, Amount: weight})
	}
	return holdings, nil
}

// heldSymbols leaves out a symbol whose every position is zero, which needs no prices.
func heldSymbols(holdings []ingest.Holding) (symbols []string) {
	for _, holding := range holdings {
		if holding.Amount != 0 {
			symbols = append(symbols, holding.Symbol)
		}
	}
	slices.Sort(symbols)
	return slices.Compact(symbols)
}

func (s Settings) newBook(holdings *ingest.Holdings, market *ingest.Market) (*book, error) {
	b := &book{count: 1, value: s.Value, priced: s.Value != 0 || holdings.Unit != ingest.Weights}
	switch symbols := market.Prices.Symbols(); {
	case s.Random > 0:
		most := cmp.Or(s.MaxHoldings, min(max(10, s.MinHoldings), len(symbols)))
		b.count, b.random = s.Random, portfolio.Random{
			Seed: loss.Stream(s.Seed), Assets: len(symbols), Concentration: s.Concentration,
			MinHoldings: cmp.Or(s.MinHoldings, min(3, most)), MaxHoldings: most,
		}
		if err := b.random.Validate(); err != nil {
			return nil, fmt.Errorf("%w; change --min-holdings, --max-holdings or --concentration", err)
		}
	case len(holdings.Rows) > 0:
		if err := b.hold(holdings, market); err != nil {
			return nil, fmt.Errorf("%s: %w", cmp.Or(s.Portfolio, "--weights"), err)
		}
	case len(symbols) == 1:
		b.given = []portfolio.Portfolio{portfolio.Equal(symbols[0], 1)}
	default:
		b.given = []portfolio.Portfolio{portfolio.Equal("equal-weight", len(symbols))}
	}
	return b, nil
}

// hold groups the rows into portfolios, in the order of their first rows.
func (b *book) hold(holdings *ingest.Holdings, market *ingest.Market) error {
	assets := map[string]int{}
	for asset, symbol := range market.Prices.Symbols() {
		assets[symbol] = asset
	}
	var names []string
	positions := map[string][]portfolio.Position{}
	for _, row := range holdings.Rows {
		name, position := cmp.Or(row.Portfolio, unnamed), portfolio.Position{Asset: assets[market.Resolved[row.Symbol]], Size: row.Amount}
		if holdings.Unit == ingest.Quantities {
			position.Size *= market.LastClose[position.Asset]
		}
		if positions[name] == nil {
			names = append(names, name)
		}
		positions[name] = append(positions[name], position)
	}
	build := portfolio.FromValues
	if holdings.Unit == ingest.Weights {
		build = portfolio.FromWeights
	}
	for _, name := range names {
		p, err := build(name, positions[name])
		if err != nil {
			return fmt.Errorf("in %.40q, %w", name, err)
		}
		if sum := floats.Sum(p.Weights); holdings.Unit == ingest.Weights && math.Abs(sum-1) > 1e-6 {
			b.findings = append(b.findings, ingest.Finding{Undated: true, Kind: "weights_sum", Warn: true,
				Detail: fmt.Sprintf("the weights of %.40q sum to %.6g, not 1; they are used as given", name, sum)})
		}
		b.given = append(b.given, p)
	}
	if holdings.Unit == ingest.Quantities && market.Cut {
		b.findings = append(b.findings, ingest.Finding{Undated: true, Kind: "assumed", Warn: true, Detail: "quantities are valued at the close of the as-of date as the file has it; " +
			"Yahoo and others scale past closes for later splits, so with their files count the shares as after those splits, or give values"})
	}
	b.count = len(b.given)
	return nil
}
