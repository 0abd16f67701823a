package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tailrisk/tailrisk/data/results"
)

var (
	zoneNames = [...]string{"green", "yellow", "red"}
	zoneTones = map[string]tone{"green": good, "yellow": warn, "red": bad}
)

// testWords gives each test its name, and the hypothesis that it may reject.
var testWords = map[string]cell{
	"kupiec":                {Text: "Kupiec", Detail: "Exceptions come at the right rate."},
	"independence":          {Text: "Independence", Detail: "An exception does not change the chance of one the next day."},
	"conditional_coverage":  {Text: "Conditional coverage", Detail: "The rate is right, and exceptions are independent."},
	"duration":              {Text: "Duration", Detail: "The time since the last exception says nothing about the next."},
	"duration_cc":           {Text: "Duration and rate", Detail: "Waits have no memory, and the right mean."},
	"traffic_light":         {Text: "Traffic light", Detail: "The whole backtest is not in Basel's red zone (p above 0.0001)."},
	"binomial":              {Text: "Binomial", Detail: "The number of exceptions is near the expected one."},
	"first_failure":         {Text: "First failure", Detail: "The first exception came neither too early nor too late."},
	"time_between_failures": {Text: "Time between failures", Detail: "No wait for an exception is too short or too long."},
	"dynamic_quantile":      {Text: "Dynamic quantile", Detail: "Neither recent exceptions nor the VaR itself predict the next."},
	"es_unconditional":      {Text: "Unconditional ES", Detail: "Losses beyond the VaR add up to no more than the ES says."},
	"es_residuals":          {Text: "ES residuals", Detail: "An exception is on average no larger than its ES."},
}

const rejected = "rejected"

// decidingTests are those that a method must survive to pass.
var decidingTests = []string{"kupiec", "conditional_coverage", "duration"}

const passRule = "A method passes if none of three tests rejects it at 5%: Kupiec (the right number of exceptions), " +
	"conditional coverage (the right number, and not on consecutive days) and duration (no clusters)."

func (p *portfolio) levels() []float64 {
	return slices.SortedFunc(slices.Values(distinct(p.scores, func(s results.Score) float64 { return s.Level })), levelOrder)
}

func passedCell(s results.Score) cell {
	switch {
	case s.Observations == 0:
		return cell{Text: "not tested"}
	case s.Passed:
		return cell{Text: "✓ passed", Tone: good}
	}
	return cell{Text: "✗ failed", Tone: bad}
}

func zoneCell(s results.Score) cell {
	return cell{Text: cmp.Or(s.Zone.Value, missing), Tone: zoneTones[s.Zone.Value]}
}

func (p *portfolio) test(name, method string, level float64) results.Backtest {
	row, _ := find(p.tests, func(t results.Backtest) bool { return t.Test == name && t.Method == method && t.Level == level })
	return row
}

func pValueCell(t results.Backtest) cell {
	switch {
	case t.Test == "":
		return cell{Text: missing}
	case !t.PValue.Valid:
		return cell{Text: "n/a"}
	case t.Verdict == rejected:
		return cell{Text: "✗ " + pValue(t.PValue.Value), Tone: bad}
	}
	return cell{Text: pValue(t.PValue.Value)}
}

func (p *portfolio) scorecard() (blocks []block) {
	if !slices.ContainsFunc(p.scores, func(s results.Score) bool { return s.Observations > 0 }) {
		return nil
	}
	for _, level := range p.levels() {
		t := newTable("scorecard", "Method", "Verdict", "Rank", "Expected", "Exceptions", "Rate", "Basel zone now", "Kupiec p", "Coverage p", "Duration p", "Quantile loss")
		untested := filter(p.scores, func(s results.Score) bool { return s.Level == level && s.Observations == 0 })
		var notes []string
		var longest int64
		for _, s := range append(p.standings(level), untested...) {
			cells := slices.Concat(
				[]cell{{Text: s.Method}, passedCell(s)},
				texts(maybe(s.Rank, whole), fixed(expected(s), 1), whole(s.Exceptions), maybe(s.Rate, percent)), []cell{zoneCell(s)})
			for _, name := range decidingTests {
				cells = append(cells, pValueCell(p.test(name, s.Method, level)))
			}
			t.add(append(cells, cell{Text: maybe(s.QuantileLoss, p.fineLoss)})...)
			if longest = max(longest, s.Observations); ownNote(s.Note) != "" {
				notes = append(notes, s.Method+": "+ownNote(s.Note)+".")
			}
		}
		title := fmt.Sprintf("%s over %s", measureName(valueAtRisk, level), counted(longest, p.period()))
		blocks = append(blocks, block{Title: title, Table: t.trimmed(), Notes: notes})
	}
	return append(blocks, block{Text: fmt.Sprintf("%s Their p-values are shown, and ✗ marks a rejection. "+
		"Rank 1 has the lowest quantile loss, which charges for exceptions and for needless caution. The Basel zone counts the last %d %ss at most.", passRule, baselDays, p.period())})
}

// fineLoss keeps enough digits to tell close scores apart.
func (u units) fineLoss(x float64) string {
	if u.plain {
		return number(x)
	}
	return number(100*x) + "%"
}

func (p *portfolio) testTables() []block {
	blocks := byLevel(p.levels(), p.testTable)
	if len(blocks) == 0 {
		return nil
	}
	return join([]block{{Text: "Each test tries to reject the hypothesis under its name. A cell has the p-value, exact or simulated for a backtest of this length, " +
		"and under it the statistic. ✗ marks a rejection: a p-value of 0.05 or less, or a red traffic light. Even a correct method is rejected by about one test in twenty."}}, blocks)
}

func (p *portfolio) testTable(level float64) []block {
	scores := p.standings(level)
	if len(scores) == 0 || len(p.tests) == 0 {
		return nil
	}
	t := newTable("tests", "Test at "+levelName(level))
	for _, s := range scores {
		t.Columns = append(t.Columns, column{Name: s.Method})
	}
	var notes []string
	for _, name := range distinct(p.tests, func(t results.Backtest) string { return t.Test }) {
		cells := []cell{cmp.Or(testWords[name], cell{Text: name})}
		var reasons ordered[string, []string]
		for _, s := range scores {
			row := p.test(name, s.Method, level)
			c := pValueCell(row)
			if row.Statistic.Valid {
				c.Detail = fixed(row.Statistic.Value, 3)
			} else {
				methods := reasons.at(reason(row.Note, s.Note))
				*methods = append(*methods, s.Method)
			}
			cells = append(cells, c)
		}
		for _, why := range reasons.keys {
			notes = append(notes, fmt.Sprintf("%s is not applicable (n/a) to %s: %s.", cells[0].Text, listOf(reasons.get(why)), why))
		}
		t.add(cells...)
	}
	blocks := t.split(8)
	blocks[len(blocks)-1].Notes = notes
	return join(p.tooFew(scores[0].Observations, level), blocks)
}

// reason takes from a test's note what the whole backtest's note says too.
func reason(note, common string) string {
	return strings.TrimSuffix(strings.TrimSuffix(note, common), "; ")
}
