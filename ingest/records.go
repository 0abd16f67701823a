package ingest

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/tailrisk/tailrisk/data"
	"github.com/tailrisk/tailrisk/ingest/internal/spell"
	"github.com/tailrisk/tailrisk/ingest/internal/table"
)

// statementRows is how far down a broker's statement the table of positions may start.
const statementRows = 2000

// records is a table of holdings, forecasts or actions: one header, and the rows below it.
type records struct {
	*table.Table
	header   header
	rows     []table.Row
	input    Input
	findings findings
}

// readRecords reads the only table in a file that has a header that fits. If none has, it says what is needed.
func readRecords(ctx context.Context, path string, fits func(header) bool, needed string) (*records, error) {
	file, err := table.Open(ctx, path)
	if err != nil {
		return nil, err
	}
	var (
		r       *records
		closest table.Row
	)
	for _, t := range file.Tables {
		head, err := t.Head(ctx, statementRows)
		if err != nil {
			return nil, err
		}
		at := slices.IndexFunc(head, func(row table.Row) bool { return fits(headerOf(row)) })
		switch {
		case at == absent:
			closest = slices.MaxFunc(append(head, closest), func(a, b table.Row) int { return filled(a) - filled(b) })
		case r != nil:
			return nil, fmt.Errorf("%s and %s both have %s; save the one that you mean as a file of its own", r.Place, t.Place, needed)
		default:
			r = &records{Table: t, header: headerOf(head[at]), input: Input{path, file.SHA256}}
		}
	}
	if r == nil {
		return nil, fmt.Errorf("%s: the header must have %s, but line %d has %v", path, needed, closest.Line, headerOf(closest))
	}
	return r, r.readRows(ctx, fits)
}

// readRows keeps the rows below the header, but not fillers, repeats of the header, notes or other tables.
func (r *records) readRows(ctx context.Context, fits func(header) bool) error {
	inside := true
	for row, err := range r.Rows(ctx) {
		if err != nil {
			return err
		}
		switch {
		case row.Line <= r.header.Line:
		case slices.Equal(row.Cells, r.header.Cells):
			inside = true
			r.dropNotes(func(title table.Row) bool { return filled(title) == 1 && title.Line == row.Line-1 }, true)
		case r.startsAnother(row):
			if other := headerOf(row); fits(other) && (mentionsDate(r.header) || !mentionsDate(other)) {
				return r.errorAt(row, "a second table starts here, with other columns than line %d; keep one table in the file", r.header.Line)
			}
			if inside {
				r.findings.warnUndated("", kindSkipped, "%s line %d: another table starts here, and was not read", r.Place, row.Line)
			}
			inside = false
		case inside && !isFiller(row):
			r.rows = append(r.rows, row.Clone())
		}
	}
	r.dropNotes(isNote, false)
	if len(r.rows) == 0 {
		return fmt.Errorf("%s has a header but no rows; add some", r.Place)
	}
	columns := len(r.header.Cells)
	for _, row := range r.rows {
		if len(row.Cells) > columns && filled(table.Row{Cells: row.Cells[columns:]}) > 0 {
			return r.errorAt(row, "the row has %d cells for %d columns; put quotes around any cell that holds a %q", len(row.Cells), columns, r.Separator)
		}
	}
	return nil
}

// dropNotes drops the last rows while they are notes. It warns if told to, or if one is as wide as a record.
func (r *records) dropNotes(isNote func(table.Row) bool, warn bool) {
	for len(r.rows) > 0 && isNote(r.rows[len(r.rows)-1]) {
		note := r.rows[len(r.rows)-1]
		r.rows = r.rows[:len(r.rows)-1]
		r.findings = append(r.findings, Finding{Undated: true, Kind: kindSkipped, Warn: warn || len(note.Cells) == len(r.header.Cells),
			Detail: fmt.Sprintf("%s line %d: %.40q has no number, and was taken as a note", r.Place, note.Line, note.Cell(0))})
	}
}

// startsAnother reports whether a row is the header of a further table: it shares two
// headings with this one's, or says that it is a header as Interactive Brokers does.
func (r *records) startsAnother(row table.Row) bool {
	if slices.ContainsFunc(row.Cells, isFigure) {
		return false
	}
	shared := 0
	for _, cell := range row.Cells[:min(len(row.Cells), headColumns)] {
		if cell != "" && slices.Contains(r.header.Cells, cell) {
			shared++
		}
	}
	return shared >= 2 || row.Cell(1) == "Header" && r.header.Cell(1) == "Header"
}

// mentionsDate tells a list of transactions from one of positions.
func mentionsDate(h header) bool {
	return slices.ContainsFunc(h.plain, func(heading string) bool { return strings.Contains(heading, "date") })
}

// isFiller reports whether a row is a comment, a total, or nothing but dashes.
func isFiller(row table.Row) bool {
	first := row.Cell(0)
	return isTotal(first) && !slices.ContainsFunc(row.Cells[1:], isName) || strings.HasPrefix(first, "#") && !slices.ContainsFunc(row.Cells, isFigure) ||
		!slices.ContainsFunc(row.Cells, func(cell string) bool { return plain(cell) != "" })
}

func isName(cell string) bool { return !spell.Blank(cell) && !isFigure(cell) }

func isFigure(cell string) bool { return spell.IsNumber(strings.TrimSuffix(cell, "%")) }

// isNote reports whether a row is prose, and not a record that lacks its numbers.
func isNote(row table.Row) bool {
	const wordsOfProse = 3
	words := 0
	for _, cell := range row.Cells {
		if isFigure(cell) {
			return false
		}
		words = max(words, len(strings.Fields(cell)))
	}
	first := row.Cell(0)
	return !isDate(first) && (words >= wordsOfProse || strings.Contains(first, ": ") || strings.HasSuffix(first, ":"))
}

var totalLabels = headings(`total totals grandtotal subtotal sum accounttotal positionstotal portfoliototal average summe gesamt`)

// isTotal reports whether a cell labels a row of sums. SUM in capitals is a ticker.
func isTotal(cell string) bool { return cell != "SUM" && slices.Contains(totalLabels, plain(cell)) }

func (r *records) errorAt(row table.Row, format string, args ...any) error {
	return fmt.Errorf("%s line %d: %s", r.Place, row.Line, fmt.Sprintf(format, args...))
}

// refuseTwins returns an error if another column has the heading of one of these.
func (r *records) refuseTwins(columns ...int) error {
	for _, column := range columns {
		if twin := r.header.twin(column); twin != absent {
			return r.errorAt(r.header.Row, "columns %d and %d are both called %s; rename or remove one", column+1, twin+1, r.header.Cell(column))
		}
	}
	return nil
}

// decimal works out the decimal mark from some columns, or if they do not show it, from all.
func (r *records) decimal(columns ...int) (spell.Decimal, error) {
	var own, all spell.Decimals
	for _, row := range r.rows {
		for column, cell := range row.Cells {
			if all.See(cell); slices.Contains(columns, column) {
				own.See(cell)
			}
		}
	}
	if mark, err := own.Mark(';'); err == nil {
		return mark, nil
	}
	mark, err := all.Mark(r.Separator)
	if err != nil {
		return 0, fmt.Errorf("%s: %w", r.Place, err)
	}
	return mark, nil
}

// dates reads a column of dates, one for each row.
func (r *records) dates(column int, order DateOrder) ([]data.Date, error) {
	var seen spell.Dates
	stamps := make([]spell.Stamp, len(r.rows))
	for i, row := range r.rows {
		var ok bool
		if stamps[i], ok = spell.ParseStamp(row.Cell(column)); !ok {
			return nil, r.errorAt(row, "%.40q is not a date; write it as YYYY-MM-DD", row.Cell(column))
		}
		seen.See(stamps[i], row.Cell(column))
	}
	calendar, err := seen.Calendar(spell.Order(order))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.Place, err)
	}
	dates := make([]data.Date, len(r.rows))
	for i, row := range r.rows {
		var ok bool
		if dates[i], ok = calendar.Date(stamps[i]); !ok {
			return nil, r.errorAt(row, "%s is not written in the order of the other dates; correct it", row.Cell(column))
		}
	}
	return dates, nil
}
