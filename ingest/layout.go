package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tailrisk/tailrisk/ingest/internal/spell"
	"github.com/tailrisk/tailrisk/ingest/internal/table"
)

// headRows is how far down a table its header may be.
const headRows = 100

// layout says where a table keeps its prices.
type layout struct {
	header              header // of no cells if the table has none
	start               int    // the first line below the header
	date, clock, symbol int
	series              int
	groups              []group
	wide                bool // a group's empty cell is a day on which its symbol did not trade
	unadjusted          bool
}

var errNoDates = errors.New("no column holds dates")

// layoutOf works out a layout from the first rows of a table.
func layoutOf(head []table.Row, o Options) (*layout, error) {
	if datesRunAcross(head) {
		return nil, fmt.Errorf("%w: the dates run across line %d; transpose the table, so that a row is a day", errNoDates, head[0].Line)
	}
	first := firstDataRow(head, o)
	if first == absent {
		return nil, noDataError(head, o)
	}
	above, body := head[:first], head[first:]
	names, symbols, start := headerRows(above, body[0], o)
	if names.has(tradeRole) && names.has(quantityRole) {
		return nil, fmt.Errorf("it lists trades (%s, %s), not a price a day; leave it out of --prices", names.Cell(names.find(tradeRole)), names.Cell(names.find(quantityRole)))
	}
	l := &layout{header: names, start: start, clock: absent}
	var err error
	if l.date, err = dateColumn(names, body[0], o); err != nil {
		return nil, err
	}
	if clock := names.find(clockRole); clock != l.date {
		l.clock = clock
	}
	l.findSymbol(body)
	switch {
	case len(names.Cells) == 0:
		err = l.groupByPosition(body, o)
	case symbols != nil:
		err = l.groupBy(symbols, names.Cells, o)
	default:
		err = l.groupByHeading(body, o)
	}
	l.unadjusted = l.series != absent || names.has(exchangeRole) || numbering.MatchString(names.Cell(names.find(closeRole)))
	return l, err
}

func datesRunAcross(head []table.Row) bool {
	last := len(head[0].Cells) - 1
	return len(head) > 1 && last > 1 && isDate(head[0].Cell(last-1)) && isDate(head[0].Cell(last)) &&
		!slices.ContainsFunc(head[1].Cells, isDate) && slices.ContainsFunc(head[1].Cells, spell.IsNumber)
}

// firstDataRow finds the first row with a date, below the header if that is plain to see.
func firstDataRow(head []table.Row, o Options) int {
	from := 1 + slices.IndexFunc(head, func(row table.Row) bool {
		h := headerOf(row)
		return h.has(dateRole) && (h.has(closeRole) || h.has(adjustedRole)) && !slices.ContainsFunc(row.Cells, isDate)
	})
	for i := from; i < len(head); i++ {
		row := head[i]
		named := absent
		if above := max(from-1, 0); i > 0 {
			named = max(pick(headerOf(head[above]), o.DateColumn, dateRole), pick(headerOf(head[i-1]), o.DateColumn, dateRole))
		}
		dated := slices.ContainsFunc(row.Cells, isDate) || isStamp(row.Cell(named)) || leadingStamp(row) != absent
		if dated && (from > 0 || looksLikeData(row) && !headerFollows(head[i+1:])) {
			return i
		}
	}
	return absent
}

// leadingStamp returns the column of a number such as 20240112 that comes first in a row, or after its symbol.
func leadingStamp(row table.Row) int {
	column := 0
	if ticker.MatchString(row.Cell(0)) && !spell.IsNumber(row.Cell(0)) && !isStamp(row.Cell(0)) {
		column = 1
	}
	if cell := row.Cell(column); isStamp(cell) && len(cell) >= len("YYYYMMDD") && (column == 0 || !strings.ContainsAny(cell, ".,")) {
		return column
	}
	return absent
}

// looksLikeData tells a row of prices from a title such as "Exported,2024-01-05".
func looksLikeData(row table.Row) bool {
	numbers, words := 0, 0
	for _, cell := range row.Cells {
		if spell.IsNumber(cell) {
			numbers++
		} else if !spell.Blank(cell) && !isDate(cell) {
			words++
		}
	}
	return len(row.Cells) > 1 && (numbers > 0 || words == 0)
}

func headerFollows(rest []table.Row) bool {
	return len(rest) > 1 && headerOf(rest[0]).has(dateRole) && !slices.ContainsFunc(rest[0].Cells, isDate) && slices.ContainsFunc(rest[1].Cells, isDate)
}

func isStamp(cell string) bool {
	_, ok := spell.ParseStamp(cell)
	return ok
}

// isDate reports whether a cell can be nothing but a date.
func isDate(cell string) bool {
	stamp, ok := spell.ParseStamp(cell)
	return ok && !stamp.Numeric
}

func noDataError(head []table.Row, o Options) error {
	at := max(0, slices.IndexFunc(head, func(row table.Row) bool { return headerOf(row).has(dateRole) }))
	h := headerOf(head[at])
	switch date := pick(h, o.DateColumn, dateRole); {
	case date == absent:
		return fmt.Errorf("%w; the columns are %v; name the date's with --date-column", errNoDates, h)
	case at == len(head)-1:
		return errors.New("it has a header but no rows; download or export it again")
	default:
		return fmt.Errorf("%q on line %d is not a date; write dates as YYYY-MM-DD, or name another of the columns (%v) with --date-column",
			head[at+1].Cell(date), head[at+1].Line, h)
	}
}

// pick returns the column that a flag chose, by name or number, or else the one with the role.
func pick(h header, chosen string, r role) int {
	if chosen == "" {
		return h.find(r)
	}
	if column := slices.IndexFunc(h.Cells, func(cell string) bool { return strings.EqualFold(cell, chosen) }); column != absent {
		return column
	}
	if number, err := strconv.Atoi(chosen); err == nil && number >= 1 && number <= len(h.Cells) {
		return number - 1
	}
	return h.find(role{plain(chosen)})
}

// headerRows picks from the rows above the data the one that names the columns,
// and the one beside it, if any, that gives each column's symbol.
func headerRows(above []table.Row, data table.Row, o Options) (names header, symbols []string, start int) {
	at, best := absent, 0
	for i, row := range above {
		h, score := headerOf(row), 0
		switch {
		case filled(row) > 1 && (h.has(closeRole) || h.has(adjustedRole)):
			score = 3
		case filled(row) > 1 && pick(h, o.DateColumn, dateRole) != absent:
			score = 2
		case filled(row) > 1 && len(row.Cells) >= len(data.Cells)-1, filled(row) == 1 && row.Cell(0) == "":
			score = 1
		}
		if score > 0 && score >= best {
			at, best = i, score
		}
	}
	if at == absent {
		return header{}, nil, data.Line
	}
	row := above[at]
	if len(row.Cells) == len(data.Cells)-1 && isDate(data.Cell(0)) && !headerOf(row).has(dateRole) {
		row.Cells = append([]string{""}, row.Cells...) // R gives its row names no heading
	}
	names, start = headerOf(row), row.Line+1
	price := max(names.find(closeRole), names.find(adjustedRole))
	if price == absent {
		return names, nil, start
	}
	switch securities := securitiesAbove(above[:at], names, price); {
	case securities != nil && !names.has(symbolRole):
		symbols = securities
	case at+1 < len(above) && namesSymbols(above[at+1], names, price):
		symbols, start = above[at+1].Cells, above[at+1].Line+1
		names = headerOf(table.Row{Line: row.Line, Cells: spread(row.Cells)})
	case at > 0 && (names.twin(price) != absent && filled(above[at-1]) > 1 || isSymbolLabel(above[at-1].Cell(0)) && filled(above[at-1]) == filled(row)):
		symbols = spread(above[at-1].Cells)
	}
	return names, symbols, start
}

func isSymbolLabel(cell string) bool { return slices.Contains(symbolRole, plain(cell)) }

// namesSymbols tells a row of symbols below the headings from one of units.
func namesSymbols(row table.Row, names header, price int) bool {
	label, symbol := row.Cell(0), row.Cell(price)
	if price == 0 {
		symbol = row.Cell(1)
	}
	if isSymbolLabel(label) {
		return symbol != ""
	}
	unit := spell.Blank(symbol) || spell.IsCurrency(symbol) || strings.ContainsAny(symbol, "([%")
	repeated := filled(row) == 1 || slices.Index(row.Cells, symbol) != price || slices.Contains(row.Cells[price+1:], symbol) || names.twin(price) != absent
	return (label == "" || slices.Contains(dateRole, plain(label))) && !unit && !spell.IsNumber(symbol) && repeated
}

func filled(row table.Row) (n int) {
	for _, cell := range row.Cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// spread repeats each heading over the empty cells to its right, as a merged cell does.
func spread(cells []string) []string {
	cells = slices.Clone(cells)
	for i := 2; i < len(cells); i++ {
		cells[i] = cmp.Or(cells[i], cells[i-1])
	}
	return cells
}

// numbered stands in for the header of a table that has none.
func numbered(width int) header {
	row := table.Row{Cells: make([]string, width)}
	for i := range row.Cells {
		row.Cells[i] = fmt.Sprintf("column %d", i+1)
	}
	return headerOf(row)
}

func dateColumn(names header, data table.Row, o Options) (int, error) {
	if len(names.Cells) == 0 {
		names = numbered(len(data.Cells))
	}
	if o.DateColumn != "" {
		if column := pick(names, o.DateColumn, nil); column != absent {
			return column, nil
		}
		return absent, fmt.Errorf("--date-column %q is not among the columns: %v", o.DateColumn, names)
	}
	for i := range dateRole {
		if column := names.find(dateRole[i : i+1]); isStamp(data.Cell(column)) {
			if twin := names.twin(column); twin != absent {
				return absent, fmt.Errorf("columns %d and %d are both called %s; keep one table in a file, or pick one with --date-column %d",
					column+1, twin+1, names.Cell(column), column+1)
			}
			return column, nil
		}
	}
	column := slices.IndexFunc(data.Cells, isDate)
	if column == absent && isStamp(data.Cell(0)) {
		return 0, nil
	}
	if column == absent {
		column = leadingStamp(data)
	}
	if column == absent || slices.ContainsFunc(data.Cells[column+1:], isDate) {
		return absent, fmt.Errorf("it is not clear which column is the date; the columns are %v; name it with --date-column", names)
	}
	return column, nil
}

// findSymbol finds the columns that say whose row it is.
func (l *layout) findSymbol(body []table.Row) {
	l.symbol, l.series = l.header.find(symbolRole), l.header.find(seriesRole)
	if l.symbol == l.date {
		l.symbol = absent // pandas heads the dates with the name of the columns' level
	}
	some := func(column int, is func(string) bool) bool {
		return slices.ContainsFunc(body, func(row table.Row) bool { return is(row.Cell(column)) })
	}
	if some(l.symbol, func(cell string) bool {
		return spell.IsNumber(cell) && (strings.ContainsAny(cell, ".,") || l.header.plain[l.symbol] == "name")
	}) {
		l.symbol = absent // a column of prices that is called Stock or Fund, or a vendor's own number
	}
	switch {
	case l.series == absent:
	case l.symbol == absent && !some(l.series, func(cell string) bool { return len(cell) == len("EQ") && isShares(cell) }):
		l.series, l.symbol = absent, l.series
	case body[0].Cell(l.header.find(venueRole)) == "BSE", !some(l.series, func(cell string) bool { return len(cell) == len("EQ") }):
		l.series = absent // not one of NSE's
	}
}
