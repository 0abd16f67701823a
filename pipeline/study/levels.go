package study

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/portfolio/loss"
	"github.com/tailrisk/tailrisk/quantum"
)

func levelsStudy() Study {
	s := defaults(50, 0.95, "parametric", "mc", "iqae", "qsp")
	s.Measures, s.Levels = loss.AllMeasures(), []loss.Level{0.9, 0.925, 0.95, 0.96, 0.97, 0.975, 0.98, 0.99, 0.995, 0.999}
	return Study{
		Name: "levels", Summary: "Every measure from 90% to 99.9%, with each payoff",
		Defaults: s, Uses: usual(), subjects: []subject{yearlyNormal},
		allowed: statableMethods, varies: []string{"payoff"}, run: runLevels,
	}
}

type levelsRow struct {
	Measure  string                 `col:"measure"`
	Level    float64                `col:"level"`
	Method   string                 `col:"method"`
	Payoff   results.Maybe[string]  `col:"payoff"`
	Exact    float64                `col:"exact"`
	Mean     float64                `col:"mean"`
	SD       results.Maybe[float64] `col:"sd"`
	Bias     float64                `col:"bias"`
	MAE      float64                `col:"mae"`
	MaxError float64                `col:"max_error"`
	Cost     float64                `col:"cost"`
}

func runLevels(l *lab) error {
	var table sheet[levelsRow]
	for _, s := range l.setups() {
		for _, payoff := range payoffs(s) {
			got, err := l.repeat(s.with("payoff", string(payoff)))
			if err != nil {
				return err
			}
			table.add(levelsRow{
				Measure: s.measure(), Level: s.level(), Method: s.Label, Payoff: results.When(payoff != "", string(payoff)),
				Exact: got.exact, Mean: got.mean(value), SD: got.sd(value), Bias: got.mean(value) - got.exact,
				MAE: got.mae(), MaxError: slices.Max(got.all(got.absoluteError)), Cost: got.mean(calls),
			}, got)
		}
	}
	describeLevels(l, table.rows)
	level, lines, panels := linear("level", "Level"), []string{"method", "payoff"}, []string{"measure"}
	l.chart(results.Figure{Title: "Risk against the level", X: level, Y: []results.Axis{linear("mean", "Mean estimate"+inLossUnits)}, Series: lines, Panels: panels})
	l.chart(results.Figure{Title: "Error against the level", X: level, Y: []results.Axis{linear("mae", "Mean absolute error"+inLossUnits)}, Series: lines, Panels: panels})
	return table.write(l, "measure", "level", "method", "payoff")
}

// payoffs lists those that make a difference to a setup.
func payoffs(s setup) []quantum.Payoff {
	switch {
	case !s.quantum() || s.name() == "qsp" || s.ask.Measure == loss.VaR:
		return []quantum.Payoff{""}
	case s.ask.Measure == loss.Expectile:
		return []quantum.Payoff{quantum.Exact, quantum.Linear}
	}
	return []quantum.Payoff{quantum.Exact, quantum.Linear, quantum.Weighted}
}

// describeLevels starts with ES, whose instability the paper reports.
func describeLevels(l *lab, rows []levelsRow) {
	isES := func(r levelsRow) bool { return r.Measure == string(loss.ES) }
	rows = slices.Concat(where(rows, isES), where(rows, func(r levelsRow) bool { return !isES(r) }))
	for _, measure := range groups(rows, func(r levelsRow) string { return r.Measure }) {
		worst := column(groups(measure, levelsRow.label), func(line []levelsRow) string {
			r := slices.MaxFunc(line, func(a, b levelsRow) int { return cmp.Compare(a.MaxError, b.MaxError) })
			return fmt.Sprintf("%.2gσ for %s", r.MaxError/l.subjects[0].law.StdDev(), r.label())
		})
		l.found("The worst error of %s, over all levels and trials, is %s.", measure[0].Measure, listed(worst))
	}
}

func (r levelsRow) label() string {
	if r.Payoff.Valid {
		return r.Method + ":payoff=" + r.Payoff.Value
	}
	return r.Method
}
