//go:build integration

package pipeline

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/tailrisk/tailrisk/backtest"
	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

func onReal(t testing.TB, prices string, methods ...string) Settings {
	t.Helper()
	folder := os.Getenv("TAILRISK_DATA")
	if folder == "" {
		t.Fatal("set TAILRISK_DATA to the folder of real data")
	}
	s := using(methods...)
	s.Prices = []string{filepath.Join(folder, prices)}
	return s
}

func TestRealPricesGiveTheReferenceValues(t *testing.T) {
	risks, runs := map[string]computed{}, map[string]computed{}
	for _, prices := range []string{"nse10", "qqq"} {
		s := onReal(t, prices, "parametric", "historical", "fhs", "dmm")
		s.Levels, s.Measures = []loss.Level{0.95, 0.975, 0.99, 0.995}, loss.AllMeasures()
		risks[prices] = compute(t, s, Risk)
		s.Methods, s.Tests = s.Methods[:3], backtest.BasicTests()
		runs[prices] = compute(t, s, Backtest)
	}
	for _, row := range referenceRows(t, "risk.csv") {
		got := risks[row.text("prices")].risk(t, row.text("method"), loss.Measure(row.text("measure")), row.number("level"))
		row.expect(t, "value", got.Value, 1e-9)
		if row.text("lower") != "" {
			row.expect(t, "lower", got.Lower, 1e-9)
			row.expect(t, "upper", got.Upper, 1e-9)
		}
		if got.AsOf.Value.String() != row.text("as_of") {
			t.Errorf("%v: as_of is %v", row.cells, got.AsOf.Value)
		}
	}
	for _, row := range referenceRows(t, "backtests.csv") {
		got := only(t, runs[row.text("prices")].Backtests, func(b results.Backtest) bool {
			return b.Method == row.text("method") && b.Level == row.number("level") && b.Test == row.text("test")
		})
		tolerance := 1e-9
		if test := backtest.Test(got.Test); test == backtest.Duration || test == backtest.DurationCC {
			tolerance = 1e-6
		}
		row.expect(t, "observations", results.Some(float64(got.Observations)), 0)
		row.expect(t, "exceptions", results.Some(float64(got.Exceptions)), 0)
		row.expect(t, "statistic", got.Statistic, tolerance)
		row.expect(t, "p_asymptotic", got.PAsymptotic, tolerance*max(1, got.Statistic.Value)) // a tail probability magnifies its statistic's error
	}
	for _, row := range referenceRows(t, "fhs.csv") {
		prices, level := row.text("prices"), row.number("level")
		row.expect(t, "var", risks[prices].risk(t, "fhs", loss.VaR, level).Value, 1e-9)
		row.expect(t, "es", risks[prices].risk(t, "fhs", loss.ES, level).Value, 1e-9)
		score := only(t, runs[prices].Scorecard, func(s results.Score) bool { return s.Method == "fhs" && s.Level == level })
		row.expect(t, "observations", results.Some(float64(score.Observations)), 0)
		row.expect(t, "exceptions", results.Some(float64(score.Exceptions)), 0)
		row.expect(t, "quantile_loss", score.QuantileLoss, 1e-9)
		if level < 0.995 && !score.Passed {
			t.Errorf("fhs fails on %s at %v", prices, level)
		}
	}
}

// The values are those of PerformanceAnalytics 2.1.0.
func TestRealPricesAgreeWithPerformanceAnalytics(t *testing.T) {
	c := compute(t, onReal(t, "nse10", "parametric", "historical:quantile=linear"), Risk)
	if got := c.risk(t, "historical:quantile=linear", loss.VaR, 0.99).Value.Value; !near(got, 0.017397935423571, 1e-9) {
		t.Errorf("the historical VaR is %v", got)
	}
	for _, want := range []results.Contribution{
		{Measure: "var", Symbol: "BHARTIARTL.NS", Component: 0.00160428628135976}, {Measure: "es", Symbol: "BHARTIARTL.NS", Component: 0.00184425634973846},
		{Measure: "var", Symbol: "INFY.NS", Component: 0.00239855369567209}, {Measure: "es", Symbol: "INFY.NS", Component: 0.0027329350258506},
		{Measure: "var", Symbol: "TCS.NS", Component: 0.00211609396179659}, {Measure: "es", Symbol: "TCS.NS", Component: 0.00240352800878228},
	} {
		got := only(t, c.Contributions, func(r results.Contribution) bool {
			return r.Method == "parametric" && r.Level == 0.99 && r.Measure == want.Measure && r.Symbol == want.Symbol
		})
		if !near(got.Component, want.Component, 1e-9) {
			t.Errorf("the component %s of %s is %v, want %v", want.Measure, want.Symbol, got.Component, want.Component)
		}
	}
}

func TestFilteredSimulationPassesOnRealPortfolios(t *testing.T) {
	s := onReal(t, "nse10", "parametric", "fhs")
	s.Random, s.Measures = 1000, []loss.Measure{loss.VaR}
	scores := compute(t, s, Backtest).Scorecard
	for level, greatestRatio := range map[float64]float64{0.95: 0.95, 0.99: 0.82} {
		passed, losses := 0, map[string]float64{}
		for _, score := range scores {
			if score.Level != level {
				continue
			}
			if losses[score.Method] += score.QuantileLoss.Value; score.Method == "fhs" && score.Passed {
				passed++
			}
		}
		ratio := losses["fhs"] / losses["parametric"]
		if t.Logf("at %v fhs passes for %d of 1000, with %.4f of parametric's quantile loss", level, passed, ratio); passed < 900 || ratio > greatestRatio {
			t.Errorf("want at least 900, and at most %v", greatestRatio)
		}
	}
}
