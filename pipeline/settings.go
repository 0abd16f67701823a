package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/tailrisk/tailrisk/backtest"
	"github.com/tailrisk/tailrisk/data"
	"github.com/tailrisk/tailrisk/ingest"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// Settings says what to compute. Start from [Defaults]. A field's JSON name is
// that of its flag, and errors name it so.
type Settings struct {
	// Prices are files, folders or globs. With none, the synthetic sample market is used.
	Prices      []string         `json:"prices"`
	Missing     ingest.Missing   `json:"missing"`
	Splits      ingest.Splits    `json:"splits"`
	DateOrder   ingest.DateOrder `json:"date-order"`
	DateColumn  string           `json:"date-column"`
	PriceColumn string           `json:"price-column"`
	Actions     string           `json:"actions"`
	ReturnType  data.ReturnType  `json:"return-type"`

	// At most one of Weights ("A=0.6", …), Portfolio (a file) and Random (a count)
	// is set. With none, all symbols are held in equal weights.
	Weights   []string `json:"weights"`
	Portfolio string   `json:"portfolio"`
	Random    int      `json:"random"`
	// MinHoldings and MaxHoldings bound a random portfolio. Zero means 3 and 10, as far as there are assets.
	MinHoldings   int     `json:"min-holdings"`
	MaxHoldings   int     `json:"max-holdings"`
	Concentration float64 `json:"concentration"`
	// Value is the money in each portfolio. Zero means the holdings' gross exposure, or else 1.
	Value float64 `json:"value"`

	// Methods are specs for [ParseMethod]. Custom methods run after them.
	Methods   []string       `json:"methods"`
	Custom    []Method       `json:"-"`
	Measures  []loss.Measure `json:"measures"`
	Levels    []loss.Level   `json:"levels"`
	RVaRUpper loss.Level     `json:"rvar-upper"`
	Window    int            `json:"window"`
	Horizon   int            `json:"horizon"`
	// AsOf is the last date used. From and To choose the days that a backtest scores.
	AsOf *data.Date `json:"as-of"`
	From *data.Date `json:"from"`
	To   *data.Date `json:"to"`
	// Tests are all by default, and the basic ones beyond 100 portfolios.
	Tests []backtest.Test `json:"tests"`
	// Forecasts and Explain ask, beyond 100 portfolios too, for the daily forecasts
	// and for the contributions and stress periods.
	Forecasts bool `json:"forecasts"`
	Explain   bool `json:"explain"`

	// MaxAge is how many calendar days the last price may lie before AsOf, or else today.
	MaxAge *int `json:"max-age"`
	// Limits are written [PORTFOLIO/]MEASURE[@LEVEL][@METHOD]=BOUND, in money or with a % sign.
	Limits []string `json:"limit"`

	Seed uint64 `json:"seed"`
	// Workers is the number of cores to use, and ShardSize the portfolios in a
	// shard. Zero chooses. Neither changes a result.
	Workers   int `json:"workers"`
	ShardSize int `json:"shard-size"`
	// Allocator is Arrow's default if nil.
	Allocator memory.Allocator `json:"-"`
}

// Defaults returns the settings of a run without flags.
func Defaults() Settings {
	return Settings{
		Missing: ingest.Fill, Splits: ingest.AutoSplits, ReturnType: data.LogReturns, Concentration: 1,
		Methods:  []string{"parametric", "historical", "fhs", "mc", "is", "dmm", "iqae"},
		Measures: []loss.Measure{loss.VaR, loss.ES}, Levels: []loss.Level{0.95, 0.99},
		Window: 250, Horizon: 1, Seed: 1,
	}
}

const (
	// detailedPortfolios is how many portfolios get every table and test unasked.
	detailedPortfolios = 100
	maxPortfolios      = 1_000_000_000
	maxShardSize       = 1_000_000
	maxWorkers         = 4096
)

// InputError is a fault in the settings or in a file that they name. Trying again will not help.
type InputError struct{ Err error }

func (e InputError) Error() string { return e.Err.Error() }
func (e InputError) Unwrap() error { return e.Err }

func (s Settings) validate() error {
	sources := 0
	for _, given := range []bool{len(s.Weights) > 0, s.Portfolio != "", s.Random != 0} {
		if given {
			sources++
		}
	}
	switch {
	case sources > 1:
		return errors.New("--weights, --portfolio and --random exclude one another; give one")
	case s.Random < 0 || s.Random > maxPortfolios:
		return fmt.Errorf("--random %d is out of range; use 1 to %d", s.Random, maxPortfolios)
	case !(s.Value >= 0 && s.Value < 1e100):
		return fmt.Errorf("--value %v is not an amount of money; give a positive number, and shorts negative weights", s.Value)
	case s.Window < 2:
		return fmt.Errorf("--window %d is too short; use at least 2 days, such as 250", s.Window)
	case s.Horizon < 1 || s.Horizon >= s.Window:
		return fmt.Errorf("--horizon %d is out of range; use at least 1 day, and fewer than the window's %d", s.Horizon, s.Window)
	case s.From != nil && s.To != nil && *s.From > *s.To:
		return fmt.Errorf("--from %v is after --to %v; swap them", s.From, s.To)
	case s.ReturnType != data.LogReturns && s.ReturnType != data.SimpleReturns:
		return fmt.Errorf("--return-type is %q; use log or simple", s.ReturnType)
	case s.MaxAge != nil && *s.MaxAge < 0:
		return fmt.Errorf("--max-age %d is negative; give a number of days, such as 4", *s.MaxAge)
	case s.Workers < 0 || s.Workers > maxWorkers:
		return fmt.Errorf("--workers %d is out of range; use 1 to %d", s.Workers, maxWorkers)
	case s.ShardSize < 0 || s.ShardSize > maxShardSize:
		return fmt.Errorf("--shard-size %d is out of range; use 1 to %d", s.ShardSize, maxShardSize)
	}
	return cmp.Or(s.Reading().Validate(), checkList("--levels", s.Levels), checkList("--measures", s.Measures), s.validateAsks(), checkTests(s.Tests))
}

// checkList refuses an empty list, and a repeat, which would give rows that cannot be told apart.
func checkList[T comparable](flag string, items []T) error {
	for i, item := range items {
		if slices.Contains(items[:i], item) {
			return fmt.Errorf("%s has %v twice; give it once", flag, item)
		}
	}
	if len(items) == 0 {
		return fmt.Errorf("%s is empty; give at least one", flag)
	}
	return nil
}

func checkTests(tests []backtest.Test) error {
	for _, test := range tests {
		if !slices.Contains(backtest.AllTests(), test) {
			return fmt.Errorf("--tests: unknown test %q; use any of %v", test, backtest.AllTests())
		}
	}
	if len(tests) == 0 {
		return nil
	}
	return checkList("--tests", tests)
}

func (s Settings) validateAsks() error {
	for _, ask := range s.asks(s.Measures, s.Measures) {
		if err := ask.Level.Validate(); err != nil {
			return fmt.Errorf("--levels: %w", err)
		}
		if err := ask.Validate(); err != nil {
			return fmt.Errorf("--measures or --rvar-upper: %w", err)
		}
	}
	return nil
}

// asks lists, level by level, the wanted measures that are on offer.
func (s Settings) asks(wanted, offered []loss.Measure) (asks []loss.Ask) {
	for _, level := range s.Levels {
		for _, measure := range wanted {
			if ask := (loss.Ask{Measure: measure, Level: level}); slices.Contains(offered, measure) {
				if measure == loss.RVaR {
					ask.Upper = s.RVaRUpper
				}
				asks = append(asks, ask)
			}
		}
	}
	return asks
}

// Reading returns the settings that say how files are read.
func (s Settings) Reading() ingest.Options {
	return ingest.Options{
		AsOf: s.AsOf, Missing: s.Missing, Splits: s.Splits, DateOrder: s.DateOrder,
		DateColumn: s.DateColumn, PriceColumn: s.PriceColumn, Actions: s.Actions, Allocator: s.Allocator,
	}
}

func (s Settings) workers() int { return cmp.Or(s.Workers, runtime.GOMAXPROCS(0)) }

func (s Settings) allocator() memory.Allocator {
	if s.Allocator == nil {
		return memory.DefaultAllocator
	}
	return s.Allocator
}

func (s Settings) tests(portfolios int) []backtest.Test {
	switch {
	case len(s.Tests) > 0:
		return s.Tests
	case portfolios > detailedPortfolios:
		return backtest.BasicTests()
	}
	return backtest.AllTests()
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
