package study

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/quantum"
)

// series is the trials of one setup, and the value that they aim at.
type series struct {
	exact  float64
	trials []quantum.Detail
}

// figure is a number that every trial has.
type figure func(quantum.Detail) float64

func value(d quantum.Detail) float64 { return d.Value }
func calls(d quantum.Detail) float64 { return float64(d.Cost.OracleCalls + int64(d.Cost.Samples)) }

// estimationError leaves out the error of the grid and the loader.
func estimationError(d quantum.Detail) float64 { return math.Abs(d.Value - d.Exact) }

func (s series) absoluteError(d quantum.Detail) float64 { return math.Abs(d.Value - s.exact) }

func (s series) all(f figure) []float64 { return column(s.trials, f) }
func (s series) mean(f figure) float64  { return stat.Mean(s.all(f), nil) }
func (s series) mae() float64           { return s.mean(s.absoluteError) }

// loaded is the measure of the distribution on the register, which is the same in every trial.
func (s series) loaded() float64 { return s.trials[0].Exact }

func (s series) sd(f figure) results.Maybe[float64] {
	return results.When(len(s.trials) > 1, stat.StdDev(s.all(f), nil))
}

func (s series) share(holds func(quantum.Detail) bool) float64 {
	return float64(len(where(s.trials, holds))) / float64(len(s.trials))
}

func column[Row, T any](rows []Row, f func(Row) T) []T {
	values := make([]T, len(rows))
	for i, row := range rows {
		values[i] = f(row)
	}
	return values
}

func where[Row any](rows []Row, keep func(Row) bool) []Row {
	return slices.DeleteFunc(slices.Clone(rows), func(row Row) bool { return !keep(row) })
}

func meanOf[Row any](rows []Row, f func(Row) float64) float64 { return stat.Mean(column(rows, f), nil) }

// groups splits rows by a key, in the order in which the keys first appear.
func groups[Row any, Key comparable](rows []Row, key func(Row) Key) (split [][]Row) {
	places := map[Key]int{}
	for _, row := range rows {
		if _, seen := places[key(row)]; !seen {
			places[key(row)], split = len(split), append(split, nil)
		}
		split[places[key(row)]] = append(split[places[key(row)]], row)
	}
	return split
}

// powerLaw is the least-squares line through the logarithms of errors and their costs.
type powerLaw struct {
	intercept float64
	// slope is null without two different costs whose errors are above zero.
	slope             results.Maybe[float64]
	cheapest, dearest float64
}

func fitPowerLaw(curve []series) powerLaw {
	// An estimate can be exact but for rounding, as when a VaR lies on a bin's edge.
	const rounding = 1e-14
	curve = where(curve, func(s series) bool { return s.mae() > rounding && s.mean(calls) > 0 })
	costs := column(curve, func(s series) float64 { return s.mean(calls) })
	if len(curve) < 2 || slices.Min(costs) == slices.Max(costs) {
		return powerLaw{}
	}
	intercept, slope := stat.LinearRegression(column(costs, math.Log), column(curve, func(s series) float64 { return math.Log(s.mae()) }), nil, false)
	return powerLaw{intercept, results.Some(slope), slices.Min(costs), slices.Max(costs)}
}

func (p powerLaw) at(cost float64) float64 {
	return math.Exp(p.intercept + p.slope.Value*math.Log(cost))
}

// measured says that a cost lies within the fit, so that nothing is extrapolated.
func (p powerLaw) measured(cost float64) bool { return cost >= p.cheapest && cost <= p.dearest }

// overtakes returns the cost past which p is below the other, if it is steeper
// and gets there at a cost that can be counted.
func (p powerLaw) overtakes(other powerLaw) results.Maybe[float64] {
	cost := math.Exp((p.intercept - other.intercept) / (other.slope.Value - p.slope.Value))
	return results.When(p.slope.Valid && other.slope.Valid && p.slope.Value < other.slope.Value && cost < math.MaxInt64, max(cost, 1))
}

// about writes a count to two significant digits, as in 41,000.
func about(count float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(count, 'g', 2, 64), 64)
	digits := strconv.FormatFloat(rounded, 'f', 0, 64)
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// between writes the least and the greatest of some counts, or one if they read the same.
func between(counts []float64) string {
	return strings.Join(slices.Compact([]string{about(slices.Min(counts)), about(slices.Max(counts))}), " to ")
}

// listed writes "a, b and c".
func listed(items []string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}

func upTo(first, last int) (numbers []int) {
	for n := first; n <= last; n++ {
		numbers = append(numbers, n)
	}
	return numbers
}
