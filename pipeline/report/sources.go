package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tailrisk/tailrisk/data"
	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline/report/internal/chart"
)

const shownHoldings, shownExceptions = 15, 8

// part is one holding's weight and its components of the VaR and the ES, or the sum of several holdings'.
type part struct {
	name                 string
	weight, atRisk, tail float64
}

func (a part) plus(b part) part {
	return part{a.name, a.weight + b.weight, a.atRisk + b.atRisk, a.tail + b.tail}
}

// explainer returns the contributions, at the answer's level, of the best method that has any.
func (p *portfolio) explainer() []results.Contribution {
	methods := distinct(p.standings(p.level), func(s results.Score) string { return s.Method })
	for _, method := range append(methods, distinct(p.contributions, func(c results.Contribution) string { return c.Method })...) {
		if rows := filter(p.contributions, func(c results.Contribution) bool { return c.Method == method && c.Level == p.level }); len(rows) > 0 {
			return rows
		}
	}
	return nil
}

// parts returns the holdings that matter most by size, then the others as one, then the total.
func (p *portfolio) parts(rows []results.Contribution, size func(part) float64) (parts []part) {
	var bySymbol ordered[string, part]
	for _, h := range p.holdings {
		*bySymbol.at(h.Symbol) = part{name: h.Symbol, weight: h.Weight}
	}
	for _, row := range rows {
		if held := bySymbol.at(row.Symbol); row.Measure == shortfall {
			held.tail = row.Component
		} else {
			held.atRisk = row.Component
		}
	}
	total := part{name: "Total"}
	for _, symbol := range bySymbol.keys {
		parts, total = append(parts, bySymbol.get(symbol)), total.plus(bySymbol.get(symbol))
	}
	slices.SortStableFunc(parts, func(a, b part) int { return cmp.Compare(math.Abs(size(b)), math.Abs(size(a))) })
	if len(parts) > shownHoldings+1 {
		others := part{name: whole(len(parts)-shownHoldings) + " others"}
		for _, small := range parts[shownHoldings:] {
			others = others.plus(small)
		}
		parts = append(parts[:shownHoldings], others)
	}
	return append(parts, total)
}

func (p *portfolio) contributionTable() []block {
	if len(p.holdings) < 2 {
		return nil
	}
	rows := p.explainer()
	b := block{Title: "Holdings", Table: newTable("contributions", "Holding", "Weight", "Position")}
	size := func(x part) float64 { return x.weight }
	var components []func(part) float64
	var name string
	for _, measure := range []string{valueAtRisk, shortfall} {
		if slices.ContainsFunc(rows, func(c results.Contribution) bool { return c.Measure == measure }) {
			name, size = measureName(measure, p.level), func(x part) float64 { return x.atRisk }
			if measure == shortfall {
				size = func(x part) float64 { return x.tail }
			}
			components, b.Table.Columns = append(components, size), append(b.Table.Columns, column{Name: "Part of " + name})
		}
	}
	parts := p.parts(rows, size)
	total := size(parts[len(parts)-1])
	for _, x := range parts {
		cells := texts(x.name, percent(x.weight), p.amount(x.weight*p.value()))
		for _, component := range components {
			cells = append(cells, cell{Text: p.both(component(x), component(x)*p.value())})
		}
		b.Table.add(cells...)
	}
	if len(rows) > 0 {
		b.Title, b.Text = "Contributions by "+rows[0].Method, "The holdings' parts add up to the portfolio's figure. A negative part is a hedge."
	}
	if len(rows) > 0 && total > 0 {
		var shares []float64
		for _, x := range parts[:len(parts)-1] {
			shares = append(shares, size(x)/total)
		}
		b.Table.Columns = append(b.Table.Columns, column{Name: "Share of " + name})
		for i, bar := range append(chart.Bars(shares), chart.Bar{}) {
			b.Table.Rows[i] = append(b.Table.Rows[i], cell{Text: fixed(100*size(parts[i])/total, 1) + "%", Bar: &bar})
		}
	}
	b.Table.trimmed()
	return []block{b}
}

func (p *portfolio) stressTable() []block {
	if len(p.stress) == 0 {
		return nil
	}
	t := newTable("stress", "Stretch", "From", "To", "Loss")
	for _, s := range p.stress {
		t.add(texts(counted(s.Days, "day"), s.FirstDate.String(), s.LastDate.String(), p.both(s.Loss, s.Amount))...)
	}
	text := "What today's holdings would have lost in the worst stretches of their history."
	if p.settings.ReturnType == data.LogReturns {
		text += " Log returns overstate a large fall: 40% here is a fall of 33% in price."
	}
	return []block{{Title: "Stress periods", Text: text, Table: t}}
}

func (p *portfolio) worstExceptions() []block {
	tracks := p.tracks(p.level)
	if len(tracks) == 0 {
		return nil
	}
	best, _ := find(tracks, track.hasES)
	if best.rows == nil {
		best = tracks[0]
	}
	worst, beyond := leaders[[]cell]{most: shownExceptions}, 0
	for i, row := range best.rows {
		if !row.Exception.Value {
			continue
		}
		ratio := cell{Text: missing}
		if row.ES.Value > 0 {
			ratio.Text = fixed(row.Loss/row.ES.Value, 2) + "×"
		}
		if row.ES.Valid && row.Loss > row.ES.Value {
			beyond++
		}
		day := maybe(row.Date, data.Date.String)
		if !row.Date.Valid {
			day = "day " + whole(i+1)
		}
		worst.offer(row.Loss, func() []cell {
			return append(texts(day, p.loss(row.Loss), p.loss(row.VaR.Value), maybe(row.ES, p.loss)), ratio)
		})
	}
	if worst.offered == 0 {
		return nil
	}
	t := newTable("exceptions", "Date", "Loss", "VaR", "ES", "Loss ÷ ES")
	t.Rows = worst.items
	b := block{Title: fmt.Sprintf("The worst exceptions of %s at %s", best.Method, levelName(p.level)), Table: t.trimmed()}
	if best.hasES() {
		b.Text = fmt.Sprintf("Of its %s, %s went beyond the ES too. The ES is a mean, so some should.", counted(worst.offered, "exception"), whole(beyond))
	}
	return []block{b}
}
