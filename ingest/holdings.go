package ingest

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tailrisk/tailrisk/ingest/internal/spell"
	"github.com/tailrisk/tailrisk/ingest/internal/table"
)

// Unit is what the amounts of holdings measure.
type Unit string

// The units.
const (
	Weights    Unit = "weight"   // fractions of the portfolio
	Quantities Unit = "quantity" // shares
	Values     Unit = "value"    // money
)

// Holdings is a file of positions.
type Holdings struct {
	Unit     Unit
	Rows     []Holding // in the file's order, repeats included
	Findings []Finding // what was assumed or skipped
	Input    Input
}

// Holding is one position. A short one has a negative amount.
type Holding struct {
	Portfolio, Symbol string  // Portfolio is empty if the file has no such column
	Amount            float64 // a percentage is already divided by 100
	Line              int
}

// units is in order of preference, for a broker's export that has several.
var units = []struct {
	unit Unit
	role role
}{{Quantities, quantityRole}, {Values, amountRole}, {Weights, weightRole}}

func fitsHoldings(h header) bool {
	return symbolColumn(h) != absent && (h.has(quantityRole) || h.has(amountRole) || h.has(weightRole))
}

// symbolColumn allows for pandas, which gives the index of a series no heading.
func symbolColumn(h header) int {
	if len(h.Cells) == 2 && h.Cell(0) == "" {
		return 0
	}
	return h.find(symbolRole)
}

func isHoldings(ctx context.Context, t *table.Table) bool {
	head, _ := t.Head(ctx, headRows) // a table that cannot be read is not holdings
	return slices.ContainsFunc(head, func(row table.Row) bool { return fitsHoldings(headerOf(row)) })
}

// ReadHoldings reads a table with a symbol column, a weight, quantity or value
// column, and perhaps a portfolio column. A row that it cannot read is an error.
func ReadHoldings(ctx context.Context, path string, o Options) (*Holdings, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	r, err := readRecords(ctx, path, fitsHoldings, "a symbol column and a weight, quantity or value column")
	if err != nil {
		return nil, err
	}
	h, s := &Holdings{Input: r.input}, statementOf(r)
	if s.amount, err = h.chooseUnit(r); err != nil {
		return nil, err
	}
	s.scale = scaleOf(r.header.Cell(s.amount))
	if err := h.readRows(s); err != nil {
		return nil, err
	}
	h.Findings = r.findings
	return h, nil
}

// chooseUnit returns the column of amounts. A heading that is exactly a unit's name
// wins. Two such are an error, unless a price ties a quantity to its value.
func (h *Holdings) chooseUnit(r *records) (int, error) {
	var exact, alike []int
	unitOf := map[int]Unit{}
	for _, u := range units {
		column := r.header.find(u.role)
		if unitOf[column] = u.unit; r.header.has(u.role[:1]) {
			exact = append(exact, column)
		} else if column != absent {
			alike = append(alike, column)
		}
	}
	columns := slices.Concat(exact, alike)
	if len(columns) == 0 {
		return absent, r.errorAt(r.header.Row, "no column gives the size of a position; add a weight, quantity or value column")
	}
	h.Unit = unitOf[columns[0]]
	if len(exact) > 1 && (h.Unit != Quantities || !r.header.has(closeRole)) {
		return absent, r.errorAt(r.header.Row, "there are both %s and %s columns; keep the one to use", r.header.Cell(exact[0]), r.header.Cell(exact[1]))
	}
	for _, u := range units {
		if rival := r.header.rival(u.role); u.unit == h.Unit && rival != absent {
			return absent, r.errorAt(r.header.Row, "columns %d and %d both give the %s; rename or remove one", columns[0]+1, rival+1, h.Unit)
		}
	}
	if len(columns) > 1 {
		r.findings.warnUndated("", kindAssumed, "%s: the positions were taken from %s, not from %s", r.Place, r.header.Cell(columns[0]), r.header.Cell(columns[1]))
	}
	return columns[0], nil
}

func (h *Holdings) readRows(s *statement) error {
	if err := s.refuseTwins(s.symbol, s.portfolio); err != nil {
		return err
	}
	mark, err := s.decimal(s.amount)
	if err != nil {
		return err
	}
	named := slices.ContainsFunc(s.rows, func(row table.Row) bool { return row.Cell(s.portfolio) != "" })
	var signed, bare []table.Row // amounts with a percent sign, and without
	for i, row := range s.rows {
		holding := Holding{Portfolio: s.portfolioOf(row), Symbol: row.Cell(s.symbol), Line: row.Line}
		value, percent, ok := mark.Fraction(row.Cell(s.amount))
		switch {
		case isTotal(holding.Symbol), holding.Symbol == "" && (slices.ContainsFunc(row.Cells, isTotal) || spell.Blank(row.Cell(s.amount))):
			continue
		case holding.Symbol == "" && i == len(s.rows)-1 && h.addUpTo(value):
			continue
		case holding.Symbol == "":
			return s.errorAt(row, "the symbol is empty; fill it in, or delete the row")
		case s.isCash(row):
			s.cash = append(s.cash, row)
		case !ok || percent && h.Unit != Weights:
			return s.errorAt(row, "the %s of %s is %.40q; write a number, or delete the row", h.Unit, holding.Symbol, row.Cell(s.amount))
		case named && holding.Portfolio == "":
			return s.errorAt(row, "the portfolio of %s is empty; fill it in", holding.Symbol)
		case percent:
			signed = append(signed, row)
		case value != 0:
			bare = append(bare, row)
		}
		if holding.Amount, err = s.position(row, value, h.Unit, mark); err != nil {
			return err
		}
		h.Rows = append(h.Rows, holding)
	}
	switch {
	case len(h.Rows) == len(s.cash):
		return fmt.Errorf("%s has no holdings; add a row for each", s.Place)
	case len(signed) > 0 && len(bare) > 0:
		return s.errorAt(bare[0], "the weight %s has no %% sign, but %s on line %d has; write them all in one way", bare[0].Cell(s.amount), signed[0].Cell(s.amount), signed[0].Line)
	case h.Unit == Weights && len(signed) == 0:
		h.scalePercentages(s.header.Cell(s.amount)) // with the cash, so that they add up to 100
	}
	h.Rows = s.withoutCash(h.Rows)
	return nil
}

// addUpTo reports whether a number is the total of the rows so far.
func (h *Holdings) addUpTo(total float64) bool {
	sum := 0.0
	for _, row := range h.Rows {
		sum += row.Amount
	}
	return len(h.Rows) > 1 && math.Abs(sum-total) <= 1e-3*math.Abs(total)
}

// scalePercentages divides a portfolio's weights by 100 if they add up to about 100, net
// or gross, or if the heading says percent and they are too large to be fractions.
func (h *Holdings) scalePercentages(heading string) {
	heading = strings.ToLower(heading)
	stated := strings.Contains(heading, "%") || strings.Contains(heading, "percent") || strings.Contains(heading, "pct")
	net, gross := map[string]float64{}, map[string]float64{}
	for _, row := range h.Rows {
		net[row.Portfolio] += row.Amount
		gross[row.Portfolio] += math.Abs(row.Amount)
	}
	near := func(sum, target float64) bool { return math.Abs(sum/target-1) <= 0.02 }
	for i, row := range h.Rows {
		net, gross := net[row.Portfolio], gross[row.Portfolio]
		if near(net, 100) || near(gross, 100) || stated && !near(net, 1) && !near(gross, 1) {
			h.Rows[i].Amount /= 100
		}
	}
}
