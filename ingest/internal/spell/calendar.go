package spell

import (
	"fmt"
	"time"

	"github.com/tailrisk/tailrisk/data"
)

// Dates works out from all of a file's stamps how to read each one.
type Dates struct {
	dmy, mdy, ymd    reading
	doubtful         string // a date that is one day as dmy and another as mdy
	sundays, fridays int    // of the stamps late in the day
}

// reading is what becomes of the loose stamps in one order.
type reading struct {
	valid       int
	example     string // a date that has no other reading
	first, last data.Date
}

func (r *reading) see(stamp Stamp, order Order) (data.Date, bool) {
	date, ok := stamp.Date(order)
	if ok {
		if r.valid++; r.valid == 1 {
			r.first, r.last = date, date
		}
		r.first, r.last = min(r.first, date), max(r.last, date)
	}
	return date, ok
}

// See takes note of a stamp, and of its text for messages.
func (d *Dates) See(stamp Stamp, text string) {
	if !stamp.loose {
		d.seeWeekday(stamp)
		return
	}
	dayFirst, dmy := d.dmy.see(stamp, DMY)
	monthFirst, mdy := d.mdy.see(stamp, MDY)
	d.ymd.see(stamp, YMD)
	switch {
	case dmy && !mdy:
		d.dmy.example = text
	case mdy && !dmy:
		d.mdy.example = text
	case dmy && dayFirst != monthFirst && d.doubtful == "":
		d.doubtful = text
	}
}

func (d *Dates) seeWeekday(stamp Stamp) {
	if date, ok := stamp.Date(YMD); ok && stamp.late() {
		switch date.Time().Weekday() {
		case time.Sunday:
			d.sundays++
		case time.Friday:
			d.fridays++
		}
	}
}

// late reports whether it may already be the next day at an exchange further east.
func (s Stamp) late() bool {
	const sydneyMidnight = 13 * 3600
	return !s.eastern && s.Clock >= sydneyMidnight
}

// Calendar turns one file's stamps into the exchange's dates.
type Calendar struct {
	order    Order
	eastward bool // late stamps run from Sunday to Thursday, so each belongs to the next day
}

// Calendar settles the order of the dates. The stated order, if there is one,
// decides only for a file whose own dates do not.
func (d *Dates) Calendar(stated Order) (Calendar, error) {
	calendar := Calendar{order: DMY, eastward: d.sundays > 2*d.fridays}
	dayFirst, monthFirst := d.dmy.example != "", d.mdy.example != ""
	switch {
	case stated == "" && d.yearFirst():
		calendar.order = YMD
	case dayFirst && monthFirst:
		return calendar, fmt.Errorf("it mixes day-first dates (%s) with month-first ones (%s); write them all in one way", d.dmy.example, d.mdy.example)
	case monthFirst:
		calendar.order = MDY
	case dayFirst:
	case stated != "":
		calendar.order = stated
	case d.doubtful != "":
		return calendar, fmt.Errorf("no date shows whether %s has the day or the month first; pass --date-order dmy or --date-order mdy", d.doubtful)
	}
	return calendar, nil
}

// yearFirst reports whether dates such as 24-01-15 are a run of days when the
// year is first, and are scattered over years when it is last.
func (d *Dates) yearFirst() bool {
	beats := func(r reading) bool {
		return d.ymd.valid > r.valid || d.ymd.valid == r.valid && d.ymd.last-d.ymd.first < r.last-r.first
	}
	const enough = 3
	return d.ymd.valid >= enough && beats(d.dmy) && beats(d.mdy)
}

// Date returns the stamp's date at the exchange.
func (c Calendar) Date(stamp Stamp) (data.Date, bool) {
	date, ok := stamp.Date(c.order)
	if c.Moves(stamp) {
		date++
	}
	return date, ok
}

// Moves reports whether the stamp is taken as a time of the exchange's next day.
func (c Calendar) Moves(stamp Stamp) bool { return c.eastward && stamp.late() }
