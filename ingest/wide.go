package ingest

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/tailrisk/tailrisk/ingest/internal/spell"
	"github.com/tailrisk/tailrisk/ingest/internal/table"
)

var (
	ticker    = regexp.MustCompile(`^\^?[A-Z0-9&=-]+(\.[A-Z]{1,2})?$`)
	rowNumber = regexp.MustCompile(`^(|unnamed\d+|indexlevel\d+|sno|srno|slno)$`)
	derived   = regexp.MustCompile(`(?i)^(.+?)[ _.](?:log.?|daily.?|pct.?)?(?:returns?|ret|change|chg|pct)$|^(?:returns?|ret)[ _.](.+)$`) // AAPL_return
)

// headedByTickers reports whether the headings are tickers, even if a few spell a word such as NAV, LOW or VAR.
func (l *layout) headedByTickers() bool {
	h, date := l.header, l.header.Cell(l.date)
	if price := h.find(closeRole); h.has(adjustedRole) || price != absent && h.plain[price] != "nav" || date != "" && date == strings.ToUpper(date) {
		return false
	}
	fields, words := slices.Concat(closeRole, openRole, highRole, lowRole, notPriceRole), 0
	for i, cell := range h.Cells {
		if i != l.date && cell != "" && !ticker.MatchString(cell) || slices.Contains(volumeRole, h.plain[i]) {
			return false
		}
		if slices.Contains(fields, h.plain[i]) {
			words++
		}
	}
	return words > 0 && 2*words < len(h.Cells)-1
}

// groupEachColumn reads a wide table, in which each column of numbers is a symbol.
func (l *layout) groupEachColumn(body []table.Row) error {
	for i, name := range l.header.Cells {
		words := slices.ContainsFunc(body, func(row table.Row) bool { return !spell.Blank(row.Cell(i)) })
		numbers := slices.ContainsFunc(body, func(row table.Row) bool { return spell.IsNumber(row.Cell(i)) })
		switch dates := isDate(body[0].Cell(i)); {
		case i == l.date || i == l.clock || l.isAside(i):
		case dates && len(l.groups) > 0 && i < len(l.header.Cells)-1:
			return fmt.Errorf("columns %d and %d both hold dates; head each one Date, or keep one table in a file", l.date+1, i+1)
		case words && !numbers && !dates && repeatsDate(body, l.date):
			return l.noPriceError() // a long table, whose symbols are under an unknown heading
		case numbers || !words:
			l.groups = append(l.groups, single(name, i, name))
		}
	}
	if l.wide = len(l.groups) > 1; len(l.groups) == 0 || movesAsOneBar(body, l.groups[0].close) {
		return l.noPriceError()
	}
	if only := &l.groups[0]; !l.wide && slices.Contains(valueRole, plain(only.symbol)) {
		only.symbol = ""
	}
	return nil
}

// isAside reports whether a column counts the rows, repeats part of the date, or is worked out from a price.
func (l *layout) isAside(column int) bool {
	name, form := l.header.Cell(column), l.header.plain[column]
	if match := derived.FindStringSubmatch(name); match != nil {
		return slices.Contains(l.header.Cells, match[1]+match[2])
	}
	return rowNumber.MatchString(form) || column < l.date && (form == "index" || form == "x") ||
		slices.Contains(calendarRole, form) && name != "DAY"
}

func repeatsDate(body []table.Row, date int) bool {
	return len(body) > 1 && body[0].Cell(date) == body[1].Cell(date)
}

// movesAsOneBar tells an open, high, low and close under unknown headings from four
// symbols: the second and third bound the others, which keep overtaking each other.
func movesAsOneBar(body []table.Row, first int) bool {
	const enough = 10
	if len(body) < enough || !areBars(body, first) {
		return false
	}
	var decimals spell.Decimals
	for _, row := range body {
		decimals.See(row.Cell(first))
	}
	mark, _ := decimals.Mark(',') // a comma between cells always settles it
	turns, rose := 0, false
	for _, row := range body {
		opening, _ := mark.Number(row.Cell(first))
		closing, _ := mark.Number(row.Cell(first + 3))
		if closing > opening != rose {
			turns, rose = turns+1, !rose
		}
	}
	return 4*turns >= len(body)
}
