package study

import (
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/quantum"
)

const summaryTable, trialsTable = "summary", "trials"

// sheet is a study's summary, and the trials behind each of its rows.
type sheet[Row any] struct {
	rows   []Row
	series []series
}

func (s *sheet[Row]) add(row Row, got series) {
	s.rows, s.series = append(s.rows, row), append(s.series, got)
}

// trialRow is one estimate. In the table it follows the columns that name its row of the summary.
type trialRow struct {
	Trial            int64                  `col:"trial"`
	Value            float64                `col:"value"`
	Lower            results.Maybe[float64] `col:"lower"`
	Upper            results.Maybe[float64] `col:"upper"`
	Error            float64                `col:"error"`
	Samples          results.Maybe[int64]   `col:"samples"`
	ESS              results.Maybe[float64] `col:"ess"`
	MaxWeight        results.Maybe[float64] `col:"max_weight"`
	Steps            results.Maybe[int64]   `col:"steps"`
	OracleCalls      results.Maybe[int64]   `col:"oracle_calls"`
	GroverIterations results.Maybe[int64]   `col:"grover_iterations"`
	Depth            results.Maybe[int64]   `col:"depth"`
	Gates1Q          results.Maybe[int64]   `col:"gates_1q"`
	Gates2Q          results.Maybe[int64]   `col:"gates_2q"`
	Note             string                 `col:"note"`
}

func newTrialRow(trial int, d quantum.Detail, exact float64) trialRow {
	c := d.Cost
	row := trialRow{
		Trial: int64(trial + 1), Value: d.Value, Error: d.Value - exact, Note: d.Note,
		Samples: results.When(c.Samples > 0, int64(c.Samples)), ESS: results.When(c.ESS > 0, c.ESS), MaxWeight: results.When(c.ESS > 0, c.MaxWeight),
	}
	if d.Interval != nil {
		row.Lower, row.Upper = results.Some(d.Interval.Lower), results.Some(d.Interval.Upper)
	}
	if c.Qubits > 0 {
		row.Steps, row.OracleCalls, row.GroverIterations = results.Some(int64(d.Steps)), results.Some(c.OracleCalls), results.Some(c.GroverIterations)
		row.Depth, row.Gates1Q, row.Gates2Q = results.Some(c.Depth), results.Some(c.Gates1Q), results.Some(c.Gates2Q)
	}
	return row
}

// write adds the summary and the trials to the lab. Keys are the columns that tell the summary's rows apart.
func (s *sheet[Row]) write(l *lab, keys ...string) error {
	if err := addTable(l, summaryTable, s.rows); err != nil {
		return err
	}
	for i, got := range s.series {
		trials := make([]trialRow, len(got.trials))
		for trial, d := range got.trials {
			trials[trial] = newTrialRow(trial, d, got.exact)
		}
		if err := addKeyed(l, slices.Repeat(s.rows[i:i+1], len(trials)), keys, trials); err != nil {
			return err
		}
	}
	return nil
}

func (l *lab) allocator() memory.Allocator {
	if l.Allocator == nil {
		return memory.DefaultAllocator
	}
	return l.Allocator
}

func addTable[Row any](l *lab, name string, rows []Row) error {
	batch, err := results.NewTable[Row](name).Batch(l.allocator(), rows)
	if err == nil {
		l.tables.Batches = append(l.tables.Batches, batch)
	}
	return err
}

// addKeyed adds trials, each after the key columns of its owner.
func addKeyed[Row any](l *lab, owners []Row, keys []string, trials []trialRow) error {
	left, err := results.NewTable[Row](trialsTable).Batch(l.allocator(), owners)
	if err != nil {
		return err
	}
	defer left.Record.Release()
	right, err := results.NewTable[trialRow](trialsTable).Batch(l.allocator(), trials)
	if err != nil {
		return err
	}
	defer right.Record.Release()
	var fields []arrow.Field
	var columns []arrow.Array
	for _, key := range keys {
		i := left.Record.Schema().FieldIndices(key)[0]
		fields, columns = append(fields, left.Record.Schema().Field(i)), append(columns, left.Record.Column(i))
	}
	schema := arrow.NewSchema(append(fields, right.Record.Schema().Fields()...), nil)
	joined := array.NewRecordBatch(schema, append(columns, right.Record.Columns()...), int64(len(trials)))
	l.tables.Batches = append(l.tables.Batches, results.Batch{Table: trialsTable, Record: joined})
	return nil
}

// chart adds a figure of the summary.
func (l *lab) chart(f results.Figure) {
	if f.Table == "" {
		f.Table = summaryTable
	}
	l.figures = append(l.figures, f)
}

// inLossUnits ends the label of an axis of losses or their errors.
const inLossUnits = ", in units of the loss"

func linear(column, label string) results.Axis { return results.Axis{Column: column, Label: label} }

func logarithmic(column, label string) results.Axis {
	return results.Axis{Column: column, Label: label, Log: true}
}
