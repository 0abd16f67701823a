package results

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/tailrisk/tailrisk/data"
)

// Cell is the types that a column can hold.
type Cell interface {
	string | float64 | int64 | bool | data.Date
}

// Maybe is a cell that can be null. The zero value is null.
type Maybe[T Cell] struct {
	Value T
	Valid bool
}

// Some returns a cell that holds the value.
func Some[T Cell](value T) Maybe[T] { return Maybe[T]{Value: value, Valid: true} }

// When returns a cell that holds the value if valid, and is null otherwise.
func When[T Cell](valid bool, value T) Maybe[T] {
	if !valid {
		return Maybe[T]{}
	}
	return Some(value)
}

// Batch is some rows of a table, as an Arrow record.
type Batch struct {
	Table  string
	Record arrow.RecordBatch
}

// Table converts between rows and Arrow records. Each field of Row is a [Cell]
// or a [Maybe], with its column's name in a "col" tag.
type Table[Row any] struct {
	name   string
	schema *arrow.Schema
}

var arrowTypes = map[reflect.Kind]arrow.DataType{
	reflect.String:  arrow.BinaryTypes.String,
	reflect.Float64: arrow.PrimitiveTypes.Float64,
	reflect.Int64:   arrow.PrimitiveTypes.Int64,
	reflect.Bool:    arrow.FixedWidthTypes.Boolean,
	reflect.Int32:   arrow.FixedWidthTypes.Date32,
}

// NewTable describes a table. It panics if Row has a field that is no column.
func NewTable[Row any](name string) Table[Row] {
	var fields []arrow.Field
	for field := range reflect.TypeFor[Row]().Fields() {
		kind := field.Type.Kind()
		nullable := kind == reflect.Struct
		if nullable {
			kind = field.Type.Field(0).Type.Kind()
		}
		if arrowTypes[kind] == nil || field.Tag.Get("col") == "" {
			panic(fmt.Sprintf("results: field %s of table %s is not a column", field.Name, name))
		}
		fields = append(fields, arrow.Field{Name: field.Tag.Get("col"), Type: arrowTypes[kind], Nullable: nullable})
	}
	return Table[Row]{name: name, schema: arrow.NewSchema(fields, nil)}
}

// Name returns the table's name.
func (t Table[Row]) Name() string { return t.name }

// Batch copies the rows of all the parts into Arrow. A number that is not finite
// is an error, because a missing one must be null. The caller releases the record.
func (t Table[Row]) Batch(mem memory.Allocator, parts ...[]Row) (Batch, error) {
	builder := array.NewRecordBuilder(mem, t.schema)
	defer builder.Release()
	var rows []*Row
	for _, part := range parts {
		for i := range part {
			rows = append(rows, &part[i])
		}
	}
	builder.Reserve(len(rows))
	columns, fields := builder.Fields(), t.schema.Fields()
	for i := range rows {
		row := reflect.ValueOf(rows[i]).Elem()
		for c, column := range columns {
			cell := row.Field(c)
			if fields[c].Nullable {
				if !cell.Field(1).Bool() {
					column.AppendNull()
					continue
				}
				cell = cell.Field(0)
			}
			if !appendCell(column, cell) {
				return Batch{}, fmt.Errorf("column %s of table %s would hold %v, in the row %+v", fields[c].Name, t.name, cell, *rows[i])
			}
		}
	}
	return Batch{Table: t.name, Record: builder.NewRecordBatch()}, nil
}

func appendCell(column array.Builder, cell reflect.Value) (finite bool) {
	switch column := column.(type) {
	case *array.Float64Builder:
		column.UnsafeAppend(cell.Float() + 0) // adding zero turns −0 into 0
		return math.Abs(cell.Float()) <= math.MaxFloat64
	case *array.StringBuilder:
		column.Append(cell.String())
	case *array.Int64Builder:
		column.UnsafeAppend(cell.Int())
	case *array.BooleanBuilder:
		column.UnsafeAppend(cell.Bool())
	case *array.Date32Builder:
		column.UnsafeAppend(arrow.Date32(cell.Int()))
	}
	return true
}

// Rows copies a batch out of Arrow; a batch of another table has none. Columns
// are found by name, and one that the record lacks is left zero, so folders
// written before a column was added still open.
func (t Table[Row]) Rows(batch Batch) (rows []Row, err error) {
	err = t.Append(&rows, batch)
	return rows, err
}

// Append adds a batch's [Table.Rows] to a slice, in its spare room if it has any.
func (t Table[Row]) Append(rows *[]Row, batch Batch) error {
	if batch.Table != t.name {
		return nil
	}
	all := slices.Grow(*rows, int(batch.Record.NumRows()))[:len(*rows)+int(batch.Record.NumRows())]
	clear(all[len(*rows):])
	added := reflect.ValueOf(all[len(*rows):])
	for c, field := range t.schema.Fields() {
		for _, found := range batch.Record.Schema().FieldIndices(field.Name) {
			column := batch.Record.Column(found)
			if !arrow.TypeEqual(column.DataType(), field.Type) {
				return fmt.Errorf("column %s of table %s holds %v, not %v", field.Name, t.name, column.DataType(), field.Type)
			}
			if column.NullN() < column.Len() {
				setColumn(added, c, field.Nullable, column)
			}
		}
	}
	*rows = all
	return nil
}

func setColumn(rows reflect.Value, c int, nullable bool, column arrow.Array) {
	var text string // most texts repeat the one before, and can share its copy
	for i := range column.Len() {
		if column.IsNull(i) {
			continue
		}
		cell := rows.Index(i).Field(c)
		if nullable {
			cell.Field(1).SetBool(true)
			cell = cell.Field(0)
		}
		switch column := column.(type) {
		case *array.Float64:
			cell.SetFloat(column.Value(i))
		case *array.String:
			if column.Value(i) != text {
				text = strings.Clone(column.Value(i))
			}
			cell.SetString(text)
		case *array.Int64:
			cell.SetInt(column.Value(i))
		case *array.Boolean:
			cell.SetBool(column.Value(i))
		case *array.Date32:
			cell.SetInt(int64(column.Value(i)))
		}
	}
}
