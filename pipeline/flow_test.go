package pipeline

import (
	"context"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/tailrisk/tailrisk/backtest"
	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

func TestRowsDoNotDependOnWorkersOrShards(t *testing.T) {
	s := using("parametric", "historical", "fhs", "mc:samples=3000", "mc:samples=3000:dist=t", "is:samples=500", "dmm", "iqae")
	s.Prices, s.Random, s.Window, s.Workers, s.Tests = priceFolder(t, walks(1, 5, 70)...), 9, 60, 1, backtest.BasicTests()
	want := compute(t, s, RiskAndBacktest)
	if len(want.Forecasts) != 9*8*2*9 {
		t.Fatalf("got %d forecasts", len(want.Forecasts))
	}
	for _, size := range []int{1, 100} {
		if s.Workers, s.ShardSize = 8, size; !reflect.DeepEqual(compute(t, s, RiskAndBacktest), want) {
			t.Errorf("8 workers and shards of %d give other rows than 1 worker", size)
		}
	}
	if s.Seed++; reflect.DeepEqual(compute(t, s, Risk).Risk, want.Risk) {
		t.Error("another seed gives the same rows")
	}
}

func TestTheEngineEqualsADirectCall(t *testing.T) {
	s := using(everyMethod()...)
	s.Random, s.Value, s.Measures, s.Levels = 3, 5000, []loss.Measure{loss.VaR}, []loss.Level{0.99}
	plan := planned(t, s)
	for i, row := range compute(t, s, Risk).Risk {
		m, err := ParseMethod(row.Method)
		if err != nil {
			t.Fatal(err)
		}
		c, err := plan.Case(i/len(s.Methods), m)
		if err != nil {
			t.Fatal(err)
		}
		want, err := m.Estimator.Estimate(t.Context(), c, []loss.Ask{{Measure: loss.VaR, Level: 0.99}})
		if err != nil || row.Value.Value != want[0].Value || row.Amount.Value != 5000*want[0].Value || !strings.Contains(row.Note, "synthetic") {
			t.Errorf("got %+v; a direct call gives %+v, %v", row, want, err)
		}
	}
}

// scripted is an estimator of VaR that a test writes as a function.
type scripted func(context.Context, loss.Case) (float64, error)

func (scripted) Measures() []loss.Measure { return []loss.Measure{loss.VaR} }

func (f scripted) Estimate(ctx context.Context, c loss.Case, asks []loss.Ask) ([]loss.Estimate, error) {
	value, err := f(ctx, c)
	estimates := make([]loss.Estimate, len(asks))
	for i := range estimates {
		estimates[i].Value = value
	}
	return estimates, err
}

func TestAFailedEstimateIsACellWithItsReason(t *testing.T) {
	s := using("parametric")
	s.Prices, s.Window, s.Levels = priceFolder(t, walks(2, 1, 41)...), 20, []loss.Level{0.95}
	s.Custom = []Method{{Label: "flaky", Estimator: scripted(func(_ context.Context, c loss.Case) (float64, error) {
		switch len(c.History) {
		case 25:
			return math.NaN(), nil
		case 40:
			return 0, errors.New("no fit")
		}
		return 0.01, nil
	})}}
	c := compute(t, s, RiskAndBacktest)
	if r := c.risk(t, "flaky", loss.VaR, 0.95); r.Value.Valid || r.Amount.Valid || r.Note != "no fit" || c.Failures != 2 {
		t.Errorf("got %d failures and %+v", c.Failures, r)
	}
	if f := only(t, c.Forecasts, func(f results.Forecast) bool { return !f.VaR.Valid }); f.Exception.Valid || !strings.Contains(f.Note, "not finite") {
		t.Errorf("got %+v", f)
	}
	if score := c.Scorecard[1]; score.Observations != 19 || score.Rank.Valid || !strings.Contains(score.Note, "1 of 20") {
		t.Errorf("got %+v", score)
	}
}

func TestStoppingLeaksNothing(t *testing.T) {
	failure := errors.New("the consumer failed")
	for name, stop := range map[string]func(context.CancelFunc) error{
		"cancelled": func(cancel context.CancelFunc) error { cancel(); return nil },
		"failed":    func(context.CancelFunc) error { return failure },
	} {
		t.Run(name, func(t *testing.T) {
			defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
			s := using("parametric", "mc:samples=2000", "iqae")
			s.Random, s.ShardSize, s.Workers = 100_000_000, 16, 4
			job, err := planned(t, s).Job(Risk)
			if err != nil {
				t.Fatal(err)
			}
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			_, err = job.Run(ctx, Output{Observe: func(results.Batch) error { return stop(cancel) }})
			if errors.Is(err, failure) != (name == "failed") || errors.Is(err, context.Canceled) != (name == "cancelled") {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestCancellingReachesAnEstimatorAtWork(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	ctx, cancel := context.WithCancel(t.Context())
	s := using("parametric")
	s.Custom = []Method{{Label: "endless", Estimator: scripted(func(ctx context.Context, _ loss.Case) (float64, error) {
		cancel()
		<-ctx.Done()
		return 0, ctx.Err()
	})}}
	job, err := planned(t, s).Job(RiskAndBacktest)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := job.Run(ctx, Output{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
