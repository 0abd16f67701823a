package data

import (
	"fmt"
	"math"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
)

// Bar is one day of one symbol. Any number but Price is NaN if it is not known.
type Bar struct {
	Date                           Date
	Open, High, Low, Close, Volume float64 // as quoted
	Price                          float64 // the adjusted close, from which returns are taken
}

// Bars is the days of one symbol, oldest first.
type Bars struct{ record arrow.RecordBatch }

var barColumns = []string{"open", "high", "low", "close", "volume", "price"}

func (b *Bar) numbers() [6]*float64 {
	return [...]*float64{&b.Open, &b.High, &b.Low, &b.Close, &b.Volume, &b.Price}
}

// NewBars copies bars into Arrow. The caller releases them.
func NewBars(mem memory.Allocator, bars []Bar) (*Bars, error) {
	fields := []arrow.Field{{Name: "date", Type: arrow.FixedWidthTypes.Date32}}
	for _, name := range barColumns {
		fields = append(fields, arrow.Field{Name: name, Type: arrow.PrimitiveTypes.Float64, Nullable: name != "price"})
	}
	builder := array.NewRecordBuilder(mem, arrow.NewSchema(fields, nil))
	defer builder.Release()
	builder.Reserve(len(bars))
	for i, bar := range bars {
		if i > 0 && bar.Date <= bars[i-1].Date {
			return nil, fmt.Errorf("dates must rise, but %v follows %v", bar.Date, bars[i-1].Date)
		}
		if !(bar.Price > 0) || math.IsInf(bar.Price, 0) {
			return nil, fmt.Errorf("the price on %v is %v; prices must be positive and finite", bar.Date, bar.Price)
		}
		builder.Field(0).(*array.Date32Builder).Append(arrow.Date32(bar.Date))
		for j, number := range bar.numbers() {
			if column := builder.Field(j + 1).(*array.Float64Builder); math.IsNaN(*number) {
				column.AppendNull()
			} else {
				column.Append(*number)
			}
		}
	}
	return &Bars{builder.NewRecordBatch()}, nil
}

// Record returns the Arrow record, with the columns date, open, high, low,
// close, volume and price, null where not known. It is valid until Release.
func (b *Bars) Record() arrow.RecordBatch { return b.record }

// Release frees the Arrow buffers.
func (b *Bars) Release() { b.record.Release() }

// Len returns the number of days.
func (b *Bars) Len() int { return int(b.record.NumRows()) }

// At returns a day's bar; day 0 is the oldest.
func (b *Bars) At(day int) Bar {
	bar := Bar{Date: Date(b.record.Column(0).(*array.Date32).Value(day))}
	for j, number := range bar.numbers() {
		*number = math.NaN()
		if column := b.record.Column(j + 1).(*array.Float64); column.IsValid(day) {
			*number = column.Value(day)
		}
	}
	return bar
}
