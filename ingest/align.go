package ingest

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tailrisk/tailrisk/data"
)

// longestFill is how many trading days a price may be carried forward.
const longestFill = 5

// aligned is prices on common dates. Every column ends on the last date.
type aligned struct {
	dates     []data.Date
	symbols   []string
	columns   [][]float64
	lastClose []float64
	starts    map[string]data.Date // of the gaps that cut histories short
}

// day is a date on which some symbol has a price.
type day struct {
	date           data.Date
	traded, listed int
}

func (d day) kept(mode Missing) bool {
	if mode == Drop {
		return d.traded == d.listed
	}
	return 2*d.traded > d.listed
}

func align(ctx context.Context, histories []*history, o Options, found *findings) (*aligned, error) {
	days := daysOf(histories)
	end := days[len(days)-1].date
	if err := refuseStopped(histories, end, o.AsOf); err != nil {
		return nil, err
	}
	a := &aligned{starts: map[string]data.Date{}}
	for _, d := range days {
		if d.kept(o.Missing) {
			a.dates = append(a.dates, d.date)
		}
	}
	if err := refuseSparse(histories); err != nil {
		return nil, err
	}
	if len(a.dates) == 0 {
		return nil, fmt.Errorf("%s have no date in common; check their dates with tailrisk prices", symbolsOf(histories))
	}
	reportCalendar(days, a.dates, o.Missing, found)
	for _, h := range histories {
		if err := a.add(h, found); err != nil {
			return nil, err
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	a.doubtHolidays(found)
	return a, nil
}

// doubtHolidays reports the dates on which none of several prices moves: holidays that someone filled in.
func (a *aligned) doubtHolidays(found *findings) {
	const several = 3
	var still []data.Date
	for i, date := range a.dates {
		back, unchanged := len(a.dates)-i, 0
		moves := slices.ContainsFunc(a.columns, func(column []float64) bool {
			day := len(column) - back
			if day < 1 {
				return false
			}
			unchanged++
			return column[day] != column[day-1]
		})
		if !moves && unchanged >= several {
			still = append(still, date)
		}
	}
	if n := len(still); n > 0 {
		found.warn("", still[0], kindStale, "no price changes%s, as on a holiday that was filled in; such days understate risk", through(n, still[n-1]))
	}
}

// daysOf counts who trades on each date. A symbol is listed from its first price on.
func daysOf(histories []*history) (days []day) {
	first, last := histories[0].quotes[0].Date, histories[0].last().Date
	for _, h := range histories {
		first, last = min(first, h.quotes[0].Date), max(last, h.last().Date)
	}
	all := make([]day, last-first+1)
	for _, h := range histories {
		all[h.quotes[0].Date-first].listed++
		for _, q := range h.quotes {
			all[q.Date-first].traded++
		}
	}
	listed := 0
	for i, d := range all {
		if listed += d.listed; d.traded > 0 {
			days = append(days, day{first + data.Date(i), d.traded, listed})
		}
	}
	return days
}

func isWeekend(date data.Date) bool {
	weekday := date.Time().Weekday()
	return weekday == time.Saturday || weekday == time.Sunday
}

// tooOld reports whether more weekdays lie between a price and a date than may be filled.
func tooOld(price, date data.Date) bool {
	weekdays := 0
	for d := price + 1; d <= date && weekdays <= longestFill; d++ {
		if !isWeekend(d) {
			weekdays++
		}
	}
	return weekdays > longestFill
}

func refuseStopped(histories []*history, end data.Date, asOf *data.Date) error {
	if asOf != nil {
		if tooOld(end, *asOf) {
			return fmt.Errorf("--as-of is %v, but the prices of %s stop on %v; add later prices, or pass --as-of %v", *asOf, symbolsOf(histories), end, end)
		}
		end = *asOf
	}
	stopped := slices.DeleteFunc(slices.Clone(histories), func(h *history) bool { return !tooOld(h.last().Date, end) })
	if len(stopped) == 0 {
		return nil
	}
	err := stoppedError(stopped[0].symbol, stopped[0].last().Date, end)
	if len(stopped) > 1 {
		err = fmt.Errorf("%w (these stop early too: %s)", err, symbolsOf(stopped[1:]))
	}
	return err
}

func stoppedError(symbol string, last, end data.Date) error {
	return fmt.Errorf("the prices of %s stop on %v, before the as-of date %v; add later prices, leave it out of the holdings, or pass --as-of %v", symbol, last, end, last)
}

func symbolsOf(histories []*history) string {
	var symbols []string
	for _, h := range histories {
		symbols = append(symbols, h.symbol)
	}
	return listOf(symbols)
}

// refuseSparse refuses weekly and monthly prices, whose risk would pass for a day's.
func refuseSparse(histories []*history) error {
	const longWeekend = 4
	for _, h := range histories {
		far := 0
		for i, q := range h.quotes[1:] {
			if q.Date-h.quotes[i].Date > longWeekend {
				far++
			}
		}
		if far > 2 && 2*far > len(h.quotes) {
			return fmt.Errorf("%s: the prices of %s are not daily, with %d from %v to %v; use daily prices, or check --date-order",
				h.last().source.place, h.symbol, len(h.quotes), h.quotes[0].Date, h.last().Date)
		}
	}
	return nil
}

// reportCalendar reports the dates that were dropped, and the long breaks between those kept.
func reportCalendar(days []day, kept []data.Date, mode Missing, found *findings) {
	var weekends []data.Date
	eachRun(len(days), func(i int) bool { return !days[i].kept(mode) }, func(from, to int) {
		run := days[from:to]
		if !slices.ContainsFunc(run, func(d day) bool { return !isWeekend(d.date) }) {
			for _, d := range run {
				weekends = append(weekends, d.date)
			}
			return
		}
		found.warn("", run[0].date, kindDropped, "only %d of %d symbols have a price, so the date was left out%s",
			run[0].traded, run[0].listed, through(len(run), run[len(run)-1].date))
	})
	if n := len(weekends); n > 0 {
		found.note("", weekends[0], kindDropped, "weekends on which only some symbols trade were left out%s", through(n, weekends[n-1]))
	}
	for i := 1; i < len(kept); i++ {
		if gap := kept[i] - kept[i-1]; gap > longestBreak {
			found.warn("", kept[i], kindLongGap, "the date before is %v, so one return spans %d days", kept[i-1], gap)
		}
	}
}

// add lays a history on the dates. After a gap too long to fill, the history starts afresh.
func (a *aligned) add(h *history, found *findings) error {
	var (
		column []float64
		filled []bool
		latest quote
		rest   = h.quotes
		missed int
	)
	for _, date := range a.dates {
		for len(rest) > 0 && rest[0].Date <= date {
			if missed > longestFill {
				found.warn(h.symbol, rest[0].Date, kindLongGap, "there is no price on the %d trading days after %v, too many to fill, so its history starts here; "+
					"--missing drop keeps the earlier prices", missed, latest.Date)
				a.starts[h.symbol], column, filled = rest[0].Date, nil, nil
			}
			latest, rest, missed = rest[0], rest[1:], 0
		}
		if latest.source == nil {
			continue
		}
		if latest.Date != date {
			missed++
		}
		column, filled = append(column, latest.Price*latest.scale), append(filled, missed > 0)
	}
	end := a.dates[len(a.dates)-1]
	if len(column) == 0 {
		return fmt.Errorf("the prices of %s start on %v, after the last date that the symbols have in common, %v; leave it out of the holdings", h.symbol, h.quotes[0].Date, end)
	}
	// The last day weighs most in tomorrow's risk, so a price that may only be late is not filled.
	if missed > longestFill || missed > 0 && !h.goesOn && len(rest) == 0 {
		return stoppedError(h.symbol, latest.Date, end)
	}
	dates := a.dates[len(a.dates)-len(column):]
	if days := len(filled); days >= 50 {
		if carried := len(slices.DeleteFunc(slices.Clone(filled), func(f bool) bool { return !f })); 10*carried > days {
			found.warn(h.symbol, dates[0], kindAssumed, "it has no price on %d of the %d dates on which most held symbols trade, and those count as days without a move, "+
				"so its risk is UNDERSTATED; pass --missing drop, or run it apart from the symbols that trade more often", carried, days)
		}
	}
	eachRun(len(filled), func(i int) bool { return filled[i] }, func(from, to int) {
		found.warn(h.symbol, dates[from], kindFilled, "there is no price, so the last one was carried forward%s", through(to-from, dates[to-1]))
	})
	if math.IsNaN(latest.Close) {
		latest.Close = latest.Price
	}
	a.symbols, a.columns, a.lastClose = append(a.symbols, h.symbol), append(a.columns, column), append(a.lastClose, latest.Close)
	return nil
}
