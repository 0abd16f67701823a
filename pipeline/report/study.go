package report

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/tailrisk/tailrisk/data"
	"github.com/tailrisk/tailrisk/data/results"
)

// A study's summary shows its first rows. Its other tables are folded away, or left out if they are longer than that.
const summaryTable, shownRows, openRows = "summary", 500, 100

// runTables have a row or more for every portfolio, or a section of their own.
var runTables = []string{
	results.RiskTable.Name(), results.PortfoliosTable.Name(), results.ForecastsTable.Name(), results.BacktestsTable.Name(),
	results.ScorecardTable.Name(), results.ContributionsTable.Name(), results.StressTable.Name(), results.QualityTable.Name(),
}

func (r *run) studyPage(ctx context.Context, f *results.Folder, name string) (page, error) {
	p := page{Kind: "Study", Title: capitalised(name), Facts: r.source()}
	if r.AsOf != nil {
		p.Facts = slices.Insert(p.Facts, 0, fact{"As of", longDate(*r.AsOf)})
	}
	var finding, charts, tables []block
	if notes := r.ownNotes(); len(notes) > 0 {
		finding = []block{{Lead: notes[0], Notes: notes[1:]}}
	}
	for _, figure := range r.Figures {
		drawn, err := drawFigure(ctx, f, figure)
		if err != nil {
			return p, fmt.Errorf("figure %q: %w", figure.Title, err)
		}
		charts = append(charts, drawn)
	}
	if len(charts) > 0 {
		charts = slices.Insert(charts, 0, block{Text: "For returns, the units of the loss are fractions of value: 0.01 is 1%."})
	}
	stored := filter(r.Tables, func(t results.TableFile) bool {
		return t.Name == summaryTable || t.Rows <= shownRows && !slices.Contains(runTables, t.Name)
	})
	slices.SortStableFunc(stored, func(a, b results.TableFile) int { return trueFirst(a.Name == summaryTable, b.Name == summaryTable) })
	for _, table := range stored {
		shown, err := sheet(ctx, f, table)
		if err != nil {
			return p, err
		}
		tables = append(tables, shown)
	}
	p.Sections = []section{{"answer", "The finding", join(finding, r.findings.alert())}, {"charts", "Charts", charts}, {"tables", "Tables", tables}}
	return p, nil
}

// sheet shows a table of any columns.
func sheet(ctx context.Context, f *results.Folder, stored results.TableFile) (block, error) {
	t := &table{Name: stored.Name, Sheet: true}
	err := f.Scan(ctx, stored.Name, func(batch results.Batch) error {
		for _, field := range batch.Record.Schema().Fields()[len(t.Columns):] {
			t.Columns = append(t.Columns, column{Name: spaced(field.Name), Words: field.Type.ID() == arrow.STRING})
		}
		for i := range min(int(batch.Record.NumRows()), shownRows-len(t.Rows)) {
			cells := make([]cell, len(t.Columns))
			for c, values := range batch.Record.Columns() {
				cells[c].Text = textAt(values, i)
			}
			t.add(cells...)
		}
		return nil
	})
	title := capitalised(spaced(stored.Name))
	if err != nil || len(t.Rows) == 0 {
		return block{Title: title, Text: "The table is empty."}, err
	}
	b := block{Table: t.trimmed(), Notes: leftOut(len(t.Rows), stored)}
	if len(t.Rows) > openRows || stored.Name != summaryTable {
		return block{Fold: &fold{Title: title + ", " + counted(stored.Rows, "row"), Blocks: []block{b}}}, nil
	}
	b.Title = title
	return b, nil
}

func spaced(name string) string { return strings.ReplaceAll(name, "_", " ") }

// capitalised leaves a symbol such as ε alone.
func capitalised(name string) string {
	if name == "" || name[0] >= utf8.RuneSelf {
		return name
	}
	return strings.ToUpper(name[:1]) + name[1:]
}

func columnOf(batch results.Batch, name string) (arrow.Array, error) {
	found := batch.Record.Schema().FieldIndices(name)
	if len(found) == 0 {
		return nil, fmt.Errorf("table %s has no column %q", batch.Table, name)
	}
	return batch.Record.Column(found[0]), nil
}

func numberAt(values arrow.Array, i int) (x float64, ok bool) {
	switch values := values.(type) {
	case *array.Float64:
		return values.Value(i), values.IsValid(i)
	case *array.Int64:
		return float64(values.Value(i)), values.IsValid(i)
	case *array.Date32:
		return float64(values.Value(i)), values.IsValid(i)
	}
	return 0, false
}

func textAt(values arrow.Array, i int) string {
	if values.IsNull(i) {
		return missing
	}
	switch values := values.(type) {
	case *array.Float64:
		return short(values.Value(i))
	case *array.Int64:
		return whole(values.Value(i))
	case *array.Date32:
		return data.Date(values.Value(i)).String()
	case *array.Boolean:
		return map[bool]string{true: "yes", false: "no"}[values.Value(i)]
	}
	return strings.Clone(values.ValueStr(i))
}
