package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline"
	"github.com/tailrisk/tailrisk/portfolio/loss"
	"github.com/tailrisk/tailrisk/quantum"
)

func resolutionStudy() Study {
	s := defaults(20, 0.95, "iqae")
	s.Measures, s.Qubits, s.EvaluationQubits = loss.AllMeasures(), upTo(3, 12), upTo(3, 12)
	return Study{
		Name: "resolution", Summary: "Grid error and estimation error against qubits",
		Defaults: s, Uses: usual("qubits", "evaluation-qubits"),
		subjects: []subject{yearlyNormal, normalClaim.on("0..10"), lognormalClaim.on("0..10"), gammaClaim.on("0..10")},
		allowed:  quantumMethods, varies: []string{"qubits", "grid", "dist"}, run: runResolution,
	}
}

// resolutionRow has either Qubits or EvaluationQubits: the one that is varied.
type resolutionRow struct {
	Distribution     string               `col:"distribution"`
	Measure          string               `col:"measure"`
	Level            float64              `col:"level"`
	Method           string               `col:"method"`
	Grid             string               `col:"grid"`
	Qubits           results.Maybe[int64] `col:"qubits"`
	EvaluationQubits results.Maybe[int64] `col:"evaluation_qubits"`
	Exact            float64              `col:"exact"`
	GridError        float64              `col:"grid_error"`
	EstimationError  float64              `col:"estimation_error"`
	MAE              float64              `col:"mae"`
}

func runResolution(l *lab) error {
	var table sheet[resolutionRow]
	try := func(s setup, grid quantum.Grid, row resolutionRow) error {
		got, err := l.repeat(s.with("grid", grid).with("span", s.subject.span))
		if err == nil {
			row.Distribution, row.Measure, row.Level, row.Method, row.Grid = s.subject.name, s.measure(), s.level(), s.Label, string(grid)
			row.Exact, row.GridError, row.EstimationError, row.MAE = got.exact, math.Abs(got.loaded()-got.exact), got.mean(estimationError), got.mae()
			table.add(row, got)
		}
		return err
	}
	for _, s := range l.setups() {
		for _, grid := range []quantum.Grid{quantum.Bins, quantum.Points} {
			for _, qubits := range l.Qubits {
				if err := try(s.with("qubits", qubits), grid, resolutionRow{Qubits: results.Some(int64(qubits))}); err != nil {
					return err
				}
			}
		}
	}
	for _, s := range where(l.setups(), func(s setup) bool { return s.Label == l.methods[0].Label }) {
		s.method = method{pipeline.Method{Label: "qae"}, "qae"}
		for _, qubits := range l.EvaluationQubits {
			if err := try(s.with("evaluation-qubits", qubits), quantum.Bins, resolutionRow{EvaluationQubits: results.Some(int64(qubits))}); err != nil {
				return err
			}
		}
	}
	describeResolution(l, table)
	qubits, lines, panels := linear("qubits", "Qubits"), []string{"measure", "level", "method"}, []string{"distribution", "grid"}
	l.chart(results.Figure{Title: "Error of the grid", X: qubits, Y: []results.Axis{logarithmic("grid_error", "Grid error"+inLossUnits)}, Series: lines, Panels: panels})
	l.chart(results.Figure{Title: "Error of the estimate on its grid", X: qubits, Y: []results.Axis{linear("estimation_error", "Mean estimation error"+inLossUnits)}, Series: lines, Panels: panels})
	l.chart(results.Figure{
		Title: "Canonical amplitude estimation", X: linear("evaluation_qubits", "Evaluation qubits"),
		Y: []results.Axis{logarithmic("estimation_error", "Mean estimation error"+inLossUnits)}, Series: lines[:2], Panels: panels[:1],
	})
	return table.write(l, "distribution", "measure", "level", "method", "grid", "qubits", "evaluation_qubits")
}

func describeResolution(l *lab, table sheet[resolutionRow]) {
	// ends writes a mean, in standard deviations, at the fewest and the most qubits among the rows.
	ends := func(rows []resolutionRow, f func(resolutionRow) float64) string {
		qubits := func(r resolutionRow) int64 { return cmp.Or(r.Qubits.Value, r.EvaluationQubits.Value) }
		sizes := slices.Compact([]int64{slices.Min(column(rows, qubits)), slices.Max(column(rows, qubits))})
		return listed(column(sizes, func(size int64) string {
			sized := where(rows, func(r resolutionRow) bool { return qubits(r) == size })
			return fmt.Sprintf("%.2gσ at %d", meanOf(sized, func(r resolutionRow) float64 { return f(r) / l.deviation(r.Distribution) }), size)
		}))
	}
	gridError, estimation := func(r resolutionRow) float64 { return r.GridError }, func(r resolutionRow) float64 { return r.EstimationError }
	parts := groups(table.rows, func(r resolutionRow) string { return fmt.Sprint(r.Grid, r.Qubits.Valid) })
	bins, points, canonical := parts[0], parts[1], parts[2]
	l.found("The mean grid error of bins is %s qubits; that of the papers' points is %s.", ends(bins, gridError), ends(points, gridError))
	l.found("The mean estimation error on bins is %s qubits.", ends(bins, estimation))
	l.found("That of canonical amplitude estimation, with the loss on 7 qubits, is %s evaluation qubits.", ends(canonical, estimation))
}
