package study

import (
	"fmt"
	"math"

	"github.com/tailrisk/tailrisk/data/results"
)

func convergenceStudy() Study {
	s := defaults(50, 0.95, "mc", "is", "iqae", "mlae", "qae", "qsp")
	s.Samples = []int{10, 50, 100, 500, 1000, 5000, 10_000, 50_000, 100_000, 1_000_000}
	return Study{
		Name: "convergence", Summary: "Error against cost, for sampling and amplitude estimation",
		Defaults: s, Uses: usual("samples", "epsilon"), subjects: []subject{yearlyNormal},
		allowed: append([]string{"mc", "is"}, quantumMethods...), varies: []string{"samples", "epsilon"}, run: runConvergence,
	}
}

// leastEpsilon is the limit of the quantum methods.
const leastEpsilon = 1e-9

// enoughQubits keeps the grid's error, which falls fourfold with each qubit, to
// about a tenth of the estimate's. More would only lengthen the search.
func enoughQubits(epsilon, tail float64) int {
	return min(max(int(math.Ceil(math.Log2(100*tail/epsilon)/2)), 3), 16)
}

type convergenceRow struct {
	Method      string                 `col:"method"`
	Cost        float64                `col:"cost"`
	MAE         float64                `col:"mae"`
	SD          results.Maybe[float64] `col:"sd"`
	Slope       results.Maybe[float64] `col:"slope"`
	Measure     string                 `col:"measure"`
	Level       float64                `col:"level"`
	Epsilon     results.Maybe[float64] `col:"epsilon"`
	GridError   results.Maybe[float64] `col:"grid_error"`
	OvertakesMC results.Maybe[float64] `col:"overtakes_mc"`
	OvertakesIS results.Maybe[float64] `col:"overtakes_is"`
}

// curve is one method's errors at every budget.
type curve struct {
	setup
	powerLaw
	sheet[convergenceRow]
}

func runConvergence(l *lab) error {
	var table sheet[convergenceRow]
	for _, rivals := range groups(l.setups(), func(s setup) string { return fmt.Sprint(s.ask) }) {
		curves, named := make([]curve, len(rivals)), map[string]powerLaw{}
		for i, s := range rivals {
			if err := curves[i].trace(l, s); err != nil {
				return err
			}
			named[s.spec] = curves[i].powerLaw
		}
		for _, c := range curves {
			for i, row := range c.rows {
				if row.Slope = c.slope; c.quantum() {
					row.OvertakesMC, row.OvertakesIS = c.overtakes(named["mc"]), c.overtakes(named["is"])
				}
				table.add(row, c.series[i])
			}
		}
		describeCurves(l, curves, named)
	}
	l.chart(results.Figure{
		Title: "Error against cost", X: logarithmic("cost", "Samples or oracle calls"), Y: []results.Axis{logarithmic("mae", "Mean absolute error"+inLossUnits)},
		Series: []string{"method"}, Panels: []string{"measure", "level"}, Slopes: true,
	})
	return table.write(l, "method", "measure", "level", "epsilon")
}

func (c *curve) trace(l *lab, s setup) error {
	budgets, epsilons := column(l.Samples, func(samples int) setup { return s.with("samples", samples) }), l.Epsilon
	if len(epsilons) == 0 {
		epsilons = column([]float64{5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000}, func(parts float64) float64 { return s.ask.Level.Tail() / parts })
		epsilons = where(epsilons, func(epsilon float64) bool { return epsilon >= leastEpsilon })
	}
	if s.quantum() {
		budgets = column(epsilons, func(epsilon float64) setup {
			return s.with("qubits", enoughQubits(epsilon, s.ask.Level.Tail())).with("epsilon", epsilon)
		})
	}
	for i, budget := range budgets {
		got, err := l.repeat(budget)
		if err != nil {
			return err
		}
		row := convergenceRow{Method: s.Label, Cost: got.mean(calls), MAE: got.mae(), SD: got.sd(got.absoluteError), Measure: s.measure(), Level: s.level()}
		if s.quantum() {
			row.Epsilon, row.GridError = results.Some(epsilons[i]), results.Some(math.Abs(got.loaded()-got.exact))
		}
		c.add(row, got)
	}
	c.setup, c.powerLaw = s, fitPowerLaw(c.series)
	return nil
}

func describeCurves(l *lab, curves []curve, named map[string]powerLaw) {
	ask := curves[0].ask
	if curves = where(curves, func(c curve) bool { return c.slope.Valid }); len(curves) == 0 {
		l.found("No slope can be fitted for %s at %v; give at least two --samples or --epsilon.", ask.Measure, ask.Level)
		return
	}
	slopes := column(curves, func(c curve) string { return fmt.Sprintf("%.2f for %s", c.slope.Value, inProse(c.Label)) })
	l.found("The error of %s at %v goes with the cost to the power %s.", ask.Measure, ask.Level, listed(slopes))
	for _, name := range []string{"mc", "is"} {
		rival := named[name]
		verdicts := column(where(curves, curve.quantum), func(c curve) string {
			switch cost := c.overtakes(rival); {
			case !cost.Valid:
				return c.Label + " at no cost, however high"
			case !c.measured(cost.Value) || !rival.measured(cost.Value):
				return fmt.Sprintf("%s at %s calls (extrapolated)", c.Label, about(cost.Value))
			default:
				return fmt.Sprintf("%s at %s calls", c.Label, about(cost.Value))
			}
		})
		if rival.slope.Valid && len(verdicts) > 0 {
			l.found("By the fitted lines, %s is overtaken by %s.", inProse(name), listed(verdicts))
		}
	}
	for _, c := range curves {
		if last := c.rows[len(c.rows)-1]; last.GridError.Value > last.MAE/2 {
			l.found("At ε = %v, most of the error of %s is that of its grid or polynomial, not of the estimate.", last.Epsilon.Value, c.Label)
		}
	}
}
