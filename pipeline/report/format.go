package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tailrisk/tailrisk/data"
	"github.com/tailrisk/tailrisk/data/results"
)

// missing stands for a null.
const missing = "–"

// units says how a page writes a loss: as a percentage of the portfolio's value
// unless it is plain, and also as an amount if money is known.
type units struct{ plain, money bool }

func (u units) loss(x float64) string {
	if u.plain {
		return number(x)
	}
	return percent(x)
}

func (u units) amount(x float64) string {
	if !u.money {
		return ""
	}
	if math.Abs(x) >= 100 {
		return fixed(x, 0)
	}
	return fixed(x, max(2, decimalsFor(x, 2)))
}

// both writes a loss for a sentence.
func (u units) both(x, amount float64) string {
	if u.money {
		return fmt.Sprintf("%s (%s)", u.amount(amount), u.loss(x))
	}
	return u.loss(x)
}

func (u units) lossAxis(what string) string {
	if u.plain {
		return what + ", in the units of the input"
	}
	return what + ", % of value"
}

// decimalsFor returns how many decimals show that many significant digits.
func decimalsFor(x float64, digits int) int {
	if x == 0 {
		return 0
	}
	return digits - 1 - int(math.Floor(math.Log10(math.Abs(x))))
}

// fixed writes a number with thousands apart and a true minus sign.
func fixed(x float64, decimals int) string {
	text := strconv.FormatFloat(math.Abs(x), 'f', max(decimals, 0), 64)
	if decimals > 8 || math.Abs(x) >= 1e15 {
		text = strconv.FormatFloat(math.Abs(x), 'e', 2, 64)
	} else {
		for at := strings.IndexByte(text+".", '.') - 3; at > 0; at -= 3 {
			text = text[:at] + "," + text[at:]
		}
	}
	if x < 0 {
		return "−" + text
	}
	return text
}

// number keeps four significant digits, and every digit before the point.
func number(x float64) string { return fixed(x, decimalsFor(x, 4)) }

// short is number without trailing zeros.
func short(x float64) string {
	text := number(x)
	if strings.Contains(text, ".") && !strings.Contains(text, "e") {
		return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return text
}

// asShown rounds a fraction to the digits that percent shows: hundredths of a
// percent, but at least two significant digits and at most five.
func asShown(x float64) float64 {
	if size := math.Abs(x); size >= 0.001 && size < 10 || size < 1e-100 {
		return math.Round(x*1e4) / 1e4
	}
	scale := math.Pow10(min(max(4, decimalsFor(x, 2)), decimalsFor(x, 5)))
	return math.Round(x*scale) / scale
}

func percent(x float64) string {
	x = 100 * asShown(x)
	decimals := max(2, decimalsFor(x, 2))
	if math.Abs(x) >= 1000 {
		decimals = decimalsFor(x, 5)
	}
	return fixed(x, decimals) + "%"
}

// share writes a part of a count, and never rounds it to none or all.
func share(part, whole int) string {
	switch x := 100 * float64(part) / float64(max(whole, 1)); {
	case x > 0 && x < 0.05:
		return "<0.1%"
	case x >= 99.95 && x < 100:
		return ">99.9%"
	default:
		return fixed(x, 1) + "%"
	}
}

// pValue adds decimals rather than let a p-value above 5% look like 5%.
func pValue(p float64) string {
	switch {
	case p < 0.001:
		return "<0.001"
	case p > 0.05 && p < 0.0505:
		return fixed(p, decimalsFor(p-0.05, 1))
	}
	return fixed(p, 3)
}

func whole[N int | int64](n N) string { return fixed(float64(n), 0) }

func counted[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return whole(n) + " " + noun
}

func maybe[T results.Cell](m results.Maybe[T], format func(T) string) string {
	if !m.Valid {
		return missing
	}
	return format(m.Value)
}

func levelName(level float64) string { return strconv.FormatFloat(100*level, 'g', 10, 64) + "%" }

func longDate(d data.Date) string { return d.Time().Format("2\u00a0Jan\u00a02006") }

func span(from, to string) string {
	if from == to {
		return from
	}
	return from + " to " + to
}

const valueAtRisk, shortfall = "var", "es"

var measureNames = map[string]string{valueAtRisk: "VaR", shortfall: "ES", "rvar": "range VaR"}

func measureName(measure string, level float64) string {
	return levelName(level) + " " + cmp.Or(measureNames[measure], measure)
}

// listOf joins names as a sentence does.
func listOf(names []string) string {
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return strings.Join(names, "")
}

// distinct returns the rows' keys in the order in which they first appear.
func distinct[Row any, Key comparable](rows []Row, key func(Row) Key) (keys []Key) {
	seen := map[Key]bool{}
	for _, row := range rows {
		if k := key(row); !seen[k] {
			seen[k], keys = true, append(keys, k)
		}
	}
	return keys
}

func filter[Row any](rows []Row, keep func(Row) bool) (kept []Row) {
	for _, row := range rows {
		if keep(row) {
			kept = append(kept, row)
		}
	}
	return kept
}

func find[Row any](rows []Row, matches func(Row) bool) (row Row, found bool) {
	if i := slices.IndexFunc(rows, matches); i >= 0 {
		return rows[i], true
	}
	return row, false
}
