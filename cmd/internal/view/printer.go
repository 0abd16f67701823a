package view

import (
	"encoding/json"
	"io"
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

// NewPrinter returns the printer of the named table. It writes a row at a time, so out should buffer.
func NewPrinter(out io.Writer, format Format, table string) Printer {
	switch format {
	case CSV:
		return &csvPrinter{out: out, table: table}
	case JSON:
		return &jsonPrinter{out: out, table: table}
	}
	return &terminalPrinter{out: out, excerpt: excerpt{table: table}}
}

// cellWriter appends a column's cell to a line.
type cellWriter func(line []byte, row int) []byte

// cellWriters choose once for each column how to write it, as there may be millions of rows.
func cellWriters(record arrow.RecordBatch, null string, text func([]byte, string) []byte) (writers []cellWriter) {
	for _, column := range record.Columns() {
		write := valueWriter(column, text)
		switch column.NullN() {
		case 0:
			writers = append(writers, write)
		case column.Len():
			writers = append(writers, func(line []byte, _ int) []byte { return append(line, null...) })
		default:
			writers = append(writers, func(line []byte, row int) []byte {
				if column.IsNull(row) {
					return append(line, null...)
				}
				return write(line, row)
			})
		}
	}
	return writers
}

func valueWriter(column arrow.Array, text func([]byte, string) []byte) cellWriter {
	switch column := column.(type) {
	case *array.Float64:
		return remembering(column.Float64Values(), appendExact)
	case *array.Int64:
		return func(line []byte, row int) []byte { return strconv.AppendInt(line, column.Value(row), 10) }
	case *array.Boolean:
		return func(line []byte, row int) []byte { return strconv.AppendBool(line, column.Value(row)) }
	case *array.Date32:
		return remembering(column.Date32Values(), func(line []byte, date arrow.Date32) []byte { return text(line, date.FormattedString()) })
	}
	return func(line []byte, row int) []byte { return text(line, column.ValueStr(row)) }
}

// remembering formats a run of equal values once.
func remembering[T comparable](values []T, format func([]byte, T) []byte) cellWriter {
	var last T
	var formatted []byte
	return func(line []byte, row int) []byte {
		if formatted == nil || values[row] != last {
			last, formatted = values[row], format(formatted[:0], values[row])
		}
		return append(line, formatted...)
	}
}

// appendExact writes the fewest digits that read back as the same number.
func appendExact(line []byte, x float64) []byte {
	if size := math.Abs(x); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.AppendFloat(line, x, 'e', -1, 64)
	}
	return strconv.AppendFloat(line, x, 'f', -1, 64)
}

type csvPrinter struct {
	out   io.Writer
	table string
	line  []byte
}

func (p *csvPrinter) Add(batch results.Batch) (err error) {
	if batch.Table != p.table {
		return nil
	}
	if p.line == nil {
		for _, field := range batch.Record.Schema().Fields() {
			p.line = append(appendCSV(p.line, field.Name), ',')
		}
		err = p.endLine()
	}
	writers := cellWriters(batch.Record, "", appendCSV)
	for row := 0; row < int(batch.Record.NumRows()) && err == nil; row++ {
		for _, write := range writers {
			p.line = append(write(p.line, row), ',')
		}
		err = p.endLine()
	}
	return err
}

func (p *csvPrinter) endLine() error {
	p.line[len(p.line)-1] = '\n'
	_, err := p.out.Write(p.line)
	p.line = p.line[:0]
	return err
}

func (*csvPrinter) Close() error { return nil }

// appendCSV quotes as RFC 4180 says, and puts an apostrophe before text that a spreadsheet would run.
func appendCSV(line []byte, text string) []byte {
	if start := strings.TrimLeft(text, " "); start != "" && strings.IndexByte("=+-@\t\r\n", start[0]) >= 0 {
		text = "'" + text
	}
	for _, b := range []byte(text) {
		if b == ',' || b == '"' || b < ' ' {
			return append(line, `"`+strings.ReplaceAll(text, `"`, `""`)+`"`...)
		}
	}
	return append(line, text...)
}

// jsonPrinter writes an array with an object a line.
type jsonPrinter struct {
	out   io.Writer
	table string
	rows  int
}

func (p *jsonPrinter) Add(batch results.Batch) (err error) {
	if batch.Table != p.table {
		return nil
	}
	var line []byte
	var keys [][]byte
	for _, field := range batch.Record.Schema().Fields() {
		keys = append(keys, append(appendJSON(nil, field.Name), ':'))
	}
	writers := cellWriters(batch.Record, "null", appendJSON)
	for row := 0; row < int(batch.Record.NumRows()) && err == nil; row, p.rows = row+1, p.rows+1 {
		if line = append(line[:0], ",\n{"...); p.rows == 0 {
			line[0] = '['
		}
		for c, write := range writers {
			line = append(write(append(line, keys[c]...), row), ',')
		}
		line[len(line)-1] = '}'
		_, err = p.out.Write(line)
	}
	return err
}

func appendJSON(line []byte, text string) []byte {
	quoted, _ := json.Marshal(text) // a string always has an encoding
	return append(line, quoted...)
}

func (p *jsonPrinter) Close() error {
	end := "\n]\n"
	if p.rows == 0 {
		end = "[]\n"
	}
	_, err := io.WriteString(p.out, end)
	return err
}
