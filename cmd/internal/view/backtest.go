package view

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tailrisk/tailrisk/backtest"
	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// deciding are the tests on which passing depends.
var deciding = []backtest.Test{backtest.Kupiec, backtest.ConditionalCoverage, backtest.Duration}

// fewExceptions is the expected number below which the tests can tell little.
const fewExceptions = 5

func (t tables) printBacktest(out io.Writer, everyTest bool) {
	for _, level := range distinct(t.scores, func(s results.Score) float64 { return s.Level }) {
		scores := where(t.scores, func(s results.Score) bool { return s.Level == level })
		longest := slices.MaxFunc(scores, func(a, b results.Score) int { return cmp.Compare(a.Observations, b.Observations) })
		if longest.Observations == 0 {
			heading(out, "No backtest at %v: %s.", loss.Level(level), ownNote(longest.Note))
			continue
		}
		span, expected := counted(longest.Observations, "forecast"), float64(longest.Observations)*loss.Level(level).Tail()
		if longest.FirstDate.Valid {
			span += fmt.Sprintf(", %v to %v", longest.FirstDate.Value, longest.LastDate.Value)
		}
		heading(out, "Backtest at %v: %s, %.1f exceptions expected", loss.Level(level), span, expected)
		tests := where(t.tests, func(b results.Backtest) bool { return b.Level == level })
		g := newGrid("method", ">exceptions", "zone", ">rank", "verdict")
		for _, s := range scores {
			g.add(s.Method, grouped(s.Exceptions), s.Zone.Value, maybe(s.Rank, grouped), verdict(s, longest, tests))
		}
		g.print(out, 1)
		if best, ok := bestPassed(scores); ok {
			say(out, "  Best that passed: %s.", best.Method)
		} else {
			say(out, "  No method passed.")
		}
		if expected < fewExceptions {
			say(out, "  With so few exceptions expected, a wrong model can pass.")
		}
		if everyTest {
			printTests(out, tests)
		}
	}
}

func verdict(s, longest results.Score, tests []results.Backtest) string {
	var decided, others []string
	for _, b := range where(tests, func(b results.Backtest) bool { return b.Method == s.Method && b.Verdict == string(backtest.Rejected) }) {
		if slices.Contains(deciding, backtest.Test(b.Test)) {
			decided = append(decided, b.Test)
		} else {
			others = append(others, b.Test)
		}
	}
	text := "passed"
	switch {
	case s.Observations == 0:
		return "no forecasts"
	case !s.Passed:
		text = strings.TrimSpace("failed " + strings.Join(decided, ", "))
	case len(others) > 0:
		text = "passed, but not " + strings.Join(others, ", ")
	}
	if s.Observations < longest.Observations {
		text += fmt.Sprintf(" (only %s)", counted(s.Observations, "forecast"))
	}
	return text
}

// bestPassed returns the method with the least quantile loss among those that passed on every day.
func bestPassed(scores []results.Score) (results.Score, bool) {
	passed := where(scores, func(s results.Score) bool { return s.Passed })
	slices.SortStableFunc(passed, func(a, b results.Score) int {
		return cmp.Or(cmp.Compare(b.Observations, a.Observations), cmp.Compare(a.QuantileLoss.Value, b.QuantileLoss.Value))
	})
	return append(passed, results.Score{})[0], len(passed) > 0
}

func printTests(out io.Writer, tests []results.Backtest) {
	names := distinct(tests, func(b results.Backtest) string { return b.Test })
	g := grid{{cells: append([]string{"p-value (* rejected)"}, names...)}}
	for _, method := range distinct(tests, func(b results.Backtest) string { return b.Method }) {
		cells := append([]string{method + " "}, make([]string, len(names))...)
		for _, b := range where(tests, func(b results.Backtest) bool { return b.Method == method }) {
			text := cmp.Or(maybe(b.PValue, probability), "n/a") + " "
			if b.Verdict == string(backtest.Rejected) {
				text = strings.TrimSpace(text) + "*"
			}
			cells[1+slices.Index(names, b.Test)] = text
		}
		g = append(g, column{cells: cells, right: true})
	}
	fmt.Fprintln(out)
	g.print(out, 1)
}

func probability(p float64) string {
	if p < 0.001 {
		return "<0.001"
	}
	return fmt.Sprintf("%.3f", p)
}
