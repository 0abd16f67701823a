package view

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"math"
	"strconv"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/tailrisk/tailrisk/data/results"
)

// Format is a way to print a table.
type Format string

// The formats. CSV and JSON keep every row and digit.
const (
	Table Format = "table"
	CSV   Format = "csv"
	JSON  Format = "json"
)

// Printer prints the batches of one table, and passes over those of others.
type Printer interface {
	Add(results.Batch) error
	Close() error
}

// NewPrinter returns the printer of the named table. The caller flushes out.
func NewPrinter(out *bufio.Writer, format Format, table string) Printer {
	switch format {
	case CSV:
		return &csvPrinter{out: csv.NewWriter(out), table: table}
	case JSON:
		return &jsonPrinter{out: out, table: table}
	}
	return &terminalPrinter{out: out, excerpt: excerpt{table: table}}
}

// cell writes a value that is not null, with the given form of fractions.
func cell(column arrow.Array, row int, fraction func(float64) string) string {
	if numbers, ok := column.(*array.Float64); ok {
		return fraction(numbers.Value(row))
	}
	return column.ValueStr(row)
}

// exact writes the fewest digits that read back as the same number.
func exact(x float64) string {
	if size := math.Abs(x); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.FormatFloat(x, 'e', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

type csvPrinter struct {
	out   *csv.Writer
	table string
	cells []string
}

func (p *csvPrinter) Add(batch results.Batch) (err error) {
	if batch.Table != p.table {
		return nil
	}
	if p.cells == nil {
		for _, field := range batch.Record.Schema().Fields() {
			p.cells = append(p.cells, field.Name)
		}
		err = p.out.Write(p.cells)
	}
	for row := 0; row < int(batch.Record.NumRows()) && err == nil; row++ {
		for c, column := range batch.Record.Columns() {
			if p.cells[c] = ""; column.IsValid(row) {
				p.cells[c] = cell(column, row, exact)
			}
			if column.DataType().ID() == arrow.STRING {
				p.cells[c] = notFormula(p.cells[c])
			}
		}
		err = p.out.Write(p.cells)
	}
	return err
}

// notFormula puts an apostrophe before text that a spreadsheet would run.
func notFormula(text string) string {
	if start := strings.TrimLeft(text, " "); start != "" && strings.ContainsRune("=+-@\t\r\n", rune(start[0])) {
		return "'" + text
	}
	return text
}

func (p *csvPrinter) Close() error {
	p.out.Flush()
	return p.out.Error()
}

// jsonPrinter writes an array with an object a line.
type jsonPrinter struct {
	out   *bufio.Writer
	table string
	rows  int
}

func (p *jsonPrinter) Add(batch results.Batch) (err error) {
	if batch.Table != p.table {
		return nil
	}
	var line []byte
	for row := 0; row < int(batch.Record.NumRows()) && err == nil; row, p.rows = row+1, p.rows+1 {
		if line = append(line[:0], ",\n"...); p.rows == 0 {
			line[0] = '['
		}
		separator := byte('{')
		for c, column := range batch.Record.Columns() {
			line = append(appendQuoted(append(line, separator), batch.Record.ColumnName(c)), ':')
			switch kind := column.DataType().ID(); {
			case column.IsNull(row):
				line = append(line, "null"...)
			case kind == arrow.STRING || kind == arrow.DATE32:
				line = appendQuoted(line, column.ValueStr(row))
			default:
				line = append(line, cell(column, row, exact)...)
			}
			separator = ','
		}
		_, err = p.out.Write(append(line, '}'))
	}
	return err
}

func appendQuoted(line []byte, text string) []byte {
	quoted, _ := json.Marshal(text) // a string always has an encoding
	return append(line, quoted...)
}

func (p *jsonPrinter) Close() error {
	end := "\n]\n"
	if p.rows == 0 {
		end = "[]\n"
	}
	_, err := p.out.WriteString(end)
	return err
}
