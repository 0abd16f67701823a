package study

import (
	"fmt"
	"slices"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/quantum"
)

func searchStudy() Study {
	s := defaults(200, 0.95, "iqae")
	s.Qubits = upTo(4, 12)
	return Study{
		Name: "search", Summary: "Steps and oracle calls of bisection and interpolation search",
		Defaults: s, Uses: usual("qubits"), subjects: []subject{yearlyNormal},
		allowed: quantumMethods, varies: []string{"qubits", "search"}, run: runSearch,
	}
}

type searchRow struct {
	Measure     string  `col:"measure"`
	Level       float64 `col:"level"`
	Method      string  `col:"method"`
	Search      string  `col:"search"`
	Qubits      int64   `col:"qubits"`
	Steps       float64 `col:"steps"`
	OracleCalls float64 `col:"oracle_calls"`
	MAE         float64 `col:"mae"`
}

func runSearch(l *lab) error {
	var table sheet[searchRow]
	for _, s := range l.setups() {
		for _, qubits := range slices.Sorted(slices.Values(l.Qubits)) {
			for _, search := range []quantum.Search{quantum.Bisection, quantum.Interpolation} {
				got, err := l.repeat(s.with("qubits", qubits).with("search", search))
				if err != nil {
					return err
				}
				table.add(searchRow{
					Measure: s.measure(), Level: s.level(), Method: s.Label, Search: string(search), Qubits: int64(qubits),
					Steps: got.mean(func(d quantum.Detail) float64 { return float64(d.Steps) }), OracleCalls: got.mean(calls), MAE: got.mae(),
				}, got)
			}
		}
		rows := table.rows[len(table.rows)-2*len(l.Qubits):]
		l.found("For %s at %v by %s, interpolation takes %s of bisection's steps and %s of its oracle calls, on %s qubits.",
			s.ask.Measure, s.ask.Level, s.Label, interpolationShare(rows, func(r searchRow) float64 { return r.Steps }),
			interpolationShare(rows, func(r searchRow) float64 { return r.OracleCalls }), between(column(rows, func(r searchRow) float64 { return float64(r.Qubits) })))
	}
	qubits, lines, panels := linear("qubits", "Qubits"), []string{"method", "search"}, []string{"measure", "level"}
	l.chart(results.Figure{Title: "Steps of the search", X: qubits, Y: []results.Axis{linear("steps", "Amplitudes estimated")}, Series: lines, Panels: panels})
	l.chart(results.Figure{Title: "Cost of the search", X: qubits, Y: []results.Axis{linear("oracle_calls", "Oracle calls")}, Series: lines, Panels: panels})
	return table.write(l, "measure", "level", "method", "search", "qubits")
}

func interpolationShare(rows []searchRow, f func(searchRow) float64) string {
	searches := groups(rows, func(r searchRow) string { return r.Search })
	return fmt.Sprintf("%.0f%%", 100*meanOf(searches[1], f)/meanOf(searches[0], f))
}
