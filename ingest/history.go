package ingest

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tailrisk/tailrisk/data"
)

// history is the quotes of one symbol.
type history struct {
	symbol, alias string
	quotes        []quote
	// goesOn is set if there are rows after the as-of date, so that a gap on that date is no stop.
	goesOn bool
}

func (h *history) last() quote { return h.quotes[len(h.quotes)-1] }

// major reports whether the symbol ever traded outside NSE's minor series.
func (h *history) major() bool {
	return slices.ContainsFunc(h.quotes, func(q quote) bool { return !q.minor })
}

// clean sorts the quotes by date, and drops those that are faulty or repeated.
func (h *history) clean(found *findings) error {
	slices.SortStableFunc(h.quotes, func(a, b quote) int { return cmp.Compare(a.Date, b.Date) })
	if err := h.refuseIntraday(); err != nil {
		return err
	}
	if err := h.dropFaults(found); err != nil {
		return err
	}
	if err := h.dropRepeats(found); err != nil {
		return err
	}
	for i := 1; i < len(h.quotes); i++ {
		if a, b := h.quotes[i-1].source, h.quotes[i].source; a.adjusted != b.adjusted {
			found.warn(h.symbol, h.quotes[i].Date, kindAssumed, "%s of %s follows %s of %s, but only one of them is adjusted", b.column, b.place, a.column, a.place)
			break
		}
	}
	return nil
}

// refuseIntraday lets one day have two times, since a download may end with the latest trade.
func (h *history) refuseIntraday() error {
	seen := 0
	for i := 1; i < len(h.quotes); i++ {
		a, b := h.quotes[i-1], h.quotes[i]
		if a.Date == b.Date && a.source == b.source && a.clock != b.clock {
			if seen++; seen > 1 || len(h.quotes) == 2 {
				return fmt.Errorf("%s: %s has intraday bars, several on %v; tailrisk needs one bar a day, so export daily prices", b.place(), h.symbol, b.Date)
			}
		}
	}
	return nil
}

func (h *history) dropFaults(found *findings) error {
	var bad []quote
	good := 0
	for _, q := range h.quotes {
		if q.fault == nil {
			good++
		} else if q.fault.kind != kindNoPrice && (good > 0 || q.fault.detail != `"0" is not a price`) {
			bad = append(bad, q)
		}
	}
	if len(bad) > 0 && (good == 0 || tooMany(len(bad), len(h.quotes))) {
		return fmt.Errorf("%s: %s, and so it is in %d of the %d rows of %s; prices must be positive numbers, so correct them or pick another column with --price-column",
			bad[0].place(), bad[0].fault.detail, len(bad), len(h.quotes), h.symbol)
	}
	for _, kind := range []string{kindBadRow, kindBadPrice, kindNoPrice} {
		eachRun(len(h.quotes), func(i int) bool { return h.quotes[i].fault != nil && h.quotes[i].fault.kind == kind }, func(from, to int) {
			q := h.quotes[from]
			found.warn(h.symbol, q.Date, kind, "%s: %s; the row was left out%s", q.place(), q.fault.detail, through(to-from, h.quotes[to-1].Date))
		})
	}
	h.quotes = slices.DeleteFunc(h.quotes, func(q quote) bool { return q.fault != nil })
	return nil
}

func (h *history) dropRepeats(found *findings) error {
	const rounding = 1e-6 // two downloads of an adjusted close differ in float32's last digits
	var repeats []data.Date
	kept := h.quotes[:0]
	for _, q := range h.quotes {
		if len(kept) == 0 || kept[len(kept)-1].Date != q.Date {
			kept = append(kept, q)
			continue
		}
		switch first := &kept[len(kept)-1]; {
		case first.minor != q.minor:
			if first.minor {
				*first = q
			}
		case math.Abs(q.Price/first.Price-1) > rounding:
			return fmt.Errorf("%s has two prices on %v: %v in %s and %v in %s; remove one of them, or if they are of different things, name those in a column headed symbol",
				h.symbol, q.Date, first.Price, first.place(), q.Price, q.place())
		default:
			repeats = append(repeats, q.Date)
		}
	}
	if h.quotes = kept; len(repeats) > 0 {
		found.note(h.symbol, repeats[0], kindRepeat, "a date that comes again with the same price counts once%s", through(len(repeats), repeats[len(repeats)-1]))
	}
	return nil
}

// staleDays is how many unchanged prices in a row are too many to believe.
const staleDays = 5

// doubt reports runs of unchanged prices and of days without trades.
func (h *history) doubt(found *findings) {
	q := h.quotes
	eachRun(len(q), func(i int) bool { return i > 0 && q[i].Price == q[i-1].Price }, func(from, to int) {
		if to-from >= staleDays {
			found.warn(h.symbol, q[from].Date, kindStale, "the price does not change%s, which understates risk", through(to-from, q[to-1].Date))
		}
	})
	if !slices.ContainsFunc(q, func(q quote) bool { return q.Volume > 0 }) {
		return // indices and currencies have no volume
	}
	eachRun(len(q), func(i int) bool { return q[i].Volume == 0 }, func(from, to int) {
		found.warn(h.symbol, q[from].Date, kindZeroVolume, "the volume is zero%s; the price was kept", through(to-from, q[to-1].Date))
	})
}

// backAdjusted returns the bars scaled so that the last price is as quoted.
func (h *history) backAdjusted() []data.Bar {
	bars := make([]data.Bar, len(h.quotes))
	for i, q := range h.quotes {
		bars[i] = q.Bar
		bars[i].Price = q.Price * (q.scale / h.last().scale)
	}
	return bars
}
