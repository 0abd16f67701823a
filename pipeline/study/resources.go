package study

import (
	"fmt"
	"slices"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/portfolio/loss"
	"github.com/tailrisk/tailrisk/quantum"
)

func resourcesStudy() Study {
	s := defaults(20, 0.8, "iqae", "mlae", "qae", "qsp")
	s.Measures, s.Qubits = loss.AllMeasures(), upTo(3, 10)
	return Study{
		Name: "resources", Summary: "Qubits, depth, gates and oracle calls of each method and measure",
		Defaults: s, Uses: usual("qubits"), subjects: []subject{gammaClaim.on("0..3")},
		allowed: quantumMethods, varies: []string{"qubits"}, run: runResources,
	}
}

// resourcesRow has means over the trials. All but the oracle calls describe a trial's deepest circuit.
type resourcesRow struct {
	Measure     string               `col:"measure"`
	Level       float64              `col:"level"`
	Method      string               `col:"method"`
	Qubits      int64                `col:"qubits"`
	TotalQubits int64                `col:"total_qubits"`
	Depth       float64              `col:"depth"`
	Gates1Q     float64              `col:"gates_1q"`
	Gates2Q     float64              `col:"gates_2q"`
	OracleCalls float64              `col:"oracle_calls"`
	PaperQubits results.Maybe[int64] `col:"paper_qubits"`
	PaperCNOTs  results.Maybe[int64] `col:"paper_cnots"`
}

// published is Table 2 of Laudagé and Turkalj: gamma(1, 1) on 3 qubits at 80%, routed for IBM's Kolkata.
var published = map[string]map[loss.Measure]struct{ qubits, cnots int64 }{
	"iqae": {loss.VaR: {6, 7568}, loss.ES: {7, 13_482}, loss.RVaR: {10, 73_916}, loss.Expectile: {7, 20_481}},
	"mlae": {loss.VaR: {6, 2602}, loss.ES: {7, 5525}, loss.RVaR: {10, 27_783}, loss.Expectile: {7, 5847}},
	"qae":  {loss.VaR: {9, 15_506}, loss.ES: {10, 33_752}, loss.RVaR: {13, 194_447}, loss.Expectile: {10, 35_962}},
}

func runResources(l *lab) error {
	var table sheet[resourcesRow]
	for _, s := range l.setups() {
		for _, qubits := range l.Qubits {
			got, err := l.repeat(onHardware(s.with("qubits", qubits)))
			if err != nil {
				return err
			}
			paper, listed := published[s.spec][s.ask.Measure]
			alike := listed && qubits == 3 && s.subject.span != "" && s.ask.Level == 0.8 && (s.ask.Upper == 0 || s.ask.Upper == 0.95)
			table.add(resourcesRow{
				Measure: s.measure(), Level: s.level(), Method: s.Label, Qubits: int64(qubits),
				TotalQubits: slices.Max(column(got.trials, func(d quantum.Detail) int64 { return int64(d.Cost.Qubits) })),
				Depth:       got.mean(func(d quantum.Detail) float64 { return float64(d.Cost.Depth) }),
				Gates1Q:     got.mean(func(d quantum.Detail) float64 { return float64(d.Cost.Gates1Q) }),
				Gates2Q:     got.mean(func(d quantum.Detail) float64 { return float64(d.Cost.Gates2Q) }),
				OracleCalls: got.mean(calls), PaperQubits: results.When(alike, paper.qubits), PaperCNOTs: results.When(alike, paper.cnots),
			}, got)
		}
	}
	describeResources(l, table.rows)
	qubits, lines, panels := linear("qubits", "Qubits that hold the loss"), []string{"method"}, []string{"measure", "level"}
	l.chart(results.Figure{Title: "CNOTs of the deepest circuit", X: qubits, Y: []results.Axis{logarithmic("gates_2q", "CNOTs")}, Series: lines, Panels: panels})
	l.chart(results.Figure{Title: "Oracle calls of the whole search", X: qubits, Y: []results.Axis{logarithmic("oracle_calls", "Oracle calls")}, Series: lines, Panels: panels})
	return table.write(l, "measure", "level", "method", "qubits")
}

func describeResources(l *lab, rows []resourcesRow) {
	cnots := func(r resourcesRow) float64 { return r.Gates2Q }
	if alike := where(rows, func(r resourcesRow) bool { return r.PaperCNOTs.Valid }); len(alike) > 0 {
		l.found("On 3 qubits the deepest circuits take %s CNOTs where Laudagé and Turkalj count %s; theirs are routed for a device, and ours are not.",
			between(column(alike, cnots)), between(column(alike, func(r resourcesRow) float64 { return float64(r.PaperCNOTs.Value) })))
	}
	most := slices.Max(l.Qubits)
	largest := where(rows, func(r resourcesRow) bool { return r.Qubits == int64(most) })
	l.found("On %d qubits, before routing, the deepest circuit's CNOTs are %s.", most, listed(column(groups(largest, func(r resourcesRow) string { return r.Method }), func(own []resourcesRow) string {
		return fmt.Sprintf("%s for %s", between(column(own, cnots)), own[0].Method)
	})))
}
