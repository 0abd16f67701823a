package cli

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/tailrisk/tailrisk/backtest"
	"github.com/tailrisk/tailrisk/data"
	"github.com/tailrisk/tailrisk/ingest"
	"github.com/tailrisk/tailrisk/pipeline"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// Prices adds the flags that choose, align and cut the prices.
func (f Flags) Prices(s *pipeline.Settings) {
	f.Repeated("prices", &s.Prices, "a `path`: file, folder or glob; repeatable (default: a synthetic sample market)")
	f.valueOf("prices").path = true
	f.Date("as-of", &s.AsOf, "use no price after this day (default: the last)")
	Choice(f, "missing", &s.Missing, "what to do on days that only some symbols have", ingest.Fill, ingest.Drop)
	Choice(f, "return-type", &s.ReturnType, "the kind of daily returns", data.LogReturns, data.SimpleReturns)
	f.Reading(s)
}

// Reading adds the flags that settle what a price file leaves open.
func (f Flags) Reading(s *pipeline.Settings) {
	Choice(f, "splits", &s.Splits, "what to do with a gap that looks like a split", ingest.AutoSplits, ingest.AdjustSplits, ingest.KeepSplits)
	f.Path("actions", &s.Actions, "a `file` of known splits and dividends")
	f.DateOrder(&s.DateOrder)
	Var(f, "date-column", &s.DateColumn, Text, "the `name` or number of the date column (default: inferred)")
	Var(f, "price-column", &s.PriceColumn, Text, "the `name` or number of the price column (default: inferred)")
}

// DateOrder adds --date-order.
func (f Flags) DateOrder(order *ingest.DateOrder) {
	Choice(f, "date-order", order, "how to read 01/02/2024 (default: inferred)", ingest.DayFirst, ingest.MonthFirst)
}

// Holdings adds the flags that give a user's own portfolios.
func (f Flags) Holdings(s *pipeline.Settings) {
	List(f, "weights", &s.Weights, Text, "one portfolio, as in `A=0.6,B=0.4` (default: equal weights)")
	f.Path("portfolio", &s.Portfolio, "a `file` with symbol, and weight, quantity or value")
}

// Random adds the flags that draw portfolios.
func (f Flags) Random(s *pipeline.Settings) {
	f.Count("random", &s.Random, "draw this many Dirichlet portfolios")
	f.Count("min-holdings", &s.MinHoldings, "the fewest holdings of a random portfolio (default 3)")
	f.Count("max-holdings", &s.MaxHoldings, "the most holdings of a random portfolio (default 10)")
	Var(f, "concentration", &s.Concentration, ParsePositive, "the Dirichlet `alpha`; a small one gives uneven weights")
	f.Count("shard-size", &s.ShardSize, "portfolios in a shard of a long job (default: chosen)")
}

// Value adds --value.
func (f Flags) Value(s *pipeline.Settings) {
	Var(f, "value", &s.Value, ParsePositive, "the `money` in each portfolio (default: its gross exposure, or 1)")
}

// Methods adds --methods.
func (f Flags) Methods(methods *[]string) {
	names, summaries := pipeline.MethodNames()
	List(f, "methods", methods, Text, "a `list` of NAME[:key=value]...; names: "+strings.Join(names, " "))
	f.Complete("methods", names, summaries)
}

// Measures adds --measures and --rvar-upper.
func (f Flags) Measures(s *pipeline.Settings) {
	List(f, "measures", &s.Measures, loss.ParseMeasure, "a `list` of var, es, expectile, rvar")
	f.Complete("measures", words(loss.AllMeasures()), nil)
	Var(f, "rvar-upper", &s.RVaRUpper, loss.ParseLevel, "the `level` at which rvar's range ends (default: 9/10 of the tail)")
}

// Levels adds --levels.
func (f Flags) Levels(levels *[]loss.Level) {
	List(f, "levels", levels, loss.ParseLevel, "a `list` of confidence levels, as 0.99, 99 or 99%")
}

// Window adds --window and --horizon.
func (f Flags) Window(s *pipeline.Settings) {
	f.Count("window", &s.Window, "trading days that a forecast rests on")
	f.Count("horizon", &s.Horizon, "trading days that a forecast covers")
}

// Tests adds --tests.
func (f Flags) Tests(tests *[]backtest.Test) {
	List(f, "tests", tests, backtest.ParseTest, "a `list` of backtests (default: all, or six beyond 100 portfolios)")
	f.Complete("tests", words(backtest.AllTests()), nil)
}

// Seed adds --seed.
func (f Flags) Seed(seed *uint64) {
	Var(f, "seed", seed, func(text string) (uint64, error) {
		number, err := strconv.ParseUint(text, 10, 64)
		if err != nil {
			err = fmt.Errorf("%q is not a seed; give a whole number from 0 to %d", text, uint64(math.MaxUint64))
		}
		return number, err
	}, "the `number` that keys every random draw")
}

// Stated adds --returns and --losses.
func (f Flags) Stated(stated *pipeline.Stated) {
	Var(f, "returns", &stated.Returns, Text, "the `distribution` of the return, such as normal:mean=0.15:sd=0.2")
	Var(f, "losses", &stated.Losses, Text, "the `distribution` of the loss, such as lognormal:mu=0:sigma=0.5")
}

// Out adds --out.
func (f Flags) Out(dir *string) {
	f.Path("out", dir, "write the tables and the report to this `folder`")
}

func words[T ~string](names []T) (words []string) {
	for _, name := range names {
		words = append(words, string(name))
	}
	return words
}
