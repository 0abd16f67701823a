package view

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tailrisk/tailrisk/data/results"
)

// fewPortfolios is how many are shown one by one.
const fewPortfolios = 5

// Summary collects a job's tables, in memory that does not grow with them, to tell a person what they say.
type Summary struct {
	portfolios int
	// study is set for a job whose result is a table that this package does not know.
	study *excerpt
	few   tables
	many  crowd
}

// tables is the rows of a few portfolios.
type tables struct {
	holdings      []results.Holding
	risk          []results.Risk
	scores        []results.Score
	tests         []results.Backtest
	contributions []results.Contribution
	stress        []results.Stress
	changes       []results.Change
}

// NewSummary starts the summary of a job with that many portfolios and that main table.
func NewSummary(portfolios int, table string) *Summary {
	s := &Summary{portfolios: portfolios}
	if table != results.RiskTable.Name() && table != results.BacktestsTable.Name() {
		s.study = &excerpt{table: table}
	}
	return s
}

// Add takes the next batch.
func (s *Summary) Add(b results.Batch) error {
	switch t := &s.few; {
	case s.study != nil:
		return s.study.Add(b)
	case s.portfolios > fewPortfolios:
		return s.many.add(b)
	default:
		return cmp.Or(
			results.PortfoliosTable.Append(&t.holdings, b), results.RiskTable.Append(&t.risk, b), results.ScorecardTable.Append(&t.scores, b),
			results.BacktestsTable.Append(&t.tests, b), results.ContributionsTable.Append(&t.contributions, b),
			results.StressTable.Append(&t.stress, b), results.ChangesTable.Append(&t.changes, b),
		)
	}
}

// Print writes the summary of a finished job, whose folder is dir unless that is empty.
func (s *Summary) Print(out io.Writer, m results.Manifest, dir string) {
	title := "tailrisk " + m.Command
	if m.Synthetic {
		title += " on a SYNTHETIC sample market"
	}
	if m.AsOf != nil {
		title += fmt.Sprintf(", with prices to %v", m.AsOf)
	}
	say(out, "%s", title)
	switch {
	case s.study != nil:
		fmt.Fprintln(out)
		s.study.print(out)
	case s.portfolios > fewPortfolios:
		s.many.print(out, s.portfolios)
	case s.portfolios > 0:
		for _, name := range distinct(s.few.holdings, func(h results.Holding) string { return h.Portfolio }) {
			s.few.of(name).printPortfolio(out)
		}
	default:
		s.few.printEstimates(out)
		s.few.printBacktest(out, true)
	}
	if len(m.Notes) > 0 || dir != "" {
		fmt.Fprintln(out)
	}
	for _, note := range m.Notes {
		say(out, "%s", note)
	}
	if dir != "" { // a path is never wrapped, so that it can be copied
		fmt.Fprintf(out, "Tables: %s\nReport: %s\n", Printable(dir), Printable(filepath.Join(dir, results.ReportFile)))
	}
}

// of returns the rows of one portfolio.
func (t tables) of(name string) tables {
	return tables{
		where(t.holdings, func(r results.Holding) bool { return r.Portfolio == name }),
		where(t.risk, func(r results.Risk) bool { return r.Portfolio == name }),
		where(t.scores, func(r results.Score) bool { return r.Portfolio == name }),
		where(t.tests, func(r results.Backtest) bool { return r.Portfolio == name }),
		where(t.contributions, func(r results.Contribution) bool { return r.Portfolio == name }),
		where(t.stress, func(r results.Stress) bool { return r.Portfolio == name }),
		where(t.changes, func(r results.Change) bool { return r.Portfolio == name }),
	}
}

func where[Row any](rows []Row, keep func(Row) bool) []Row {
	return slices.DeleteFunc(slices.Clone(rows), func(row Row) bool { return !keep(row) })
}

// distinct returns the rows' keys in the order of their first use.
func distinct[Row any, Key comparable](rows []Row, key func(Row) Key) (keys []Key) {
	for _, row := range rows {
		if !slices.Contains(keys, key(row)) {
			keys = append(keys, key(row))
		}
	}
	return keys
}

// Breaches names the first few estimates above their limits.
func Breaches(breaches []results.Breach) string {
	const named = 5
	var texts []string
	for _, b := range breaches[:min(named, len(breaches))] {
		found := percent(b.Value)
		if b.Amount != b.Value {
			found += " (" + money(b.Amount) + ")"
		}
		texts = append(texts, fmt.Sprintf("%s of %s by %s is %s, above %s", ask{b.Measure, b.Level}, b.Portfolio, b.Method, found, b.Limit))
	}
	if len(breaches) > named {
		texts = append(texts, fmt.Sprintf("and %s more, in the table breaches", grouped(len(breaches)-named)))
	}
	return strings.Join(texts, "; ")
}
