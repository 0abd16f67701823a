package study

import (
	"fmt"
	"slices"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/portfolio/loss"
	"github.com/tailrisk/tailrisk/quantum"
)

func misspecificationStudy() Study {
	s := defaults(100, 0.99, "is", "dmm", "dmm:dist=normal:moments=7")
	s.Levels, s.DF, s.Window = append(s.Levels, 0.995), []float64{5, 7, 10}, 500
	return Study{
		Name: "misspecification", Summary: "A normal model fitted to heavy-tailed returns",
		Defaults: s, Uses: append([]string{"methods", "levels", "df", "trials", "seed", "workers"}, subjectSettings...),
		subjects: []subject{dailyNormal}, draws: true, run: runMisspecification,
	}
}

type misspecificationRow struct {
	Method    string                 `col:"method"`
	DF        float64                `col:"df"`
	Level     float64                `col:"level"`
	TrueVaR   float64                `col:"true_var"`
	Mean      float64                `col:"mean"`
	SD        results.Maybe[float64] `col:"sd"`
	Bias      float64                `col:"bias"`
	MSE       float64                `col:"mse"`
	ESS       results.Maybe[float64] `col:"ess"`
	MaxWeight results.Maybe[float64] `col:"max_weight"`
	Lower     results.Maybe[float64] `col:"lower"`
	Upper     results.Maybe[float64] `col:"upper"`
	Coverage  results.Maybe[float64] `col:"coverage"`
}

func runMisspecification(l *lab) error {
	var table sheet[misspecificationRow]
	nominal := l.subjects[0].law
	for _, own := range groups(l.setups(), func(s setup) string { return s.Label }) {
		for _, df := range l.DF {
			truth := subject{name: fmt.Sprint("t", df), law: loss.StudentT{Mu: nominal.Mean(), Sigma: nominal.StdDev(), DF: df}}
			for _, s := range own {
				s.subject = truth
				got, err := l.repeatOn(s, func(trial int) loss.Case { return loss.Case{Losses: l.drawWindow(truth, trial)} })
				if err != nil {
					return err
				}
				table.add(newMisspecificationRow(s, df, got), got)
			}
		}
	}
	for _, rows := range groups(table.rows, func(r misspecificationRow) string { return r.Method }) {
		describeMisspecification(l, rows)
	}
	l.found("Each trial fits %d returns from a t with mean %.3g and standard deviation %.3g.", l.Window, 0-nominal.Mean(), nominal.StdDev())
	df, panels := linear("df", "Degrees of freedom"), []string{"level"}
	l.chart(results.Figure{Title: "Bias against the weight of the tail", X: df, Y: []results.Axis{linear("bias", "Mean estimate less the true VaR"+inLossUnits)}, Series: []string{"method"}, Panels: panels})
	l.chart(results.Figure{
		Title: "Estimates and bounds against the true VaR", X: df, Panels: []string{"method", "level"},
		Y: []results.Axis{linear("true_var", "VaR"+inLossUnits), {Column: "mean"}, {Column: "lower"}, {Column: "upper"}},
	})
	return table.write(l, "method", "df", "level")
}

// drawWindow gives every method and level of a trial the same losses.
func (l *lab) drawWindow(truth subject, trial int) []float64 {
	random, losses := loss.Stream(l.Seed).For("window").For(truth.name).At(trial).Rand(), make([]float64, l.Window)
	for day := range losses {
		losses[day] = truth.law.Draw(random)
	}
	return losses
}

func newMisspecificationRow(s setup, df float64, got series) misspecificationRow {
	row := misspecificationRow{
		Method: s.Label, DF: df, Level: s.level(), TrueVaR: got.exact, Mean: got.mean(value), SD: got.sd(value), Bias: got.mean(value) - got.exact,
		MSE: got.mean(func(d quantum.Detail) float64 { return got.absoluteError(d) * got.absoluteError(d) }),
	}
	switch s.name() {
	case "is":
		row.ESS = results.Some(got.mean(func(d quantum.Detail) float64 { return d.Cost.ESS }))
		row.MaxWeight = results.Some(got.mean(func(d quantum.Detail) float64 { return d.Cost.MaxWeight }))
	case "dmm":
		row.Lower = results.Some(got.mean(func(d quantum.Detail) float64 { return d.Interval.Lower }))
		row.Upper = results.Some(got.mean(func(d quantum.Detail) float64 { return d.Interval.Upper }))
		row.Coverage = results.Some(got.share(func(d quantum.Detail) bool { return d.Interval.Lower <= got.exact && got.exact <= d.Interval.Upper }))
	}
	return row
}

func describeMisspecification(l *lab, rows []misspecificationRow) {
	if rows[0].Coverage.Valid {
		shares := column(rows, func(r misspecificationRow) float64 { return 100 * r.Coverage.Value })
		l.found("The bounds of %s hold the true VaR in %.0f%% of trials in the worst setting, and are %.2gσ wide on average.", rows[0].Method, slices.Min(shares),
			meanOf(rows, func(r misspecificationRow) float64 { return r.Upper.Value - r.Lower.Value })/l.subjects[0].law.StdDev())
		return
	}
	biases := column(rows, func(r misspecificationRow) float64 { return r.Bias })
	l.found("The bias of %s runs from %+.2g to %+.2g, on a mean true VaR of %.3g.", inProse(rows[0].Method), slices.Min(biases), slices.Max(biases),
		meanOf(rows, func(r misspecificationRow) float64 { return r.TrueVaR }))
	if rows[0].ESS.Valid {
		l.found("Its mean effective sample size is %s.", listed(column(groups(rows, func(r misspecificationRow) float64 { return r.Level }), func(level []misspecificationRow) string {
			return fmt.Sprintf("%.0f at %v", meanOf(level, func(r misspecificationRow) float64 { return r.ESS.Value }), loss.Level(level[0].Level))
		})))
	}
}
