package report

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline/report/internal/chart"
)

// baselDays is how far back Basel's traffic light counts.
const baselDays = 250

var (
	lossStyle      = chart.Style{Shape: chart.Line, Class: "loss"}
	forecastStyle  = chart.Style{Shape: chart.Line, Class: "forecast"}
	exceptionStyle = chart.Style{Shape: chart.Dots, Class: "exception"}
	boundsStyle    = chart.Style{Shape: chart.Area, Class: "bounds"}
	countStyle     = chart.Style{Shape: chart.Line, Class: "count"}
)

// track is one method's forecasts at one level, oldest first. The table keeps them together.
type track struct {
	results.Score
	rows []results.Forecast
}

// tracks are in the order of the standings.
func (p *portfolio) tracks(level float64) (tracks []track) {
	for _, s := range p.standings(level) {
		belongs := func(f results.Forecast) bool { return f.Level == level && f.Method == s.Method }
		if from := slices.IndexFunc(p.forecasts, belongs); from >= 0 {
			to := from
			for to < len(p.forecasts) && belongs(p.forecasts[to]) {
				to++
			}
			tracks = append(tracks, track{s, p.forecasts[from:to]})
		}
	}
	return tracks
}

func (t track) hasES() bool {
	return slices.ContainsFunc(t.rows, func(f results.Forecast) bool { return f.ES.Valid })
}

func (t track) timeAxis() chart.Axis {
	if t.rows[0].Date.Valid {
		return chart.Axis{Scale: chart.Dates}
	}
	return chart.Axis{Label: "Day of the backtest", Whole: true}
}

func (t track) time(i int) float64 {
	if date := t.rows[i].Date; date.Valid {
		return float64(date.Value)
	}
	return float64(i + 1)
}

// points returns a column over time, with a gap for each null.
func (t track) points(column func(*results.Forecast) results.Maybe[float64]) []chart.Point {
	points := make([]chart.Point, len(t.rows))
	for i := range t.rows {
		points[i] = chart.Point{X: t.time(i), Y: math.NaN()}
		if y := column(&t.rows[i]); y.Valid {
			points[i].Y = y.Value
		}
	}
	return points
}

func (t track) exceptions() (points []chart.Point) {
	for i, row := range t.rows {
		if row.Exception.Value {
			points = append(points, chart.Point{X: t.time(i), Y: row.Loss})
		}
	}
	return points
}

func (p *portfolio) lossCharts(level float64) []block {
	b := block{Legend: []chart.Key{
		{Name: "loss (a gain is negative)", Style: lossStyle}, {Name: measureName(valueAtRisk, level), Style: forecastStyle}, {Name: "exception", Style: exceptionStyle},
	}}
	what := "Daily loss"
	if p.settings.Horizon > 1 {
		what = fmt.Sprintf("%d-day loss", p.settings.Horizon)
	}
	for _, t := range p.tracks(level) {
		plot := chart.Plot{
			Title: t.Method, Detail: fmt.Sprintf("%s, %s expected · %s", counted(t.Exceptions, "exception"), fixed(expected(t.Score), 1), passedCell(t.Score).Text),
			X: t.timeAxis(), Y: chart.Axis{Label: p.lossAxis(what), Percent: !p.plain}, Height: 190,
			Layers: []chart.Layer{
				{Style: lossStyle, Points: t.points(func(f *results.Forecast) results.Maybe[float64] { return results.Some(f.Loss) })},
				{Style: forecastStyle, Points: t.points(func(f *results.Forecast) results.Maybe[float64] { return f.VaR })},
				{Style: exceptionStyle, Points: t.exceptions()},
			},
		}
		if p.family(t.Method) == momentBounds {
			plot.Layers = slices.Insert(plot.Layers, 1, chart.Layer{
				Style:  boundsStyle,
				Points: t.points(func(f *results.Forecast) results.Maybe[float64] { return f.Upper }),
				Floor:  t.points(func(f *results.Forecast) results.Maybe[float64] { return f.Lower }),
			})
			b.Legend = append(b.Legend[:3], chart.Key{Name: "bounds of " + momentBounds, Style: boundsStyle})
		}
		b.Plots = append(b.Plots, plot)
	}
	if len(b.Plots) == 0 {
		return nil
	}
	if chart.ShareAxes(b.Plots); len(b.Plots)%2 == 1 {
		b.Plots[0].Height = 260 // it has a row to itself
	}
	return []block{b}
}

func (p *portfolio) clustering(level float64) []block {
	tracks := p.tracks(level)
	if len(tracks) == 0 {
		return nil
	}
	first := tracks[0]
	timelines := chart.Strips{X: first.timeAxis().Including(first.time(0), first.time(len(first.rows)-1))}
	for _, t := range tracks {
		row := chart.Strip{Name: t.Method, Value: whole(t.Exceptions)}
		for _, exception := range t.exceptions() {
			row.Events = append(row.Events, exception.X)
		}
		timelines.Rows = append(timelines.Rows, row)
	}
	return []block{{
		Title:  "When the exceptions at " + levelName(level) + " came",
		Text:   "Each stroke is an exception. A good method scatters them evenly; bunches mean that it reacts too slowly to a rough market.",
		Strips: []chart.Strips{timelines},
	}, p.rollingCharts(tracks)}
}

func (p *portfolio) rollingCharts(tracks []track) block {
	yellow, red := zoneStarts(tracks[0].Level)
	zones := []chart.Zone{{Name: zoneNames[0]}, {Name: zoneNames[1], From: float64(yellow) - 0.5}, {Name: zoneNames[2], From: float64(red) - 0.5}}
	last := "the last " + counted(baselDays, p.period())
	b := block{
		Title: "Exceptions in " + last + ", over Basel's zones",
		Text:  fmt.Sprintf("At %s the yellow zone starts at %s and the red zone at %d.", levelName(tracks[0].Level), counted(yellow, "exception"), red),
	}
	for _, t := range tracks {
		if counts := t.rollingCounts(); len(counts) > 1 {
			peak := slices.MaxFunc(counts, func(a, b chart.Point) int { return int(a.Y - b.Y) })
			b.Plots = append(b.Plots, chart.Plot{
				Title: t.Method, Detail: fmt.Sprintf("%.0f at the end (%s), %.0f at most", counts[len(counts)-1].Y, t.Zone.Value, peak.Y),
				X: t.timeAxis(), Y: chart.Axis{Label: "Exceptions in " + last, Whole: true}.Including(0, 1.3*float64(red)), Height: 120,
				Zones: zones, Layers: []chart.Layer{{Style: countStyle, Points: counts}},
			})
		}
	}
	if len(b.Plots) == 0 {
		return block{Text: fmt.Sprintf("A rolling count over Basel's zones needs a backtest of more than %d %ss.", baselDays, p.period())}
	}
	chart.ShareAxes(b.Plots)
	return b
}

// rollingCounts passes over the days without a forecast, as the scorecard does.
func (t track) rollingCounts() (counts []chart.Point) {
	sums := []float64{0}
	for i, row := range t.rows {
		if !row.Exception.Valid {
			continue
		}
		sum := sums[len(sums)-1]
		if row.Exception.Value {
			sum++
		}
		if sums = append(sums, sum); len(sums) > baselDays {
			counts = append(counts, chart.Point{X: t.time(i), Y: sum - sums[len(sums)-1-baselDays]})
		}
	}
	return counts
}

// zoneStarts returns the least counts that are yellow and red. No exceptions are always green.
func zoneStarts(level float64) (yellow, red int) {
	law := distuv.Binomial{N: baselDays, P: 1 - level}
	least := func(probability float64) int {
		count := 1
		for count < baselDays && law.CDF(float64(count)) < probability {
			count++
		}
		return count
	}
	return least(0.95), least(0.9999)
}
