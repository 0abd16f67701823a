package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline/report/internal/chart"
)

const parametric, momentBounds = "parametric", "dmm"

var methodMeanings = map[string]string{
	parametric:   "formula for a distribution",
	"historical": "historical simulation",
	"fhs":        "filtered historical simulation",
	"mc":         "Monte Carlo",
	"is":         "importance sampling",
	momentBounds: "bounds from moments",
	"iqae":       "simulated quantum, iterative",
	"qae":        "simulated quantum, canonical",
	"mlae":       "simulated quantum, maximum likelihood",
	"qsp":        "simulated quantum, signal processing",
}

// family returns the name in a method's label. That of a validated column is the user's, and means nothing to us.
func (r *run) family(method string) string {
	if r.Command == "validate" {
		return ""
	}
	name, _, _ := strings.Cut(method, ":")
	return strings.ToLower(name)
}

// named writes a method for a sentence, in which a label such as "is" would not read as a name.
func (r *run) named(method string) string {
	meaning := methodMeanings[r.family(method)]
	if meaning == "" || slices.Contains([]string{parametric, "historical"}, r.family(method)) {
		return method
	}
	return fmt.Sprintf("%s (%s)", method, meaning)
}

func (r *run) methodCell(method string) cell {
	return cell{Text: method, Detail: methodMeanings[r.family(method)]}
}

func (r *run) interval(row results.Risk) string {
	if !row.Lower.Valid || !row.Upper.Valid {
		return missing
	}
	format := r.loss
	if row.Upper.Value-row.Lower.Value < 0.1*math.Abs(row.Value.Value) {
		format = r.fineLoss
	}
	return format(row.Lower.Value) + " to " + format(row.Upper.Value)
}

func (p *portfolio) estimates() []block {
	if len(p.risk) == 0 {
		return nil
	}
	quantities, t := p.quantities(), newTable("risk", "Method")
	for _, q := range quantities {
		t.Columns = append(t.Columns, column{Name: measureName(q.measure, q.level)})
	}
	for _, method := range distinct(p.risk, func(row results.Risk) string { return row.Method }) {
		cells := []cell{p.methodCell(method)}
		for _, q := range quantities {
			q.method = method
			cells = append(cells, p.estimateCell(q))
		}
		t.add(cells...)
	}
	blocks := t.split(6)
	blocks[0].Title, blocks[len(blocks)-1].Notes = "Every method's estimate", p.estimateNotes()
	if slices.ContainsFunc(p.risk, func(row results.Risk) bool { return row.Lower.Valid }) {
		blocks[0].Text = "A range under an estimate is a 95% interval for the method's own sampling error, or the bounds of dmm. It does not cover a wrong model."
	}
	drawnBelow := p.Command == "estimate" && p.anyQuantum()
	if len(p.scores) == 0 && len(t.Rows) > 1 && !drawnBelow {
		blocks = append(blocks, p.intervalCharts(func(results.Risk) bool { return true }, p.loss)...)
	}
	return blocks
}

func (p *portfolio) estimateCell(a ask) cell {
	row, asked := find(p.risk, func(row results.Risk) bool { return askOf(row) == a })
	switch {
	case !asked:
		return cell{Text: missing}
	case !row.Value.Valid:
		return cell{Text: "✗ no value", Tone: bad}
	case row.Lower.Valid:
		return cell{Text: p.worded(row), Detail: p.interval(row)}
	}
	return cell{Text: p.worded(row)}
}

// estimateNotes says each note once, and names the estimates if it is not about all of a method's.
func (p *portfolio) estimateNotes() (notes []string) {
	type remark struct{ method, note string }
	for _, r := range distinct(p.risk, func(row results.Risk) remark { return remark{row.Method, ownNote(row.Note)} }) {
		own := filter(p.risk, func(row results.Risk) bool { return row.Method == r.method })
		noted := filter(own, func(row results.Risk) bool { return ownNote(row.Note) == r.note })
		if len(noted) < len(own) {
			r.method += ", " + listOf(distinct(noted, func(row results.Risk) string { return measureName(row.Measure, row.Level) }))
		}
		if r.note != "" {
			notes = append(notes, r.method+": "+r.note+".")
		}
	}
	return notes
}

// intervalCharts draws some methods' estimates at the answer's level, side by side.
func (p *portfolio) intervalCharts(include func(results.Risk) bool, format func(float64) string) []block {
	b := block{Legend: []chart.Key{{Name: "classical estimate and interval", Style: chart.Series(0).Solid()}}}
	if p.anyQuantum() {
		b.Legend = append(b.Legend, chart.Key{Name: "simulated quantum", Style: chart.Series(1).Solid()})
	}
	for _, q := range p.quantities() {
		name := measureName(q.measure, q.level)
		strips := chart.Strips{Title: name, X: chart.Axis{Label: p.lossAxis(name), Percent: !p.plain}}
		for _, row := range filter(p.rivals(q), include) {
			mark := chart.Mark{Style: b.Legend[0].Style, At: row.Value.Value}
			if row.Qubits.Valid {
				mark.Style = b.Legend[1].Style
			}
			if row.Lower.Valid && row.Upper.Valid {
				mark.Range = []float64{row.Lower.Value, row.Upper.Value}
			}
			strips.Rows = append(strips.Rows, chart.Strip{Name: row.Method, Value: format(row.Value.Value), Marks: []chart.Mark{mark}})
		}
		if q.level == p.level && len(strips.Rows) > 0 {
			b.Strips = append(b.Strips, strips)
		}
	}
	if len(b.Strips) == 0 {
		return nil
	}
	return []block{b}
}

func isQuantum(row results.Risk) bool { return row.Qubits.Valid }

func (p *portfolio) anyQuantum() bool { return slices.ContainsFunc(p.risk, isQuantum) }

// comparable picks the quantum estimates and, at the answer's level, the classical ones that do the same job.
func (p *portfolio) comparable(row results.Risk) bool {
	return isQuantum(row) || row.Level == p.level && slices.Contains([]string{parametric, "mc", "is"}, p.family(row.Method))
}

func (p *portfolio) quantum() []block {
	if !p.anyQuantum() {
		return nil
	}
	t := newTable("quantum", "Method", "Measure", "Estimate", "Interval", "Samples", "Oracle calls", "Qubits", "Depth", "1-qubit gates", "2-qubit gates")
	t.Columns[1].Words = true
	for _, q := range p.quantities() {
		for _, row := range filter(p.rivals(q), p.comparable) {
			cells := texts(row.Method, measureName(q.measure, q.level), p.fineLoss(row.Value.Value), p.interval(row))
			for _, cost := range []results.Maybe[int64]{row.Samples, row.OracleCalls, row.Qubits, row.Depth, row.Gates1Q, row.Gates2Q} {
				cells = append(cells, cell{Text: maybe(cost, whole)})
			}
			if isQuantum(row) {
				cells[0].Text += " (simulated)"
			}
			t.add(cells...)
		}
	}
	return join(
		[]block{caution("", "Simulated.", "The quantum methods ran on a classical simulator, not on a quantum computer. They are shown beside the classical methods that also work from a distribution.")},
		p.intervalCharts(p.comparable, p.fineLoss),
		[]block{{Title: "What each estimate cost", Text: "An oracle call is the quantum counterpart of one Monte Carlo sample. Calls are summed over the whole search; qubits, depth and gates are those of its deepest circuit.", Table: t.trimmed()}},
	)
}

func (p *portfolio) changesSinceLastRun() []block {
	if len(p.changes) == 0 {
		return nil
	}
	t := newTable("changes", "Method", "Level", "VaR then", "VaR now", "Change, in points", "Loss that followed", "Exception")
	changes := slices.Clone(p.changes)
	slices.SortStableFunc(changes, func(a, b results.Change) int { return levelOrder(a.Level, b.Level) })
	for _, c := range changes {
		exception := cell{Text: maybe(c.Exception, func(bool) string { return "no" })}
		if c.Exception.Value {
			exception = cell{Text: "✗ yes", Tone: bad}
		}
		t.add(append(texts(c.Method, levelName(c.Level), p.loss(c.PreviousVaR), p.loss(c.VaR), points(c.VaR-c.PreviousVaR), maybe(c.Loss, p.loss)), exception)...)
	}
	return []block{{Title: fmt.Sprintf("Since the run of %s", longDate(changes[0].PreviousAsOf)), Table: t.trimmed()}}
}

// points writes a difference of two percentages with its sign.
func points(difference float64) string {
	rounded := math.Round(1e4*difference) / 100
	if rounded > 0 {
		return "+" + fixed(rounded, 2)
	}
	return fixed(rounded, 2)
}
