package report

import (
	"fmt"
	"slices"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline/report/internal/chart"
)

// fewPortfolios is the most that are not worth a distribution.
const fewPortfolios = 5

// sections describe many portfolios.
func (b *book) sections() []section {
	league := section{"portfolios", "The portfolios", join(b.league(), b.details())}
	sections := []section{
		{"answer", "The answer", b.annotated(b.answer())},
		{"scorecard", "Scorecard", b.passRates()},
		{"spread", "Risk across the portfolios", b.distributions()},
	}
	if b.count == len(b.listed) { // a list of them all says more than their distributions
		return slices.Insert(sections, 1, league)
	}
	return append(sections, league)
}

func (b *book) answer() []block {
	ref, worst := b.reference, b.listed[0]
	name, tested := measureName(ref.measure, ref.level), b.records.get(ask{ref.method, valueAtRisk, ref.level})
	var answer block
	if row, ok := worst.estimate(ref); ok {
		median := percent(b.spreads.get(ref).percentiles(50)[0])
		answer.Lead = fmt.Sprintf("By %s, the largest %s%s is that of %s, %s, and the median is %s of value. ", b.named(ref.method), name, b.when(), worst.name, worst.worded(row), median)
		largest := b.rangeCard("Largest "+name, row, row, cell{Text: worst.name})
		answer.Cards = []card{largest, {Name: "Median " + name, Value: median, Verdict: cell{Text: "of " + counted(b.spreads.get(ref).count, "portfolio")}}}
	} else if len(worst.risk) > 0 {
		answer.Lead = fmt.Sprintf("%s gave no %s for any portfolio. ", b.named(ref.method), name)
	}
	if tested.tested == 0 {
		return join([]block{answer}, b.untested(len(b.records.keys) > 0))
	}
	subject := "it"
	if answer.Lead == "" {
		subject = b.named(ref.method)
	}
	answer.Lead += fmt.Sprintf("At %s, %s passed the backtest for %s of %s", levelName(ref.level), subject, whole(tested.passed), counted(tested.tested, "portfolio"))
	if len(b.recordsAt(ref.level)) > 1 {
		answer.Lead += "; no method did better"
	}
	answer.Lead += "."
	answer.Cards = append(answer.Cards,
		card{"Passed at " + levelName(ref.level), share(tested.passed, tested.tested), "of " + counted(tested.tested, "portfolio"), cell{Text: "by " + ref.method}},
		card{"Exception rate", percent(tested.rate()), levelName(1-ref.level) + " expected", cell{Text: "by " + ref.method}})
	blocks := []block{answer}
	if tested.passed == 0 {
		blocks = append(blocks, caution(bad, "✗ No method passed the backtest at "+levelName(ref.level)+" for any portfolio.", "Treat these figures with caution."))
	} else if _, ok := worst.estimate(ref); ok && slices.ContainsFunc(worst.standings(ref.level), func(s results.Score) bool { return s.Method == ref.method && !s.Passed }) {
		blocks = append(blocks, caution(bad, "✗ The method failed the backtest for "+worst.name+".", "Treat the largest figure with caution."))
	}
	return join(blocks, b.tooFew(b.longest, ref.level))
}

func (r record) rate() float64 { return float64(r.exceptions) / float64(r.observations) }

// recordsAt lists the methods that were tested at a level, those that passed most often first.
func (b *book) recordsAt(level float64) []ask {
	asks := filter(b.records.keys, func(a ask) bool { return a.level == level && b.records.get(a).tested > 0 })
	slices.SortStableFunc(asks, b.byRecord)
	return asks
}

// league lists the riskiest portfolios.
func (b *book) league() []block {
	ref := b.reference
	name, tail := measureName(ref.measure, ref.level), ask{ref.method, shortfall, ref.level}
	t := newTable("portfolios", "Portfolio", "Value", name, measureName(shortfall, ref.level), "Change, in points", "Range over methods", "Exception rate", "Backtest", "Best that passed")
	t.Columns[8].Prose = slices.ContainsFunc(b.records.keys, func(a ask) bool { return len(a.method) > len(t.Columns[8].Name) })
	for _, p := range b.listed {
		cells := texts(p.name, b.amount(p.value()), p.estimateCell(ref).Text, missing, missing, missing, missing, missing, missing)
		if ref != tail {
			cells[3].Text = p.estimateCell(tail).Text
		}
		if c, ok := find(p.changes, func(c results.Change) bool { return c.Method == ref.method && c.Level == ref.level }); ok {
			if cells[4].Text = points(c.VaR - c.PreviousVaR); c.Exception.Value {
				cells[4].Detail = "✗ last VaR exceeded"
			}
		}
		if rows := p.rivals(ref); len(rows) > 1 {
			low, high := extremes(rows)
			cells[5].Text = span(b.loss(low.Value.Value), b.loss(high.Value.Value))
		}
		scores := p.standings(ref.level)
		if s, ok := find(scores, func(s results.Score) bool { return s.Method == ref.method }); ok {
			cells[6].Text, cells[7] = percent(s.Rate.Value), passedCell(s)
		}
		if len(scores) > 1 {
			if cells[8].Text = scores[0].Method; !scores[0].Passed {
				cells[8] = cell{Text: "✗ none", Tone: bad}
			}
		}
		t.add(cells...)
	}
	if len(b.spreads.keys) == 0 {
		name = "exception rate at " + levelName(ref.level)
	}
	title := fmt.Sprintf("The %d portfolios with the largest %s, by %s", len(b.listed), name, ref.method)
	if b.count == len(b.listed) {
		title = fmt.Sprintf("Every portfolio by %s, the largest %s first", ref.method, name)
	}
	return []block{{Title: title, Table: t.trimmed()}}
}

func (b *book) passRates() []block {
	var blocks []block
	for _, level := range b.levels() {
		asks := b.recordsAt(level)
		if len(asks) == 0 {
			continue
		}
		t := newTable("passes", "Method", "Pass rate", "Passed", "Tested", "Exception rate", "Ranked first", "Green", "Yellow", "Red")
		rates := chart.Strips{X: chart.Axis{Label: "Exception rate, % of " + b.period() + "s; " + levelName(1-level) + " is right", Percent: true}, Guides: []float64{1 - level}}
		for _, a := range asks {
			r := b.records.get(a)
			cells := texts(a.method, share(r.passed, r.tested), whole(r.passed), whole(r.tested), percent(r.rate()), share(r.best, r.tested))
			cells[0], cells[1].Bar = b.methodCell(a.method), &chart.Bar{Width: 100 * float64(r.passed) / float64(r.tested)}
			for _, count := range r.zones {
				cells = append(cells, cell{Text: share(count, r.tested)})
			}
			t.add(cells...)
			rates.Rows = append(rates.Rows, boxOf(a.method, r.rates))
		}
		blocks = append(blocks, block{Title: "Pass rates of the " + measureName(valueAtRisk, level), Table: t})
		if b.count > fewPortfolios {
			blocks = append(blocks, block{Legend: boxLegend, Strips: []chart.Strips{rates}})
		}
	}
	if len(blocks) == 0 {
		return nil
	}
	return append(blocks, block{Text: passRule + " Ranked first is the share of portfolios for which it has the lowest quantile loss. Green, yellow and red are the shares " +
		"in Basel's zones at the end. Portfolios that hold the same assets tend to pass or fail together, so they are not independent evidence."})
}

var boxLegend = []chart.Key{
	{Name: "median (the number beside it), on a line from least to greatest", Style: chart.Series(0).Solid()},
	{Name: "the middle 90% of portfolios", Style: boundsStyle},
}

func boxOf(name string, s spread) chart.Strip {
	q := s.percentiles(0, 5, 50, 95, 100)
	return chart.Strip{Name: name, Value: percent(q[2]), Marks: []chart.Mark{
		{Style: boxLegend[0].Style, At: q[2], Range: []float64{q[0], q[4]}, Box: []float64{q[1], q[3]}},
	}}
}

func (b *book) distributions() []block {
	if b.count <= fewPortfolios {
		return nil
	}
	charts := block{Legend: boxLegend}
	t := newTable("spread", "Method", "Measure", "Portfolios", "Least", "5th percentile", "Median", "95th percentile", "Greatest")
	t.Columns[1].Words = true
	for _, q := range b.listed[0].quantities() {
		name := measureName(q.measure, q.level)
		strips := chart.Strips{Title: name, X: chart.Axis{Label: b.lossAxis(name), Percent: true}}
		for _, a := range filter(b.spreads.keys, func(a ask) bool { return a.measure == q.measure && a.level == q.level && b.spreads.get(a).count > 0 }) {
			s, method := b.spreads.get(a), a.method
			if slices.Contains(b.quantum, method) {
				method += " (simulated)"
			}
			cells := texts(method, name, whole(s.count))
			for _, x := range s.percentiles(0, 5, 50, 95, 100) {
				cells = append(cells, cell{Text: percent(x)})
			}
			t.add(cells...)
			strips.Rows = append(strips.Rows, boxOf(method, s))
		}
		if len(strips.Rows) > 0 {
			charts.Strips = append(charts.Strips, strips)
		}
	}
	if len(t.Rows) == 0 {
		return nil
	}
	return []block{charts, {Fold: &fold{Title: "The numbers behind these charts", Blocks: []block{{Table: t}}}}}
}

func (b *book) details() (blocks []block) {
	blocks = []block{{Title: "In detail"}}
	if b.count > detailedPortfolios {
		blocks[0].Text = fmt.Sprintf("The first %d of the list. The stored tables have every portfolio.", detailedPortfolios)
	}
	for _, p := range b.listed[:min(len(b.listed), detailedPortfolios)] {
		blocks = append(blocks, block{Fold: &fold{Title: p.name, Sections: p.sections(p.answer(), []float64{p.level})}})
	}
	return blocks
}
