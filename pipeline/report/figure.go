package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"gonum.org/v1/gonum/stat"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline/report/internal/chart"
)

// levelColumn holds confidence levels in every table.
const levelColumn = "level"

// figure is a study's chart, with the points of its table.
type figure struct {
	results.Figure
	xType  arrow.Type
	panels ordered[string, ordered[string, []chart.Point]]
	// series gives a line the same style in every panel, and a point's X counts through the categories.
	series, categories []string
	// offScale counts the points that a logarithmic axis cannot show.
	offScale int
}

func drawFigure(ctx context.Context, folder *results.Folder, spec results.Figure) (block, error) {
	if len(spec.Y) == 0 {
		return block{}, errors.New("it has no Y column")
	}
	f := &figure{Figure: spec}
	if err := folder.Scan(ctx, spec.Table, f.read); err != nil {
		return block{}, err
	}
	b := block{Title: spec.Title}
	if len(f.panels.keys) == 0 {
		b.Text = "There is nothing to draw."
	}
	if f.offScale > 0 {
		b.Notes = []string{fmt.Sprintf("A logarithmic axis cannot show %s at or below zero; see the table %s.", counted(f.offScale, "point"), spec.Table)}
	}
	if len(f.series) > 1 && !f.Slopes {
		for i, name := range f.series {
			b.Legend = append(b.Legend, chart.Key{Name: name, Style: f.style(i)})
		}
	}
	for _, name := range f.panels.keys {
		if f.xType == arrow.STRING {
			b.Strips = append(b.Strips, f.strips(name))
		} else {
			b.Plots = append(b.Plots, f.plot(name))
		}
	}
	return b, nil
}

func (f *figure) read(batch results.Batch) error {
	x, err := columnOf(batch, f.X.Column)
	if err != nil {
		return err
	}
	f.xType = x.DataType().ID()
	for _, axis := range f.Y {
		y, err := columnOf(batch, axis.Column)
		if err != nil {
			return err
		}
		for i := range y.Len() {
			panel, panelErr := namesAt(batch, f.Panels, i)
			series, seriesErr := namesAt(batch, f.Series, i)
			if err := cmp.Or(panelErr, seriesErr); err != nil {
				return err
			}
			if len(f.Y) > 1 {
				series = append(series, f.lineName(axis))
			}
			f.add(strings.Join(panel, ", "), strings.Join(series, ", "), x, y, i)
		}
	}
	return nil
}

// lineName tells one of several Y columns from the others. The first one's label belongs to the axis.
func (f *figure) lineName(axis results.Axis) string {
	if axis == f.Y[0] || axis.Label == "" {
		return strings.TrimSpace(strings.Replace(" "+spaced(axis.Column)+" ", " var ", " VaR ", 1))
	}
	return axis.Label
}

// namesAt describes a row by some columns. A text speaks for itself, and a number needs its column's name.
func namesAt(batch results.Batch, columns []string, row int) (names []string, err error) {
	for _, name := range columns {
		values, err := columnOf(batch, name)
		if err != nil {
			return nil, err
		}
		x, numeric := numberAt(values, row)
		switch text := textAt(values, row); {
		case values.IsNull(row) || text == "":
		case name == levelColumn && numeric:
			names = append(names, levelName(x))
		case name == "measure":
			names = append(names, cmp.Or(measureNames[text], text))
		case values.DataType().ID() == arrow.BOOL:
			names = append(names, spaced(name)+": "+text)
		case values.DataType().ID() == arrow.STRING:
			names = append(names, text)
		default:
			names = append(names, spaced(name)+" "+text)
		}
	}
	return names, nil
}

func (f *figure) add(panel, series string, xs, ys arrow.Array, row int) {
	x, hasX := numberAt(xs, row)
	y, hasY := numberAt(ys, row)
	categorical := f.xType == arrow.STRING
	switch {
	case !hasY || !hasX && !categorical:
		return
	case f.Y[0].Log && y <= 0 || f.X.Log && !categorical && x <= 0:
		f.offScale++
		return
	case categorical:
		x = float64(enrol(&f.categories, textAt(xs, row)))
	}
	enrol(&f.series, series)
	points := f.panels.at(panel).at(series)
	*points = append(*points, chart.Point{X: x, Y: y})
}

// enrol returns a name's place in the list, which it joins if it is new.
func enrol(names *[]string, name string) int {
	if !slices.Contains(*names, name) {
		*names = append(*names, name)
	}
	return slices.Index(*names, name)
}

func (f *figure) style(series int) chart.Style {
	style := chart.Series(series)
	if f.xType == arrow.STRING {
		style.Shape = chart.Markers
	}
	return style
}

func axisOf(a results.Axis) chart.Axis {
	axis := chart.Axis{Label: capitalised(cmp.Or(a.Label, spaced(a.Column))), Percent: a.Column == levelColumn && !a.Log}
	if a.Log {
		axis.Scale, axis.Label = chart.Log, axis.Label+", log scale"
	}
	return axis
}

func (f *figure) plot(panel string) chart.Plot {
	plot := chart.Plot{Title: panel, X: axisOf(f.X), Y: axisOf(f.Y[0]), Height: 230}
	if len(f.panels.keys) == 1 {
		plot.Height = 320
	}
	if plot.X.Whole = f.xType == arrow.INT64; f.xType == arrow.DATE32 {
		plot.X.Scale = chart.Dates
	}
	lines := f.panels.at(panel)
	for _, name := range lines.keys {
		points, style := lines.get(name), f.style(slices.Index(f.series, name))
		slices.SortStableFunc(points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
		plot.Layers = append(plot.Layers, chart.Layer{Style: style, Points: points})
		if slope := logSlope(points); f.Slopes && !math.IsNaN(slope) {
			name = strings.TrimPrefix(name+", slope "+fixed(slope, 2), ", ")
		}
		if f.Slopes && name != "" {
			plot.Legend = append(plot.Legend, chart.Key{Name: name, Style: style})
		}
	}
	return plot
}

// logSlope fits ln y to ln x by least squares. It is NaN without two distinct x, or with a number that is not positive.
func logSlope(points []chart.Point) float64 {
	if points[0].X == points[len(points)-1].X {
		return math.NaN()
	}
	var xs, ys []float64
	for _, p := range points {
		xs, ys = append(xs, math.Log(p.X)), append(ys, math.Log(p.Y))
	}
	_, slope := stat.LinearRegression(xs, ys, nil, false)
	return slope
}

// strips gives each category a row, which leaves room for its name.
func (f *figure) strips(panel string) chart.Strips {
	strips, lines := chart.Strips{Title: panel, X: axisOf(f.Y[0])}, f.panels.at(panel)
	for c, category := range f.categories {
		row := chart.Strip{Name: category}
		for _, name := range lines.keys {
			for _, p := range filter(lines.get(name), func(p chart.Point) bool { return p.X == float64(c) }) {
				row.Marks, row.Value = append(row.Marks, chart.Mark{Style: f.style(slices.Index(f.series, name)), At: p.Y}), short(p.Y)
			}
		}
		if len(row.Marks) > 1 {
			row.Value = ""
		}
		if len(row.Marks) > 0 {
			strips.Rows = append(strips.Rows, row)
		}
	}
	return strips
}
