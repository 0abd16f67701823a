package view

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/tailrisk/tailrisk/backtest"
	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// crowd is running totals over many portfolios.
type crowd struct {
	risk    totals[riskTotal]
	scores  totals[scoreTotal]
	changes totals[changeTotal]
	horizon int64
	since   string
	// batch is reused for the rows of each.
	batch tables
}

type line struct {
	method string
	ask
}

// totals keeps a total for each line, in the order of their first rows.
type totals[T any] struct {
	lines []line
	of    map[line]*T
}

func (t *totals[T]) at(l line) *T {
	if t.of == nil {
		t.of = map[line]*T{}
	}
	total := t.of[l]
	if total == nil {
		total = new(T)
		t.lines, t.of[l] = append(t.lines, l), total
	}
	return total
}

type riskTotal struct {
	count, failed int
	sum           float64
	least, most   results.Risk
}

type scoreTotal struct {
	count, passed, green int
	rate, quantileLoss   float64
}

type changeTotal struct {
	count, known, exceeded int
	move                   float64
}

func (c *crowd) add(batch results.Batch) error {
	t := &c.batch
	t.risk, t.scores, t.changes = t.risk[:0], t.scores[:0], t.changes[:0]
	err := cmp.Or(results.RiskTable.Append(&t.risk, batch), results.ScorecardTable.Append(&t.scores, batch), results.ChangesTable.Append(&t.changes, batch))
	for i := range t.risk {
		r := &t.risk[i]
		c.horizon = r.Horizon
		c.risk.at(line{r.Method, ask{r.Measure, r.Level}}).add(r)
	}
	for _, s := range t.scores {
		if total := c.scores.at(line{s.Method, ask{level: s.Level}}); s.Observations > 0 {
			total.count, total.passed, total.green = total.count+1, total.passed+one(s.Passed), total.green+one(s.Zone.Value == string(backtest.Green))
			total.rate, total.quantileLoss = total.rate+s.Rate.Value, total.quantileLoss+s.QuantileLoss.Value
		}
	}
	for _, change := range t.changes {
		total := c.changes.at(line{change.Method, ask{level: change.Level}})
		total.count, total.known, total.exceeded = total.count+1, total.known+one(change.Exception.Valid), total.exceeded+one(change.Exception.Value)
		total.move, c.since = total.move+change.VaR-change.PreviousVaR, change.PreviousAsOf.String()
	}
	return err
}

func one(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func (t *riskTotal) add(r *results.Risk) {
	if !r.Value.Valid {
		t.failed++
		return
	}
	if t.count == 0 || r.Value.Value < t.least.Value.Value {
		t.least = *r
	}
	if t.count == 0 || r.Value.Value > t.most.Value.Value {
		t.most = *r
	}
	t.count, t.sum = t.count+1, t.sum+r.Value.Value
}

func (c *crowd) print(out io.Writer, portfolios int) {
	if len(c.risk.lines) > 0 {
		heading(out, "Risk of %s over %s (losses are positive)", counted(portfolios, "portfolio"), horizon(c.horizon))
		c.printRisk(out)
	}
	for _, a := range distinct(c.scores.lines, func(l line) ask { return l.ask }) {
		heading(out, "Backtest of %s at %v", counted(portfolios, "portfolio"), loss.Level(a.level))
		c.printScores(out, where(c.scores.lines, func(l line) bool { return l.ask == a }))
	}
	if len(c.changes.lines) > 0 {
		heading(out, "Since the run of %s", c.since)
		g := newGrid("method", ">level", ">mean change in VaR", ">forecasts exceeded")
		for _, l := range c.changes.lines {
			t := c.changes.of[l]
			g.add(l.method, loss.Level(l.level).String(), fmt.Sprintf("%+.2f pp", 100*t.move/float64(t.count)), fmt.Sprintf("%s of %s", grouped(t.exceeded), grouped(t.known)))
		}
		g.print(out, 2)
	}
}

func (c *crowd) printRisk(out io.Writer) {
	g := newGrid("measure", "method", ">least", ">mean", ">most", ">amount", "riskiest", ">failed")
	for _, a := range distinct(c.risk.lines, func(l line) ask { return l.ask }) {
		for _, l := range where(c.risk.lines, func(l line) bool { return l.ask == a }) {
			t := c.risk.of[l]
			mean, amount := results.When(t.count > 0, t.sum/float64(t.count)), results.When(t.most.Amount != t.most.Value, t.most.Amount.Value)
			g.add(a.String(), l.method, maybe(t.least.Value, percent), maybe(mean, percent), maybe(t.most.Value, percent), maybe(amount, money),
				t.most.Portfolio, maybe(results.When(t.failed > 0, int64(t.failed)), grouped))
		}
	}
	g.print(out, 2)
}

func (c *crowd) printScores(out io.Writer, lines []line) {
	g := newGrid("method", ">tested", ">passed", ">green zone", ">mean exception rate", ">mean quantile loss")
	for _, l := range lines {
		if t, n := c.scores.of[l], float64(c.scores.of[l].count); n > 0 {
			g.add(l.method, grouped(t.count), fmt.Sprintf("%.1f%%", 100*float64(t.passed)/n), fmt.Sprintf("%.1f%%", 100*float64(t.green)/n), percent(t.rate/n), fmt.Sprintf("%.4g", t.quantileLoss/n))
		} else {
			g.add(l.method, "0", "", "", "", "")
		}
	}
	g.print(out, 1)
	best := slices.MaxFunc(lines, func(a, b line) int { return cmp.Compare(c.scores.of[a].passed, c.scores.of[b].passed) })
	if c.scores.of[best].passed > 0 {
		say(out, "  Passed most often: %s.", best.method)
	} else {
		say(out, "  No method passed.")
	}
}
