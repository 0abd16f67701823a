package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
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

// group is the columns of one symbol, or of the symbol that each row names.
type group struct {
	symbol                                   string // empty if the row or the file's name gives it
	open, high, low, close, adjusted, volume int
	closeName, adjustedName                  string
}

var errNoDates = errors.New("no column holds dates")

// layoutOf works out a layout from the first rows of a table.
func layoutOf(head []table.Row, o Options) (*layout, error) {
	first := firstDataRow(head, o)
	if first == absent {
		return nil, noDataError(head, o)
	}
	above, body := head[:first], head[first:]
	names, symbols, start := headerRows(above, body[0], o)
	l := &layout{header: names, start: start, clock: absent}
	var err error
	if l.date, err = dateColumn(names, body[0], o); err != nil {
		return nil, err
	}
	if clock := names.find(clockRole); clock != l.date {
		l.clock = clock
	}
	l.findSymbol(body[0])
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
		dated := slices.ContainsFunc(row.Cells, isDate) || isStamp(row.Cell(named)) || isStamp(row.Cell(0)) && len(row.Cells[0]) >= len("YYYYMMDD")
		if dated && (from > 0 || looksLikeData(row) && !headerFollows(head[i+1:])) {
			return i
		}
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
	switch {
	case price == absent:
	case at+1 < len(above) && namesSymbols(above[at+1], price):
		symbols, start = above[at+1].Cells, above[at+1].Line+1
		names = headerOf(table.Row{Line: row.Line, Cells: spread(row.Cells)})
	case at > 0 && (names.twin(price) != absent && filled(above[at-1]) > 1 || isSymbolLabel(above[at-1].Cell(0)) && filled(above[at-1]) == filled(row)):
		symbols = spread(above[at-1].Cells)
	}
	return names, symbols, start
}

func isSymbolLabel(cell string) bool { return slices.Contains(symbolRole, plain(cell)) }

func namesSymbols(row table.Row, price int) bool {
	label, symbol := row.Cell(0), row.Cell(price)
	if price == 0 {
		symbol = row.Cell(1)
	}
	return symbol != "" && (isSymbolLabel(label) || (label == "" || slices.Contains(dateRole, plain(label))) && !spell.IsNumber(symbol))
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
	if column == absent || slices.ContainsFunc(data.Cells[column+1:], isDate) {
		return absent, fmt.Errorf("it is not clear which column is the date; the columns are %v; name it with --date-column", names)
	}
	return column, nil
}

// findSymbol finds the columns that say whose row it is.
func (l *layout) findSymbol(data table.Row) {
	l.symbol, l.series = l.header.find(symbolRole), l.header.find(seriesRole)
	if l.symbol == l.date {
		l.symbol = absent // pandas heads the dates with the name of the columns' level
	}
	if cell := data.Cell(l.symbol); strings.Contains(cell, ".") && spell.IsNumber(cell) {
		l.symbol = absent // a column of prices that is called Stock or Fund
	}
	if l.series != absent && len(data.Cell(l.series)) != len("EQ") {
		l.series, l.symbol = absent, cmp.Or(l.symbol+1, l.series+1)-1
	}
}

// groupOf finds the columns of one symbol among some headings.
func groupOf(h header, o Options) (group, error) {
	g := group{open: h.find(openRole), high: h.find(highRole), low: h.find(lowRole), volume: h.find(volumeRole),
		close: h.find(closeRole), adjusted: h.find(adjustedRole)}
	if o.PriceColumn != "" {
		switch chosen := pick(h, o.PriceColumn, nil); chosen {
		case absent:
			return g, fmt.Errorf("--price-column %q is not among the columns: %v", o.PriceColumn, h)
		case g.adjusted:
		default:
			g.close, g.adjusted = chosen, absent
		}
	} else if price := cmp.Or(g.adjusted+1, g.close+1) - 1; h.twin(price) != absent {
		return g, fmt.Errorf("columns %d and %d are both called %s; pick one with --price-column %d", price+1, h.twin(price)+1, h.Cell(price), price+1)
	}
	g.closeName, g.adjustedName = h.Cell(g.close), h.Cell(g.adjusted)
	return g, nil
}

func (g group) priced() bool { return g.close != absent || g.adjusted != absent }

func single(symbol string, column int, name string) group {
	return group{symbol: symbol, close: column, closeName: name, open: absent, high: absent, low: absent, adjusted: absent, volume: absent}
}

// groupBy makes a group of each symbol's columns, given the symbol and the field of each column.
func (l *layout) groupBy(symbols, fields []string, o Options) error {
	columns := map[string][]int{}
	var order []string
	for i, symbol := range symbols[:min(len(symbols), len(fields))] {
		if i == l.date || symbol == "" {
			continue
		}
		if columns[symbol] == nil {
			order = append(order, symbol)
		}
		columns[symbol] = append(columns[symbol], i)
	}
	for _, symbol := range order {
		var own table.Row
		for _, column := range columns[symbol] {
			own.Cells = append(own.Cells, fields[column])
		}
		g, err := groupOf(headerOf(own), o)
		if err != nil {
			return err
		}
		for _, column := range []*int{&g.open, &g.high, &g.low, &g.close, &g.adjusted, &g.volume} {
			if *column != absent {
				*column = columns[symbol][*column]
			}
		}
		if g.symbol = symbol; g.priced() {
			l.groups = append(l.groups, g)
		}
	}
	if l.symbol, l.wide = absent, len(l.groups) > 1; len(l.groups) == 0 {
		return l.noPriceError()
	}
	return nil
}

func (l *layout) noPriceError() error {
	return fmt.Errorf("no column is recognisably the price; the columns are %v; name it with --price-column", l.header)
}

// groupByHeading reads a header of one row: fields, fields joined to symbols, or symbols.
func (l *layout) groupByHeading(body []table.Row, o Options) error {
	h := l.header
	g, err := groupOf(h, o)
	if g.close == l.date { // pandas heads the dates with "Price", the name of the columns' level
		g.close = absent
	}
	if err == nil && g.priced() {
		l.groups = []group{g}
		return nil
	}
	if symbols, fields := splitHeadings(h); l.symbol == absent && symbols != nil {
		return l.groupBy(symbols, fields, o)
	}
	if err != nil {
		return err
	}
	if value := h.find(valueRole); value != absent && g.volume == absent && (l.symbol != absent || filled(h.Row) <= 2) {
		l.groups = []group{single("", value, h.Cell(value))}
		return nil
	}
	if l.symbol != absent || g.high != absent && g.low != absent || h.has(volumeRole[:1]) || h.has(notPriceRole) && filled(h.Row) <= 6 {
		return l.noPriceError()
	}
	return l.groupEachColumn(body)
}

// A field joined to a symbol: Close_AAPL, AAPL.Close, ('Close', 'AAPL').
const fieldWords = `adj(?:usted)?[ ._]?close|adjusted|close|price|open|high|low|volume`

var (
	fieldFirst = regexp.MustCompile(`(?i)^[('"]*(` + fieldWords + `)[ ._:,'"(-]+([^'"()]+)['")]*$`)
	fieldLast  = regexp.MustCompile(`(?i)^[('"]*([^'"()]+?)[ ._:,'"(-]+(` + fieldWords + `)['")]*$`)
)

// splitHeadings returns nil unless most of the headings join a field to a symbol.
func splitHeadings(h header) (symbols, fields []string) {
	symbols, fields = make([]string, len(h.Cells)), make([]string, len(h.Cells))
	joined := 0
	for i, cell := range h.Cells {
		if slices.Contains(notPriceRole, h.plain[i]) {
			continue
		}
		if match := fieldFirst.FindStringSubmatch(cell); match != nil {
			fields[i], symbols[i] = match[1], match[2]
			joined++
		} else if match := fieldLast.FindStringSubmatch(cell); match != nil {
			symbols[i], fields[i] = match[1], match[2]
			joined++
		}
	}
	if joined == 0 || 2*joined < filled(h.Row)-1 || h.has(highRole) {
		return nil, nil
	}
	return symbols, fields
}

var rowNumber = regexp.MustCompile(`^(|unnamed\d+|indexlevel\d+|sno|srno|slno)$`)

// groupEachColumn reads a wide table, in which each column of numbers is a symbol.
func (l *layout) groupEachColumn(body []table.Row) error {
	for i, name := range l.header.Cells {
		words := slices.ContainsFunc(body, func(row table.Row) bool { return !spell.Blank(row.Cell(i)) })
		numbers := slices.ContainsFunc(body, func(row table.Row) bool { return spell.IsNumber(row.Cell(i)) })
		counter := rowNumber.MatchString(l.header.plain[i]) || i < l.date && l.header.plain[i] == "index"
		switch {
		case i == l.date || i == l.clock || counter:
		case words && !numbers && !isDate(body[0].Cell(i)) && repeatsDate(body, l.date):
			return l.noPriceError() // a long table, whose symbols are under an unknown heading
		case numbers || !words:
			l.groups = append(l.groups, single(name, i, name))
		}
	}
	if l.wide = len(l.groups) > 1; len(l.groups) == 0 {
		return l.noPriceError()
	}
	return nil
}

func repeatsDate(body []table.Row, date int) bool {
	return len(body) > 1 && body[0].Cell(date) == body[1].Cell(date)
}

// groupByPosition reads a table with no header: a date and a price, or a date,
// perhaps a time, and then open, high, low, close and perhaps volume.
func (l *layout) groupByPosition(body []table.Row, o Options) error {
	data := body[0]
	l.header = numbered(len(data.Cells))
	next := l.date + 1
	if strings.Contains(data.Cell(next), ":") {
		l.clock, next = next, next+1
	}
	if l.date == 1 && !spell.IsNumber(data.Cell(0)) {
		l.symbol = 0
	}
	name := func(column int) string { return l.header.Cell(column) + " (no header)" }
	switch numbers := filled(data) - next; {
	case o.PriceColumn != "":
		g, err := groupOf(l.header, o)
		l.groups = []group{single("", g.close, name(g.close))}
		return err
	case numbers == 1:
		l.groups = []group{single("", next, name(next))}
	case (numbers == 4 || numbers == 5) && areBars(body, next):
		l.groups = []group{{open: next, high: next + 1, low: next + 2, close: next + 3, volume: next + 4, adjusted: absent, closeName: name(next + 3)}}
	default:
		return fmt.Errorf("it has %d columns and no header; add one, or give the price's number with --price-column", len(data.Cells))
	}
	return nil
}

// areBars reports whether four columns behave as open, high, low and close.
func areBars(body []table.Row, first int) bool {
	fits := func(mark spell.Decimal) (n int) {
		for _, row := range body {
			var v [4]float64
			for i := range v {
				v[i], _ = mark.Number(row.Cell(first + i))
			}
			if v[2] > 0 && v[1] == slices.Max(v[:]) && v[2] == slices.Min(v[:]) {
				n++
			}
		}
		return n
	}
	return 10*max(fits(spell.Point), fits(spell.Comma)) >= 9*len(body)
}
