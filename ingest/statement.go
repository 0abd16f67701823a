package ingest

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/tailrisk/tailrisk/ingest/internal/spell"
	"github.com/tailrisk/tailrisk/ingest/internal/table"
)

// statement is a table of holdings, with the columns by which brokers qualify a position.
type statement struct {
	*records
	symbol, portfolio, amount, side   int
	date, currency, multiplier, class int
	apart                             []int // shares to add to the quantity
	price, disputed                   int
	scale                             float64 // of the amounts
	trades                            bool    // the rows are purchases and sales

	cash    []table.Row
	names   map[string]string      // of portfolios, by key
	firstOf map[position]table.Row // of each symbol, and under no symbol, of each portfolio
	warned  map[int]bool           // by column
}

type position struct{ portfolio, symbol string }

// sides gives the sign of each word for a side. Fidelity calls a long position cash or margin.
var sides = map[string]float64{"": 1, "long": 1, "l": 1, "buy": 1, "b": 1, "bought": 1, "cash": 1, "margin": 1, "short": -1, "s": -1, "sell": -1, "sold": -1}

func statementOf(r *records) *statement {
	h := r.header
	for i := range maybeSideRole {
		column := h.find(maybeSideRole[i : i+1])
		if says(r.rows, column, "long", "short", "buy", "sell") {
			h.plain[column], h.bare[column] = sideRole[0], sideRole[0]
		}
	}
	detail := h.find(detailRole)
	if says(r.rows, detail, "summary") {
		r.rows = slices.DeleteFunc(r.rows, func(row table.Row) bool { return plain(row.Cell(detail)) == "lot" }) // a summary includes its lots
	}
	s := &statement{records: r, symbol: symbolColumn(h), portfolio: h.find(portfolioRole), side: either(h.find(sideRole), h.find(tradeRole)),
		date: h.find(snapshotRole), currency: h.find(currencyRole), multiplier: h.find(multiplierRole), class: h.find(assetClassRole),
		price: h.find(closeRole), disputed: h.find(disputedRole), names: map[string]string{}, firstOf: map[position]table.Row{}, warned: map[int]bool{}}
	s.trades = says(r.rows, s.side, "buy", "b", "bought", "sell", "sold")
	for i := range heldApartRole {
		if column := h.find(heldApartRole[i : i+1]); column != absent {
			s.apart = append(s.apart, column)
		}
	}
	return s
}

// says reports whether a column has one of the words in some row.
func says(rows []table.Row, column int, words ...string) bool {
	return slices.ContainsFunc(rows, func(row table.Row) bool { return slices.Contains(words, plain(row.Cell(column))) })
}

var cashLabel = regexp.MustCompile(`(?i)^(cash( (&|and) (cash|money|equiv).*| balance| equivalents)?|pending activity)$`)

// isCash reports whether a row is money, and not a security. CASH in capitals is a
// ticker. Fidelity stars its money market funds, and gives them no price or one of 1.
func (s *statement) isCash(row table.Row) bool {
	symbol := row.Cell(s.symbol)
	if strings.HasSuffix(symbol, "**") && s.price != absent {
		price, _ := spell.Point.Number(row.Cell(s.price))
		return price == 1 || spell.Blank(row.Cell(s.price))
	}
	return symbol != "CASH" && cashLabel.MatchString(symbol) || plain(row.Cell(s.class)) == "cash"
}

// portfolioOf spells a portfolio's name as its first row does, whatever the letter case.
func (s *statement) portfolioOf(row table.Row) string {
	name := row.Cell(s.portfolio)
	if _, seen := s.names[key(name)]; !seen {
		s.names[key(name)] = name
	}
	return s.names[key(name)]
}

func (s *statement) withoutCash(holdings []Holding) []Holding {
	lines := map[int]bool{}
	for _, row := range s.cash {
		lines[row.Line] = true
		s.findings.warnUndated("", kindSkipped, "%s line %d: %.40s was taken as cash, which has no market risk, and left out", s.Place, row.Line, row.Cell(s.symbol))
	}
	return slices.DeleteFunc(holdings, func(h Holding) bool { return lines[h.Line] })
}

// position returns the signed size of a row, given the number in its amount column.
func (s *statement) position(row table.Row, amount float64, unit Unit, mark spell.Decimal) (float64, error) {
	if s.isCash(row) {
		return amount, nil
	}
	if err := s.refuseUnlike(row, unit); err != nil {
		return 0, err
	}
	if unit != Weights {
		amount *= s.scale
	}
	if unit == Quantities {
		more, err := s.moreShares(row, mark)
		if err != nil {
			return 0, err
		}
		amount += more
	}
	switch sign := sides[plain(row.Cell(s.side))]; {
	case sign == 0:
		return 0, s.errorAt(row, "%s is %.40q; write long, short, buy or sell, or remove the column", s.header.Cell(s.side), row.Cell(s.side))
	case sign < 0:
		if s.trades {
			s.warnOnce(s.side, row, "the rows were taken as trades and added up, which is right only if they go back to the first purchase")
		}
		return -math.Abs(amount), nil
	}
	return amount, nil
}

// refuseUnlike refuses rows that cannot be added up: in two currencies, or one position on two dates.
func (s *statement) refuseUnlike(row table.Row, unit Unit) error {
	first := func(symbol string) table.Row {
		at := position{s.portfolioOf(row), key(symbol)}
		if _, seen := s.firstOf[at]; !seen {
			s.firstOf[at] = row
		}
		return s.firstOf[at]
	}
	if currency := row.Cell(s.currency); unit != Weights && !spell.Blank(currency) {
		if other := first(""); !strings.EqualFold(currency, other.Cell(s.currency)) {
			return s.errorAt(row, "%s is in %.20s, but line %d is in %.20s, and tailrisk converts no currencies; give weights, or values in one currency",
				row.Cell(s.symbol), currency, other.Line, other.Cell(s.currency))
		}
	}
	if s.date != absent && !s.trades {
		if other := first(row.Cell(s.symbol)); other.Cell(s.date) != row.Cell(s.date) {
			return s.errorAt(row, "%s is also on line %d, with another date; keep the rows of one date, or if they are purchases to add up, remove the column %s",
				row.Cell(s.symbol), other.Line, s.header.Cell(s.date))
		}
	}
	return nil
}

// moreShares returns the shares that a row has outside its quantity, and refuses a quantity of contracts.
func (s *statement) moreShares(row table.Row, mark spell.Decimal) (sum float64, err error) {
	if multiplier, ok := mark.Number(row.Cell(s.multiplier)); ok && multiplier != 1 {
		return 0, s.errorAt(row, "%s has a multiplier of %v, as an option or a future has; give its exposure in shares, or delete the row", row.Cell(s.symbol), multiplier)
	}
	for _, column := range s.apart {
		shares, ok := mark.Number(row.Cell(column))
		if !ok && !spell.Blank(row.Cell(column)) {
			return 0, s.errorAt(row, "%s is %.40q; write a number, or leave the cell empty", s.header.Cell(column), row.Cell(column))
		}
		if sum += shares; shares != 0 {
			s.warnOnce(column, row, fmt.Sprintf("%s was added to %s", s.header.Cell(column), s.header.Cell(s.amount)))
		}
	}
	if shares, _ := mark.Number(row.Cell(s.disputed)); shares != 0 {
		s.warnOnce(s.disputed, row, fmt.Sprintf("%s was not added to %s", s.header.Cell(s.disputed), s.header.Cell(s.amount)))
	}
	return sum, nil
}

func (s *statement) warnOnce(column int, row table.Row, detail string) {
	if !s.warned[column] {
		s.warned[column] = true
		s.findings.warnUndated("", kindAssumed, "%s line %d: %s", s.Place, row.Line, detail)
	}
}

var scales = []struct {
	remark *regexp.Regexp
	factor float64
}{
	{regexp.MustCompile(`(?i)[^\d,]000s?\b|\b(thousands?|k)\b`), 1e3},
	{regexp.MustCompile(`(?i)\b(lakh|lac)s?\b`), 1e5},
	{regexp.MustCompile(`(?i)\b(millions?|mn|mm|m)\b`), 1e6},
	{regexp.MustCompile(`(?i)\b(crores?|cr)\b`), 1e7},
	{regexp.MustCompile(`(?i)\b(billions?|bn)\b`), 1e9},
}

// scaleOf returns what a heading such as "Value (Rs. in lakhs)" multiplies its numbers by.
func scaleOf(heading string) float64 {
	for _, scale := range scales {
		if scale.remark.MatchString(heading) {
			return scale.factor
		}
	}
	return 1
}
