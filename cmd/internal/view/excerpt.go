package view

import (
	"io"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/tailrisk/tailrisk/data/results"
)

const excerptRows = 200

// excerpt is the first rows of any table, for the terminal.
type excerpt struct {
	table string
	grid  grid
	rows  int64
}

func (e *excerpt) Add(batch results.Batch) error {
	if batch.Table != e.table {
		return nil
	}
	for c, values := range batch.Record.Columns() {
		if kind := values.DataType().ID(); c == len(e.grid) {
			e.grid = append(e.grid, column{cells: []string{batch.Record.ColumnName(c)}, right: kind == arrow.FLOAT64 || kind == arrow.INT64})
		}
		for row := range min(values.Len(), excerptRows+1-len(e.grid[c].cells)) {
			e.grid[c].cells = append(e.grid[c].cells, cell(values, row))
		}
	}
	e.rows += batch.Record.NumRows()
	return nil
}

func cell(values arrow.Array, row int) string {
	if values.IsNull(row) {
		return ""
	}
	if numbers, ok := values.(*array.Float64); ok {
		return number(numbers.Value(row))
	}
	return values.ValueStr(row)
}

func (e *excerpt) print(out io.Writer) {
	if e.rows == 0 {
		say(out, "The table %s has no rows.", e.table)
		return
	}
	g := e.grid
	if g.span() > lineWidth && e.rows > 1 {
		g = foldConstants(out, g)
	}
	g.print(out, g.keys())
	if e.rows > excerptRows {
		say(out, "These are the first %d of %s rows; --format csv prints them all.", excerptRows, grouped(e.rows))
	}
}

// foldConstants states once what is the same in every row, and returns the other columns.
func foldConstants(out io.Writer, g grid) (varying grid) {
	var constants []string
	for _, c := range g {
		if len(slices.Compact(slices.Clone(c.cells[1:]))) > 1 {
			varying = append(varying, c)
		} else if c.cells[1] != "" {
			constants = append(constants, c.cells[0]+" "+c.cells[1])
		}
	}
	if len(varying) == 0 {
		return g
	}
	if len(constants) > 0 {
		say(out, "In every row below: %s.", strings.Join(constants, ", "))
	}
	return varying
}

// keys returns how many of the first columns tell the rows apart, as far as they leave room for others.
func (g grid) keys() int {
	names := make([]string, len(g[0].cells))
	for keys, c := range g {
		if keys > 0 && g[:keys+1].span() > lineWidth-widestCell-gap {
			return keys
		}
		for row, text := range c.cells {
			names[row] += "\x00" + text
		}
		if len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(names) {
			return keys + 1
		}
	}
	return 1
}

type terminalPrinter struct {
	excerpt
	out io.Writer
}

func (p *terminalPrinter) Close() error {
	p.print(p.out)
	return nil
}
