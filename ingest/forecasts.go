package ingest

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/tailrisk/tailrisk/data"
	"github.com/tailrisk/tailrisk/ingest/internal/spell"
	"github.com/tailrisk/tailrisk/ingest/internal/table"
)

// Outcome is what a file of forecasts records of each day.
type Outcome string

// The outcomes.
const (
	Loss   Outcome = "loss"   // positive on a bad day
	Return Outcome = "return" // negative on a bad day
	PnL    Outcome = "pnl"    // negative on a bad day
)

// Forecasts is a file of forecasts made elsewhere, and of what then happened.
// Numbers keep their sign; those with a percent sign are divided by 100.
type Forecasts struct {
	Dates    []data.Date // oldest first; nil if the file has none, and then the rows are in the file's order
	Outcome  Outcome
	Outcomes []float64
	Models   []ForecastColumn
	Findings []Finding // the rows left out
	Input    Input
}

// ForecastColumn is one model's forecasts, NaN where a cell is empty.
type ForecastColumn struct {
	Name    string    // the heading of the VaR column
	VaR, ES []float64 // ES is nil if the model has no such column
}

var outcomes = []struct {
	outcome Outcome
	role    role
}{{Loss, lossRole}, {Return, returnRole}, {PnL, pnlRole}}

// A measure's name in a heading, and what stands on either side: var, VaR99, hist_var, "ES normal".
var (
	varHeading = regexp.MustCompile(`^(|.*\PL)(?i:var|value.?at.?risk)(|\PL.*)$|^(.*)VaR(.*)$`)
	esHeading  = regexp.MustCompile(`^(|.*\PL)(?i:es|cvar|etl|expected.?shortfall)(|\PL.*)$|^(.*)CVaR(.*)$|^(|.*\p{Ll})ES(|\p{Lu}\p{Ll}.*|\d.*)$`)
	notAmount  = regexp.MustCompile(`(?i)breach|except|exceed|violat|(^|\PL)hits?($|\PL)`)
)

// modelOf returns the rest of a heading that names a measure.
func modelOf(heading string, measure *regexp.Regexp) (string, bool) {
	match := measure.FindStringSubmatch(heading)
	if match == nil || notAmount.MatchString(heading) || measure == varHeading && esHeading.MatchString(heading) {
		return "", false
	}
	return plain(strings.Join(match[1:], "")), true
}

func fitsForecasts(h header) bool {
	return (h.has(lossRole) || h.has(returnRole) || h.has(pnlRole)) &&
		slices.ContainsFunc(h.Cells, func(cell string) bool { _, ok := modelOf(cell, varHeading); return ok })
}

// ReadForecasts reads a table with a loss, return or pnl column, one or more
// var columns, and perhaps a date column and an es column for each var.
func ReadForecasts(ctx context.Context, path string, o Options) (*Forecasts, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	r, err := readRecords(ctx, path, fitsForecasts, "a loss, return or pnl column and a var column")
	if err != nil {
		return nil, err
	}
	f := &Forecasts{Input: r.input}
	outcome := absent
	for _, candidate := range slices.Backward(outcomes) {
		if column := r.header.find(candidate.role); column != absent {
			if outcome != absent {
				return nil, r.errorAt(r.header.Row, "there are both %s and %s columns; keep the one that the forecasts are of", r.header.Cell(column), r.header.Cell(outcome))
			}
			f.Outcome, outcome = candidate.outcome, column
		}
	}
	if err := f.sortByDate(r, o); err != nil {
		return nil, err
	}
	if err := f.dropUnknown(r, outcome); err != nil {
		return nil, err
	}
	if err := f.readNumbers(r, outcome); err != nil {
		return nil, err
	}
	f.Findings = r.findings
	return f, nil
}

func (f *Forecasts) sortByDate(r *records, o Options) error {
	column := pick(r.header, o.DateColumn, dateRole)
	switch {
	case o.DateColumn != "" && column == absent:
		return r.errorAt(r.header.Row, "--date-column %q is not among the columns: %v", o.DateColumn, r.header)
	case column == absent:
		column = slices.IndexFunc(r.rows[0].Cells, isDate)
	case o.DateColumn == "" && !isStamp(r.rows[0].Cell(column)) && spell.IsNumber(r.rows[0].Cell(column)):
		column = absent // days that are only counted
	}
	if column == absent {
		return nil
	}
	dates, err := r.dates(column, o.DateOrder)
	if err != nil {
		return err
	}
	dateOf := make(map[int]data.Date, len(dates))
	for i, row := range r.rows {
		dateOf[row.Line] = dates[i]
	}
	slices.SortStableFunc(r.rows, func(a, b table.Row) int { return cmp.Compare(dateOf[a.Line], dateOf[b.Line]) })
	slices.Sort(dates)
	for i := 1; i < len(dates); i++ {
		if dates[i] == dates[i-1] {
			return r.errorAt(r.rows[i], "%v is also on line %d; keep one row a day, with a var column for each model", dates[i], r.rows[i-1].Line)
		}
	}
	f.Dates = dates
	return nil
}

// dropUnknown leaves out the days whose outcome is not known.
func (f *Forecasts) dropUnknown(r *records, outcome int) error {
	unknown := func(i int) bool { return spell.Blank(r.rows[i].Cell(outcome)) }
	eachRun(len(r.rows), unknown, func(from, to int) {
		finding := Finding{Undated: f.Dates == nil, Kind: kindBadRow, Warn: true,
			Detail: fmt.Sprintf("%s line %d: there is no %s, so the row was left out", r.Place, r.rows[from].Line, f.Outcome)}
		if to-from > 1 {
			finding.Detail += fmt.Sprintf(", with the %d days after it", to-from-1)
		}
		if f.Dates != nil {
			finding.Date = f.Dates[from]
		}
		r.findings = append(r.findings, finding)
	})
	var (
		rows  []table.Row
		dates []data.Date
	)
	for i, row := range r.rows {
		if unknown(i) {
			continue
		}
		if rows = append(rows, row); f.Dates != nil {
			dates = append(dates, f.Dates[i])
		}
	}
	if r.rows, f.Dates = rows, dates; len(rows) == 0 {
		return fmt.Errorf("%s: no row has a %s; fill in what happened on each day", r.Place, f.Outcome)
	}
	return nil
}

func (f *Forecasts) readNumbers(r *records, outcome int) error {
	vars, shortfalls, err := pairColumns(r)
	if err != nil {
		return err
	}
	columns := slices.Concat([]int{outcome}, vars, shortfalls)
	if err := r.refuseTwins(columns...); err != nil {
		return err
	}
	mark, err := r.decimal(columns...)
	if err != nil {
		return err
	}
	numbers := make([][]float64, len(columns))
	for i, column := range columns {
		if numbers[i], err = r.numbers(column, mark); err != nil {
			return err
		}
	}
	f.Outcomes = numbers[0]
	for i, column := range vars {
		f.Models = append(f.Models, ForecastColumn{r.header.Cell(column), numbers[1+i], numbers[1+len(vars)+i]})
	}
	return nil
}

// pairColumns returns the VaR columns, and for each the ES column of the same model, or absent.
func pairColumns(r *records) (vars, shortfalls []int, err error) {
	var models []string
	for column, heading := range r.header.Cells {
		if model, ok := modelOf(heading, varHeading); ok {
			models, vars, shortfalls = append(models, model), append(vars, column), append(shortfalls, absent)
		}
	}
	for column, heading := range r.header.Cells {
		model, ok := modelOf(heading, esHeading)
		if !ok {
			continue
		}
		at := slices.Index(models, model)
		if at == absent && len(models) == 1 && (model == "" || models[0] == "") && shortfalls[0] == absent {
			at = 0
		}
		switch {
		case at == absent:
			r.findings.warnUndated("", kindSkipped, "%s: %s was not used, since no var column has the same name or level", r.Place, heading)
		case shortfalls[at] != absent:
			return nil, nil, r.errorAt(r.header.Row, "%s and %s both go with %s; keep one", r.header.Cell(shortfalls[at]), heading, r.header.Cell(vars[at]))
		default:
			shortfalls[at] = column
		}
	}
	return vars, shortfalls, nil
}

// numbers reads a column, with NaN for its empty cells. It returns nil for one that is absent.
func (r *records) numbers(column int, mark spell.Decimal) ([]float64, error) {
	if column == absent {
		return nil, nil
	}
	numbers := make([]float64, len(r.rows))
	for i, row := range r.rows {
		cell, ok := row.Cell(column), true
		if numbers[i] = math.NaN(); !spell.Blank(cell) {
			numbers[i], _, ok = mark.Fraction(cell)
		}
		if !ok {
			return nil, r.errorAt(row, "%s is %.40q; write a number, or leave the cell empty", r.header.Cell(column), cell)
		}
	}
	return numbers, nil
}
