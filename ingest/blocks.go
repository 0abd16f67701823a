package ingest

import (
	"regexp"
	"slices"

	"github.com/tailrisk/tailrisk/ingest/internal/table"
)

// sideBySide splits a sheet in which each symbol has a date column of its own, as a
// formula for each symbol leaves it. It returns nil unless every block names its symbol.
func sideBySide(t *table.Table, head []table.Row) (blocks []*table.Table) {
	at := slices.IndexFunc(head, func(row table.Row) bool { return headerOf(row).has(dateRole) })
	if at == absent {
		return nil
	}
	h := headerOf(head[at])
	from := h.find(dateRole)
	if h.twin(from) == absent {
		return nil
	}
	for from < len(h.Cells) {
		to := len(h.Cells)
		if next := slices.Index(h.plain[from+1:], h.plain[from]); next != absent {
			to = from + 1 + next
		}
		block, own := t.Columns(from, to), headerOf(h.Columns(from, to))
		block.Name, block.Sheet = titleOf(head[:at], from, to), ""
		if block.Name == "" && (filled(own.Row) != 2 || own.has(closeRole) || own.has(adjustedRole) || own.has(valueRole)) {
			return nil
		}
		blocks, from = append(blocks, block), to
	}
	return blocks
}

// titleOf returns the nearest cell above some columns that stands alone, or "".
func titleOf(above []table.Row, from, to int) string {
	for _, row := range slices.Backward(above) {
		if own := row.Columns(from, to); filled(own) == 1 {
			return slices.Max(own.Cells)
		}
	}
	return ""
}

// security matches a name that can be nothing but a symbol: "TCS IN Equity", XNAS:MSFT.
var security = regexp.MustCompile(`^[A-Z0-9./&-]+( [A-Z]+)? (Equity|Index|Curncy|Comdty)$|^[A-Z]{3,8}:[A-Z0-9.&-]+$`)

// securitiesAbove returns each column's symbol, if a row above the header has one for the price's column.
func securitiesAbove(above []table.Row, names header, price int) []string {
	for _, row := range slices.Backward(above) {
		symbols, latest := make([]string, len(names.Cells)), ""
		for i := range symbols {
			if cell := row.Cell(i); cell != "" {
				latest = cell
			}
			symbols[i] = latest
		}
		if security.MatchString(symbols[price]) {
			return symbols
		}
	}
	return nil
}
