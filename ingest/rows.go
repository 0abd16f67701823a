package ingest

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tailrisk/tailrisk/data"
	"github.com/tailrisk/tailrisk/ingest/internal/spell"
	"github.com/tailrisk/tailrisk/ingest/internal/table"
)

// source is the column of a table that some prices come from.
type source struct {
	place, column string
	adjusted      bool // the column says that it is adjusted
	unadjusted    bool // the layout is known not to be
}

// quote is a row of one symbol. If it has a fault, only its date and place count.
type quote struct {
	data.Bar
	source *source
	scale  float64 // what the splits and dividends up to this day multiply the price by
	line   int32
	clock  int32
	minor  bool // of an NSE series other than EQ
	fault  *fault
}

type fault struct{ kind, detail string }

func (q quote) place() string { return fmt.Sprintf("%s line %d", q.source.place, q.line) }

// harvest is what some tables hold.
type harvest struct {
	histories []*history
	others    map[string]bool // symbols that are not held, for suggestions
	findings  findings
}

// priceTable is a table on its way to becoming quotes.
type priceTable struct {
	*table.Table
	*layout
	options  Options
	held     heldSet
	rows     []datedRow // those of held symbols
	width    int        // of nearly all rows, or 0 if they vary
	calendar spell.Calendar
	decimal  spell.Decimal
}

type datedRow struct {
	table.Row
	stamp spell.Stamp
}

// readPrices adds a table's quotes to the harvest.
func (h *harvest) readPrices(ctx context.Context, t *table.Table, held heldSet, o Options) error {
	head, err := t.Head(ctx, headRows)
	if err != nil {
		return err
	}
	if blocks := sideBySide(t, head); blocks != nil && o.DateColumn == "" {
		for _, block := range blocks {
			if err := h.readPrices(ctx, block, held, o); err != nil {
				return err
			}
		}
		return nil
	}
	l, err := layoutOf(head, o)
	if err != nil {
		return fmt.Errorf("%s: %w", t.Place, err)
	}
	p := &priceTable{Table: t, layout: l, options: o, held: held}
	p.groups = slices.DeleteFunc(p.groups, func(g group) bool {
		return p.symbol == absent && !h.wants(held, p.ownName(g), p.alias(g))
	})
	if len(p.groups) == 0 {
		return nil
	}
	if err := p.scan(ctx, h); err != nil {
		return err
	}
	for _, g := range p.groups {
		if err := p.readGroup(ctx, g, h); err != nil {
			return err
		}
	}
	return nil
}

func (h *harvest) wants(held heldSet, symbol, alias string) bool {
	if held.wants(symbol) || alias != "" && held.wants(alias) {
		return true
	}
	if !h.others[symbol] {
		h.others[strings.Clone(symbol)] = true
	}
	return false
}

// ownName is the symbol of a group whose rows name none.
func (p *priceTable) ownName(g group) string {
	switch {
	case g.symbol != "":
		return g.symbol
	case p.Sheet != "" && !defaultSheet.MatchString(p.Sheet):
		return p.Sheet
	}
	return symbolOfFile(p.Name)
}

// alias is the file's name, by which a holding may also call the file's only symbol.
func (p *priceTable) alias(g group) string {
	if p.symbol != absent || g.symbol != "" && p.wide {
		return ""
	}
	return p.Name
}

// scan keeps the rows of held symbols, and learns the spelling of dates and numbers.
func (p *priceTable) scan(ctx context.Context, h *harvest) error {
	var (
		dates   spell.Dates
		text    string
		stamp   spell.Stamp
		dated   bool
		undated []table.Row
	)
	for row, err := range p.Rows(ctx) {
		if err != nil {
			return err
		}
		if row.Line < p.start {
			continue
		}
		if cell := row.Cell(p.date); cell != text {
			text = cell
			if stamp, dated = spell.ParseStamp(cell); dated {
				dates.See(stamp, cell)
			}
		}
		symbol := row.Cell(p.symbol)
		switch {
		case !isShares(row.Cell(p.series)), symbol != "" && !h.wants(p.held, symbol, ""):
		case dated && (symbol != "" || p.symbol == absent):
			p.rows = append(p.rows, datedRow{row.Clone(), stamp})
		case p.hasPrice(row) && !isTotal(row.Cell(0)):
			undated = append(undated, row.Clone())
		}
	}
	if err := p.reportUndated(undated, h); err != nil {
		return err
	}
	var err error
	if p.calendar, err = dates.Calendar(spell.Order(p.options.DateOrder)); err == nil {
		p.decimal, err = p.decimalMark()
	}
	if err != nil {
		return fmt.Errorf("%s: %w", p.Place, err)
	}
	p.width = usualWidth(p.rows)
	if i := slices.IndexFunc(p.rows, func(row datedRow) bool { return p.calendar.Moves(row.stamp) }); i >= 0 {
		h.findings.warnUndated("", kindAssumed, "%s: times such as %s run from Sunday to Thursday, so they were read as the start of the exchange's next day; "+
			"if that is wrong, write the dates without times", p.Place, p.rows[i].Cell(p.date))
	}
	return nil
}

// isShares reports whether an NSE series is ordinary trading in shares or units,
// and not bonds, warrants or block deals. A share moves between these series.
func isShares(series string) bool {
	switch strings.ToUpper(series) {
	case "", "EQ", "BE", "BZ", "SM", "ST", "RR", "IV":
		return true
	}
	return len(series) != len("EQ")
}

func (p *priceTable) hasPrice(row table.Row) bool {
	return !slices.Equal(row.Cells, p.header.Cells) && slices.ContainsFunc(p.groups, func(g group) bool {
		return spell.IsNumber(row.Cell(g.close)) || spell.IsNumber(row.Cell(g.adjusted))
	})
}

// reportUndated reports the rows that have a price but no date, or no symbol.
func (p *priceTable) reportUndated(rows []table.Row, h *harvest) error {
	if len(rows) == 0 {
		return nil
	}
	what := fmt.Sprintf("%.40q is not a date", rows[0].Cell(p.date))
	if isStamp(rows[0].Cell(p.date)) {
		what = "the symbol is empty"
	}
	what = fmt.Sprintf("%s line %d: %s", p.Place, rows[0].Line, what)
	switch {
	case len(rows) == 1:
		h.findings.warnUndated(strings.Clone(rows[0].Cell(p.symbol)), kindBadRow, "%s; the row was left out", what)
	case tooMany(len(rows), len(rows)+len(p.rows)):
		return fmt.Errorf("%s, and %d more rows are like it; correct or delete them", what, len(rows)-1)
	default:
		h.findings.warnUndated("", kindBadRow, "%s; the row was left out, with %d more like it, to line %d", what, len(rows)-1, rows[len(rows)-1].Line)
	}
	return nil
}

// tooMany reports whether bad rows are so common that the table is probably being misread.
func tooMany(bad, all int) bool { return bad > 3 && 5*bad > all }

func (p *priceTable) decimalMark() (spell.Decimal, error) {
	var decimals spell.Decimals
	for _, row := range p.rows {
		for _, g := range p.groups {
			for _, column := range [...]int{g.open, g.high, g.low, g.close, g.adjusted, g.volume} {
				decimals.See(row.Cell(column))
			}
		}
	}
	return decimals.Mark(p.Separator)
}

func usualWidth(rows []datedRow) int {
	count := map[int]int{}
	for _, row := range rows {
		if count[len(row.Cells)]++; 3*count[len(row.Cells)] >= 2*len(rows) {
			return len(row.Cells)
		}
	}
	return 0
}

func (p *priceTable) readGroup(ctx context.Context, g group, h *harvest) error {
	from, price := p.sourceOf(g)
	bySymbol := map[string]*history{}
	symbol := p.ownName(g)
	for i, row := range p.rows {
		if i%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		date, ok := p.calendar.Date(row.stamp)
		if !ok {
			return fmt.Errorf("%s line %d: %s is not written in the order of the other dates; correct it", p.Place, row.Line, row.Cell(p.date))
		}
		if p.symbol != absent {
			symbol = row.Cell(p.symbol)
		}
		target := bySymbol[symbol]
		if target == nil {
			target = &history{symbol: strings.Clone(symbol), alias: p.alias(g)}
			bySymbol[symbol], h.histories = target, append(h.histories, target)
		}
		if p.wide && spell.Blank(row.Cell(price)) {
			continue
		}
		if p.options.AsOf != nil && date > *p.options.AsOf {
			target.goesOn = true
			continue
		}
		q := p.quoteOf(row, g, price)
		q.Date, q.source = date, from
		target.quotes = append(target.quotes, q)
	}
	return nil
}

// sourceOf prefers the adjusted close, unless that column is empty.
func (p *priceTable) sourceOf(g group) (from *source, column int) {
	hasValue := func(row datedRow) bool { return !spell.Blank(row.Cell(g.adjusted)) }
	if g.close == absent || g.adjusted != absent && slices.ContainsFunc(p.rows, hasValue) {
		return &source{place: p.Place, column: strings.Clone(g.adjustedName), adjusted: true}, g.adjusted
	}
	return &source{place: p.Place, column: strings.Clone(g.closeName), unadjusted: p.unadjusted}, g.close
}

func (p *priceTable) quoteOf(row datedRow, g group, price int) quote {
	positive := func(column int) float64 {
		if cell := row.Cell(column); cell != "" {
			if value, ok := p.decimal.Number(cell); ok && value > 0 {
				return value
			}
		}
		return math.NaN()
	}
	q := quote{line: int32(row.Line), clock: int32(row.stamp.Clock), Bar: data.Bar{
		Open: positive(g.open), High: positive(g.high), Low: positive(g.low), Close: positive(g.close),
		Price: positive(price), Volume: p.decimal.Count(row.Cell(g.volume))}}
	if p.clock != absent {
		q.clock = clockOf(row.Cell(p.clock))
	}
	series := row.Cell(p.series)
	q.minor = series != "" && !strings.EqualFold(series, "EQ")
	switch cell := row.Cell(price); {
	case p.misshapen(row.Row):
		q.fault = &fault{kindBadRow, fmt.Sprintf("the row has %d cells for %d columns", len(row.Cells), len(p.header.Cells))}
	case spell.Blank(cell):
		q.fault = &fault{kindNoPrice, "there is no price"}
	case !(q.Price >= minPrice && q.Price <= maxPrice):
		q.fault = &fault{kindBadPrice, fmt.Sprintf("%.40q is not a price", cell)}
	}
	return q
}

// Within these bounds, no ratio of two prices overflows.
const minPrice, maxPrice = 1e-100, 1e100

// misshapen reports whether a row's cells may be under the wrong headings, or cut short.
func (p *priceTable) misshapen(row table.Row) bool {
	columns := len(p.header.Cells)
	if len(row.Cells) > columns {
		return filled(table.Row{Cells: row.Cells[columns:]}) > 0
	}
	return len(row.Cells) < min(p.width, columns) && (!p.wide || row.Line == p.rows[len(p.rows)-1].Line)
}

// clockOf returns a number that differs between different times of day, however they are written.
func clockOf(cell string) (clock int32) {
	for _, c := range cell {
		if '0' <= c && c <= '9' {
			clock = clock*10 + c - '0'
		}
	}
	return clock
}
