package ingest

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/tailrisk/tailrisk/ingest/internal/spell"
	"github.com/tailrisk/tailrisk/ingest/internal/table"
)

// group is the columns of one symbol, or of the symbol that each row names.
type group struct {
	symbol                                   string // empty if the row or the file's name gives it
	open, high, low, close, adjusted, volume int
	closeName, adjustedName                  string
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
	} else if err := refuseRivals(h); err != nil {
		return g, err
	}
	g.closeName, g.adjustedName = h.Cell(g.close), h.Cell(g.adjusted)
	return g, nil
}

func refuseRivals(h header) error {
	price := closeRole
	if h.has(adjustedRole) {
		price = adjustedRole
	}
	if column, rival := h.find(price), h.rival(price); rival != absent {
		return fmt.Errorf("columns %d and %d (%.40s and %.40s) may both be the price; pick one, as with --price-column %[1]d",
			column+1, rival+1, h.Cell(column), h.Cell(rival))
	}
	return nil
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
		if names := i == 0 && (isSymbolLabel(symbol) || isSymbolLabel(fields[0])); i == l.date || symbol == "" || names {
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
	if o.PriceColumn == "" && l.symbol == absent && l.headedByTickers() {
		return l.groupEachColumn(body)
	}
	g, err := groupOf(h, o)
	if g.close == l.date { // pandas heads the dates with "Price", the name of the columns' level
		g.close = absent
	}
	const manyColumns = 20 // with no high or volume among them, NAV or LAST is one more symbol
	wide := len(h.Cells) > manyColumns && l.symbol == absent && g.high == absent && g.volume == absent &&
		g.adjusted == absent && len(g.closeName) < len("close") && o.PriceColumn == ""
	if err == nil && g.priced() && !wide {
		l.groups = []group{g}
		return nil
	}
	if symbols, fields := splitHeadings(h); l.symbol == absent && symbols != nil && h.twin(h.find(closeRole)) == absent && h.twin(h.find(adjustedRole)) == absent {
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
		if _, remark, _ := strings.Cut(cell, "("); slices.Contains(notPriceRole, h.plain[i]) || spell.IsCurrency(strings.TrimSuffix(remark, ")")) {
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
