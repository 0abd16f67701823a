package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tailrisk/tailrisk/data/results"
)

// fewExceptions is the expected number below which a backtest can hardly tell a good method from a poor one.
const fewExceptions = 10

func expected(s results.Score) float64 { return float64(s.Observations) * (1 - s.Level) }

// standings returns the scores at a level that rest on any days: those that passed first, each group by rank.
func (p *portfolio) standings(level float64) []results.Score {
	scores := filter(p.scores, func(s results.Score) bool { return s.Level == level && s.Observations > 0 })
	slices.SortStableFunc(scores, func(a, b results.Score) int {
		return cmp.Or(trueFirst(a.Passed, b.Passed), trueFirst(a.Rank.Valid, b.Rank.Valid), cmp.Compare(a.Rank.Value, b.Rank.Value))
	})
	return scores
}

func (p *portfolio) estimate(a ask) (results.Risk, bool) {
	return find(p.risk, func(row results.Risk) bool { return askOf(row) == a && row.Value.Valid })
}

// best returns the estimate of the first method in the standings that has one.
func (p *portfolio) best(measure string, level float64) (results.Risk, results.Score, bool) {
	for _, score := range p.standings(level) {
		if row, ok := p.estimate(ask{score.Method, measure, level}); ok {
			return row, score, true
		}
	}
	return results.Risk{}, results.Score{}, false
}

// quantities lists the measures and levels estimated, those of the answer first. They name no method.
func (p *portfolio) quantities() []ask {
	asks := distinct(p.risk, func(row results.Risk) ask { return ask{measure: row.Measure, level: row.Level} })
	slices.SortStableFunc(asks, func(a, b ask) int {
		return cmp.Or(levelOrder(a.level, b.level), trueFirst(a.measure == valueAtRisk, b.measure == valueAtRisk))
	})
	return asks
}

// rivals returns every method's estimate of a quantity.
func (p *portfolio) rivals(q ask) []results.Risk {
	return filter(p.risk, func(row results.Risk) bool {
		return row.Measure == q.measure && row.Level == q.level && row.Value.Valid
	})
}

// candidates are the estimates that answer for a quantity when no backtest chooses among them:
// all of them, unless one is the exact value of a stated distribution.
func (p *portfolio) candidates(q ask) []results.Risk {
	rows := p.rivals(q)
	if exact, ok := find(rows, func(row results.Risk) bool { return p.family(row.Method) == parametric }); ok && p.Command == "estimate" {
		return []results.Risk{exact}
	}
	return rows
}

func extremes(rows []results.Risk) (low, high results.Risk) {
	byValue := func(a, b results.Risk) int { return cmp.Compare(a.Value.Value, b.Value.Value) }
	return slices.MinFunc(rows, byValue), slices.MaxFunc(rows, byValue)
}

func (p *portfolio) answer() []block {
	answer := block{Cards: p.cards()}
	quantities := filter(p.quantities(), func(q ask) bool { return q.level == p.level && len(p.rivals(q)) > 0 })
	switch {
	case len(p.risk) == 0:
		answer.Lead = p.backtestSentence()
	case len(quantities) == 0:
		answer.Lead = "No method gave an estimate at " + levelName(p.level) + "."
	default:
		answer.Lead = p.riskSentence(quantities[:min(2, len(quantities))])
	}
	return join([]block{answer}, p.doubts())
}

func (p *portfolio) definitions() string {
	tail := levelName(1 - p.level)
	text := fmt.Sprintf("The %s (value at risk) is the loss that is exceeded with a probability of %s.", measureName(valueAtRisk, p.level), tail)
	if slices.ContainsFunc(p.risk, func(row results.Risk) bool { return row.Measure == shortfall }) {
		text += " The ES (expected shortfall) is the mean loss in that worst " + tail + "."
	}
	if len(p.scores) > 0 {
		text += " An exception is a loss above the VaR that was forecast for it."
	}
	return text
}

// when names the days that the estimates are for.
func (r *run) when() string {
	switch {
	case r.AsOf == nil:
		return ""
	case r.settings.Horizon > 1:
		return fmt.Sprintf(" over the %d trading days after %s", r.settings.Horizon, longDate(*r.AsOf))
	}
	return " for the trading day after " + longDate(*r.AsOf)
}

func (p *portfolio) worded(row results.Risk) string { return p.both(row.Value.Value, row.Amount.Value) }

// riskSentence gives one or two quantities by the best method or, with no backtest to choose one, by all.
func (p *portfolio) riskSentence(quantities []ask) string {
	first, score, ok := p.best(quantities[0].measure, p.level)
	if !ok {
		return p.rangeSentence(quantities)
	}
	text := fmt.Sprintf("The %s%s is %s", measureName(first.Measure, p.level), p.when(), p.worded(first))
	aside := ""
	for _, q := range quantities[1:] {
		name := measureName(q.measure, q.level)
		if second, ok := p.estimate(ask{first.Method, q.measure, q.level}); ok {
			text += fmt.Sprintf(" and the %s is %s", name, p.worded(second))
		} else if second, other, ok := p.best(q.measure, q.level); ok {
			aside = fmt.Sprintf(" It gives no %s; by %s, which %s, that is %s", name, p.named(second.Method), outcome(other.Passed), p.worded(second))
			if own, ok := p.estimate(ask{second.Method, first.Measure, q.level}); ok {
				aside += fmt.Sprintf(", with a %s of %s", measureName(own.Measure, own.Level), p.worded(own))
			}
			aside += "."
		}
	}
	return fmt.Sprintf("%s, by %s, %s.%s", text, p.named(first.Method), p.merit(score), aside)
}

func outcome(passed bool) string {
	if passed {
		return "passed"
	}
	return "failed"
}

// merit says why a method gives the answer.
func (p *portfolio) merit(score results.Score) string {
	all := p.standings(score.Level)
	passed := len(filter(all, func(s results.Score) bool { return s.Passed }))
	switch {
	case len(all) == 1 || all[0].Method != score.Method:
		return "which " + outcome(score.Passed) + " the backtest"
	case passed == 0:
		return fmt.Sprintf("the best of %d methods, none of which passed the backtest", len(all))
	case passed == 1:
		return fmt.Sprintf("the only one of %d methods that passed the backtest", len(all))
	}
	return fmt.Sprintf("the best of the %d methods that passed the backtest", passed)
}

func (p *portfolio) rangeSentence(quantities []ask) string {
	var parts []string
	var rows []results.Risk
	when := p.when()
	for _, q := range quantities {
		rows = append(rows, p.candidates(q)...)
		low, high := extremes(p.candidates(q))
		size := p.worded(low)
		if p.worded(high) != size {
			size = "between " + size + " and " + p.worded(high)
		}
		parts, when = append(parts, measureName(q.measure, q.level)+when+" is "+size), ""
	}
	by := "depending on the method"
	if methods := distinct(rows, func(row results.Risk) string { return row.Method }); len(methods) == 1 {
		by = "by " + p.named(methods[0])
	}
	return "The " + strings.Join(parts, ", and the ") + ", " + by + "."
}

func (p *portfolio) backtestSentence() string {
	scores := p.standings(p.level)
	if len(scores) == 0 {
		return "There was no " + p.period() + " to score."
	}
	s := scores[0]
	text := fmt.Sprintf("The %s of %s had %s in %s, against %s expected", measureName(valueAtRisk, s.Level), p.named(s.Method),
		counted(s.Exceptions, "exception"), counted(s.Observations, p.period()), fixed(expected(s), 1))
	if len(scores) == 1 {
		return text + ", and " + outcome(s.Passed) + " the backtest."
	}
	return text + ". It is " + p.merit(s) + "."
}

const mostCards = 4

func (p *portfolio) cards() (cards []card) {
	for _, q := range p.quantities() {
		if rows := p.candidates(q); len(rows) > 0 {
			cards = append(cards, p.riskCard(q, rows))
		}
	}
	for _, level := range p.levels() {
		if scores := p.standings(level); len(p.risk) == 0 && len(scores) > 0 {
			s := scores[0]
			cards = append(cards,
				card{"Exceptions at " + levelName(level), whole(s.Exceptions), fixed(expected(s), 1) + " expected", verdictOn(s)},
				card{"Basel zone at " + levelName(level), s.Zone.Value, "last " + counted(min(s.Observations, baselDays), p.period()), cell{Text: s.Method}})
		}
	}
	return cards[:min(len(cards), mostCards)]
}

func verdictOn(s results.Score) cell {
	c := passedCell(s)
	c.Text = strings.Replace(c.Text, " ", " "+s.Method+" ", 1)
	return c
}

func (p *portfolio) riskCard(q ask, rows []results.Risk) card {
	name := measureName(q.measure, q.level)
	if row, score, ok := p.best(q.measure, q.level); ok {
		verdict := verdictOn(score)
		if q.measure == shortfall && score.Passed && len(p.shortfallRejections(score)) > 0 {
			verdict = cell{Text: "by " + score.Method + "; may be too low", Tone: warn}
		}
		return p.rangeCard(name, row, row, verdict)
	}
	low, high := extremes(rows)
	if len(rows) == 1 {
		return p.rangeCard(name, low, high, cell{Text: "by " + low.Method})
	}
	return p.rangeCard(name, low, high, cell{Text: "across " + counted(len(rows), "method")})
}

func (u units) rangeCard(name string, low, high results.Risk, verdict cell) card {
	c := card{Name: name, Value: span(u.loss(low.Value.Value), u.loss(high.Value.Value)), Verdict: verdict}
	if u.money {
		c.Value, c.Detail = span(u.amount(low.Amount.Value), u.amount(high.Amount.Value)), c.Value
	}
	if u.money && !u.plain {
		c.Detail += " of value"
	}
	return c
}

// doubts says how far the backtest falls short of supporting the answer.
func (p *portfolio) doubts() (blocks []block) {
	scores := p.standings(p.level)
	if len(scores) == 0 {
		return p.untested(len(p.scores) > 0)
	}
	s := scores[0]
	if _, score, ok := p.best(valueAtRisk, p.level); ok {
		s = score
	}
	if !scores[0].Passed {
		blocks = append(blocks, caution(bad, "✗ No method passed the backtest at "+levelName(p.level)+".",
			"Treat these figures with caution. The scorecard shows which tests each method failed."))
	}
	if zone := s.Zone.Value; zone != zoneNames[0] {
		blocks = append(blocks, caution(zoneTones[zone], fmt.Sprintf("%s is in Basel's %s zone.", p.named(s.Method), zone),
			fmt.Sprintf("It had too many exceptions at %s in the last %s.", levelName(s.Level), counted(min(s.Observations, baselDays), p.period()))))
	}
	if _, score, ok := p.best(shortfall, p.level); ok && score.Passed || len(p.risk) == 0 && s.Passed {
		blocks = append(blocks, p.shortfallDoubt(cmp.Or(score, s))...)
	}
	if change, ok := find(p.changes, func(c results.Change) bool { return c.Method == s.Method && c.Level == s.Level && c.Exception.Value }); ok {
		blocks = append(blocks, caution(warn, "The previous run's VaR was exceeded.",
			fmt.Sprintf("After %s the loss was %s, against a VaR of %s.", longDate(change.PreviousAsOf), p.loss(change.Loss.Value), p.loss(change.PreviousVaR))))
	}
	return join(blocks, p.tooFew(s.Observations, s.Level))
}

// shortfallRejections names the tests that reject a method's ES. Passing speaks only for its VaR.
func (p *portfolio) shortfallRejections(s results.Score) (names []string) {
	for _, name := range []string{"es_unconditional", "es_residuals"} {
		if row := p.test(name, s.Method, s.Level); row.Verdict == rejected {
			names = append(names, fmt.Sprintf("%s (p-value %s)", testWords[name].Text, pValue(row.PValue.Value)))
		}
	}
	return names
}

func (p *portfolio) shortfallDoubt(s results.Score) []block {
	names := p.shortfallRejections(s)
	if len(names) == 0 {
		return nil
	}
	return []block{caution(warn, "The "+measureName(shortfall, s.Level)+" may be too low.",
		fmt.Sprintf("The VaR of %s passed, but the losses beyond it were larger than its ES said. Rejected by: %s.", s.Method, listOf(names)))}
}

func (r *run) untested(tried bool) []block {
	switch {
	case r.Command == "estimate":
		return nil
	case tried:
		return []block{caution(warn, "Not backtested.", "No "+r.period()+" could be scored, so nothing says which method to trust.")}
	}
	return []block{caution("", "Not backtested.", "Nothing here says which method to trust; tailrisk run tests them against history.")}
}

func (r *run) tooFew(observations int64, level float64) []block {
	due := float64(observations) * (1 - level)
	if due >= fewExceptions-1e-9 {
		return nil
	}
	return []block{caution(warn, "Too few exceptions to tell.", fmt.Sprintf(
		"At %s, only %s are expected in %s, so a poor method can pass. A pass is weak evidence.", levelName(level), fixed(due, 1), counted(observations, r.period())))}
}
