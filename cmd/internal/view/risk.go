package view

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// ask is a measure at a level, as the tables hold them.
type ask struct {
	measure string
	level   float64
}

func (a ask) String() string {
	names := map[loss.Measure]string{loss.VaR: "VaR", loss.ES: "ES", loss.RVaR: "RVaR"}
	return fmt.Sprintf("%s %v", cmp.Or(names[loss.Measure(a.measure)], a.measure), loss.Level(a.level))
}

// worth is a portfolio's value. At 1 there is no money to show.
type worth float64

func (w worth) money(share float64) string {
	if w == 1 {
		return ""
	}
	return money(share * float64(w))
}

func (w worth) both(share float64) string {
	if w == 1 {
		return percent(share)
	}
	return fmt.Sprintf("%s (%s)", percent(share), w.money(share))
}

func (t tables) worth() worth {
	for _, h := range t.holdings {
		if h.Weight != 0 {
			return worth(h.Amount / h.Weight)
		}
	}
	return 1
}

func (t tables) printPortfolio(out io.Writer) {
	about := counted(len(t.holdings), "holding")
	if value := t.worth().money(1); value != "" {
		about += ", value " + value
	}
	heading(out, "== %s (%s) ==", t.holdings[0].Portfolio, about)
	t.printRisk(out)
	t.printBacktest(out, len(t.risk) == 0)
	t.printContributions(out)
	t.printStress(out)
	t.printChanges(out)
}

func horizon(days int64) string {
	if days == 1 {
		return "the next trading day"
	}
	return fmt.Sprintf("the next %d trading days", days)
}

func (t tables) printRisk(out io.Writer) {
	if len(t.risk) == 0 {
		return
	}
	heading(out, "Risk over %s (losses are positive)", horizon(t.risk[0].Horizon))
	methods := distinct(t.risk, func(r results.Risk) string { return r.Method })
	g, value := grid{{cells: append([]string{"method"}, methods...)}}, t.worth()
	for _, a := range distinct(t.risk, func(r results.Risk) ask { return ask{r.Measure, r.Level} }) {
		shares, amounts := make([]string, len(methods)), column{cells: make([]string, len(methods))}
		for _, r := range where(t.risk, func(r results.Risk) bool { return a == ask{r.Measure, r.Level} }) {
			i := slices.Index(methods, r.Method)
			if shares[i] = "failed"; r.Value.Valid {
				shares[i], amounts.cells[i] = percent(r.Value.Value), value.money(r.Value.Value)
			}
		}
		if width := amounts.width(); width > 0 {
			for i := range shares {
				shares[i] += fmt.Sprintf(" %*s", width, amounts.cells[i])
			}
		}
		g = append(g, column{cells: append([]string{a.String()}, shares...), right: true})
	}
	g.print(out, 1)
	t.printRiskNotes(out)
}

// printRiskNotes leaves out the notes that the job's own repeat.
func (t tables) printRiskNotes(out io.Writer) {
	var said []string
	for _, r := range t.risk {
		if r.Moments.Valid && r.Lower.Valid {
			said = append(said, fmt.Sprintf("%s bounds the %v between %s and %s.", r.Method, ask{r.Measure, r.Level}, percent(r.Lower.Value), percent(r.Upper.Value)))
		}
		if note := ownNote(r.Note); note != "" && !slices.Contains(said, r.Method+": "+note) {
			said = append(said, r.Method+": "+note)
		}
	}
	for _, note := range said {
		say(out, "  %s", note)
	}
}

func ownNote(note string) string {
	for _, general := range []string{"synthetic sample market", "simulated"} {
		note = strings.TrimSuffix(strings.TrimSuffix(note, general), "; ")
	}
	return note
}

// printEstimates shows the risk of a stated distribution, which is in that distribution's units.
func (t tables) printEstimates(out io.Writer) {
	if len(t.risk) == 0 {
		return
	}
	heading(out, "Risk of %s (losses are positive)", t.risk[0].Portfolio)
	g := newGrid("measure", "method", ">value", ">lower", ">upper", ">amount", "cost", "note")
	for _, a := range distinct(t.risk, func(r results.Risk) ask { return ask{r.Measure, r.Level} }) {
		for _, r := range where(t.risk, func(r results.Risk) bool { return a == ask{r.Measure, r.Level} }) {
			amount := maybe(results.When(r.Amount != r.Value, r.Amount.Value), money)
			g.add(a.String(), r.Method, cmp.Or(maybe(r.Value, number), "failed"), maybe(r.Lower, number), maybe(r.Upper, number), amount, cost(r), ownNote(r.Note))
		}
	}
	g.print(out, 2)
}

func maybe[T results.Cell](cell results.Maybe[T], format func(T) string) string {
	if !cell.Valid {
		return ""
	}
	return format(cell.Value)
}

func cost(r results.Risk) string {
	switch {
	case r.OracleCalls.Valid:
		return counted(r.OracleCalls.Value, "oracle call")
	case r.Samples.Valid:
		return counted(r.Samples.Value, "sample")
	case r.Moments.Valid:
		return counted(r.Moments.Value, "moment")
	}
	return ""
}

// printContributions shows the largest, at the highest level, of the best method that has them.
func (t tables) printContributions(out io.Writer) {
	const largest = 5
	if len(t.contributions) == 0 || len(t.holdings) == 1 {
		return
	}
	level := slices.Max(distinct(t.contributions, func(c results.Contribution) float64 { return c.Level }))
	methods := distinct(t.contributions, func(c results.Contribution) string { return c.Method })
	method := methods[max(0, slices.Index(methods, "fhs"))]
	if best, ok := bestPassed(where(t.scores, func(s results.Score) bool { return s.Level == level && slices.Contains(methods, s.Method) })); ok {
		method = best.Method
	}
	parts := where(t.contributions, func(c results.Contribution) bool { return c.Method == method && c.Level == level })
	measures := distinct(parts, func(c results.Contribution) string { return c.Measure })
	leading := where(parts, func(c results.Contribution) bool { return c.Measure == measures[0] })
	slices.SortStableFunc(leading, func(a, b results.Contribution) int { return cmp.Compare(b.Component, a.Component) })
	leading = leading[:min(largest, len(leading))]

	heading(out, "Largest contributions, by %s", method)
	g := newGrid("symbol", ">weight")
	for _, c := range leading {
		g.add(c.Symbol, percent(c.Weight))
	}
	for _, measure := range measures {
		cells := []string{ask{measure, level}.String()}
		for _, lead := range leading {
			i := slices.IndexFunc(parts, func(c results.Contribution) bool { return c.Measure == measure && c.Symbol == lead.Symbol })
			cells = append(cells, t.worth().both(parts[i].Component))
		}
		g = append(g, column{cells: cells, right: true})
	}
	g.print(out, 1)
}

func (t tables) printStress(out io.Writer) {
	if len(t.stress) == 0 {
		return
	}
	heading(out, "Stress: today's holdings in the worst stretches of their history")
	g := newGrid("stretch", "from", "to", ">loss", ">amount")
	for _, s := range t.stress {
		g.add(counted(s.Days, "day"), s.FirstDate.String(), s.LastDate.String(), percent(s.Loss), t.worth().money(s.Loss))
	}
	g.print(out, 1)
}

func (t tables) printChanges(out io.Writer) {
	if len(t.changes) == 0 {
		return
	}
	since := "what those holdings then lost is not yet known"
	if lost := t.changes[0].Loss; lost.Valid && lost.Value >= 0 {
		since = "those holdings then lost " + percent(lost.Value)
	} else if lost.Valid {
		since = "those holdings then gained " + percent(-lost.Value)
	}
	heading(out, "Since the run of %v: %s", t.changes[0].PreviousAsOf, since)
	g := newGrid("method", ">level", ">VaR then", ">VaR now", ">change", "that forecast")
	for _, c := range t.changes {
		g.add(c.Method, loss.Level(c.Level).String(), percent(c.PreviousVaR), percent(c.VaR), fmt.Sprintf("%+.2f pp", 100*(c.VaR-c.PreviousVaR)),
			maybe(c.Exception, func(exceeded bool) string { return map[bool]string{true: "EXCEEDED", false: "held"}[exceeded] }))
	}
	g.print(out, 2)
}
