package backtest

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// Test names a statistical test of forecasts.
type Test string

// The tests, each with the hypothesis that it may reject.
const (
	Kupiec              Test = "kupiec"                // exceptions come at the right rate
	Independence        Test = "independence"          // one does not make the next day's likelier
	ConditionalCoverage Test = "conditional_coverage"  // both of those
	Duration            Test = "duration"              // the waits between them have no memory
	DurationCC          Test = "duration_cc"           // and the right mean
	TrafficLight        Test = "traffic_light"         // they are not so many that Basel's light is red
	Binomial            Test = "binomial"              // their number is near the expected one
	FirstFailure        Test = "first_failure"         // the first came neither too early nor too late
	TimeBetweenFailures Test = "time_between_failures" // nor did any other
	DynamicQuantile     Test = "dynamic_quantile"      // neither recent ones nor the VaR predict them
	ESUnconditional     Test = "es_unconditional"      // the tail's losses add up to no more than ES says
	ESResiduals         Test = "es_residuals"          // an exception is on average no larger than ES
)

// AllTests lists every test.
func AllTests() []Test {
	return append(BasicTests(), Binomial, FirstFailure, TimeBetweenFailures, DynamicQuantile, ESUnconditional, ESResiduals)
}

// BasicTests lists the tests that stay cheap over many thousands of portfolios.
func BasicTests() []Test {
	return []Test{Kupiec, Independence, ConditionalCoverage, Duration, DurationCC, TrafficLight}
}

// ParseTest reads a test's name.
func ParseTest(text string) (Test, error) {
	test := Test(strings.ReplaceAll(strings.ToLower(strings.TrimSpace(text)), "-", "_"))
	if !slices.Contains(AllTests(), test) {
		return "", fmt.Errorf("unknown test %q; use any of %v", text, AllTests())
	}
	return test, nil
}

// Verdict is a test's conclusion at the 5% level.
type Verdict string

// The verdicts.
const (
	NotRejected   Verdict = "not rejected"
	Rejected      Verdict = "rejected"
	NotApplicable Verdict = "not applicable"
)

const significance = 0.05

// Result is one test's outcome. If it is not applicable it has a reason and no numbers.
type Result struct {
	Test      Test
	Verdict   Verdict
	Reason    string
	Statistic float64
	// PValue is exact or simulated, so it is right for short series too.
	PValue float64
	// Asymptotic is the textbook p-value that other programs print, if HasAsymptotic.
	Asymptotic    float64
	HasAsymptotic bool
}

// Report is how a series of forecasts did.
type Report struct {
	Observations, Exceptions int
	// QuantileLoss scores the VaR, and FZLoss, if HasFZLoss, VaR and ES together. Lower is better.
	QuantileLoss, FZLoss float64
	HasFZLoss            bool
	// Zone is the traffic light of the last 250 observations.
	Zone Zone
	// Passed means that there are observations, and that none of Kupiec,
	// ConditionalCoverage and Duration rejects, whichever tests were asked for.
	Passed  bool
	Results []Result
}

// Judge tests series of forecasts. It simulates each null distribution once,
// and is safe for concurrent use. The zero value is ready.
type Judge struct {
	// Seed keys the simulations.
	Seed  loss.Stream
	nulls sync.Map // nullKey → func() *null
}

type nullKey struct {
	days  int
	level loss.Level
}

func (j *Judge) null(key nullKey) *null {
	known, ok := j.nulls.Load(key)
	if !ok {
		known, _ = j.nulls.LoadOrStore(key, sync.OnceValue(func() *null { return newNull(key.days, key.level.Tail(), j.Seed) }))
	}
	return known.(func() *null)()
}

// Assess scores the series and runs the tests on it.
func (j *Judge) Assess(s Series, tests []Test) (Report, error) {
	h, err := s.hits()
	if err != nil {
		return Report{}, err
	}
	report, e := Report{Observations: h.total, Exceptions: len(h.days)}, evidence{Series: s, hits: h}
	if h.total > 0 {
		e.null = j.null(nullKey{days: h.total, level: s.Level})
		e.patterns = e.null.patterns(h)
		report.QuantileLoss, report.Zone = s.quantileLoss(h), h.recentZone()
		report.FZLoss, report.HasFZLoss = s.fzLoss(h)
		report.Passed = e.null.kupiecTail()[len(h.days)] > significance && !e.patternRejects(patternCoverage) && !e.patternRejects(patternDuration)
	}
	report.Results = make([]Result, len(tests))
	for i, test := range tests {
		if report.Results[i], err = e.run(test); err != nil {
			return Report{}, err
		}
		report.Results[i].Test = test
	}
	return report, nil
}

// evidence is what the tests of one series share.
type evidence struct {
	Series
	hits     hits
	null     *null
	patterns [patternCount]float64
}

func (e *evidence) run(test Test) (Result, error) {
	h, x := e.hits, len(e.hits.days)
	if h.total == 0 {
		return notApplicable("there are no forecasts to test"), nil
	}
	switch test {
	case Kupiec:
		return decide(kupiec(x, h.total, h.p), e.null.kupiecTail()[x]).chiSquared(1), nil
	case Independence:
		return e.pattern(patternIndependence, 1, ""), nil
	case ConditionalCoverage:
		return e.pattern(patternCoverage, 2, ""), nil
	case Duration:
		return e.pattern(patternDuration, 1, "it needs two exceptions"), nil
	case DurationCC:
		return e.pattern(patternDurationCC, 2, "it needs two exceptions"), nil
	case FirstFailure:
		return e.pattern(patternFirstFailure, 1, "it needs an exception"), nil
	case TimeBetweenFailures:
		return e.pattern(patternBetweenFailures, x, "it needs an exception"), nil
	case Binomial:
		result := decide(binomialZ(x, h.total, h.p), e.null.binomialTail()[x])
		result.Asymptotic, result.HasAsymptotic = math.Erfc(math.Abs(result.Statistic)/math.Sqrt2), true
		return result, nil
	case TrafficLight:
		return e.trafficLight(), nil
	case DynamicQuantile:
		return e.dynamicQuantile(), nil
	case ESUnconditional, ESResiduals:
		return e.shortfall(test), nil
	}
	return Result{}, fmt.Errorf("unknown test %q; use any of %v", test, AllTests())
}

func notApplicable(reason string) Result { return Result{Verdict: NotApplicable, Reason: reason} }

func decide(statistic, pValue float64) Result {
	if pValue <= significance {
		return Result{Verdict: Rejected, Statistic: statistic, PValue: pValue}
	}
	return Result{Verdict: NotRejected, Statistic: statistic, PValue: pValue}
}

func (r Result) chiSquared(freedom int) Result {
	switch r.HasAsymptotic = true; freedom { // the closed forms are far quicker
	case 1:
		r.Asymptotic = math.Erfc(math.Sqrt(r.Statistic / 2))
	case 2:
		r.Asymptotic = math.Exp(-r.Statistic / 2)
	default:
		r.Asymptotic = distuv.ChiSquared{K: float64(freedom)}.Survival(r.Statistic)
	}
	return r
}

func (e *evidence) patternRejects(pattern int) bool {
	return !math.IsNaN(e.patterns[pattern]) && e.null.patternTail(pattern, e.patterns[pattern]) <= significance
}

func (e *evidence) pattern(pattern, freedom int, needs string) Result {
	statistic := e.patterns[pattern]
	if math.IsNaN(statistic) {
		return notApplicable(needs)
	}
	return decide(statistic, e.null.patternTail(pattern, statistic)).chiSquared(freedom)
}

// trafficLight has P(X ≤ x) as its statistic and P(X ≥ x) as its p-value, and rejects only when red.
func (e *evidence) trafficLight() Result {
	h, x := e.hits, len(e.hits.days)
	result := Result{Verdict: NotRejected, Statistic: atMost(x, h.total, h.p), PValue: atMost(h.total-x, h.total, 1-h.p)}
	if zone(x, h.total, h.p) == Red {
		result.Verdict = Rejected
	}
	return result
}

func (e *evidence) dynamicQuantile() Result {
	if e.hits.total <= lags+regressors {
		return notApplicable("it needs more than ten days")
	}
	forecasts, products := standardise(e.VaR), lagProductsOf(e.hits)
	statistic, rank := dynamicQuantile(e.hits, &products, forecasts)
	return decide(statistic, e.null.ownTail(statistic, func(s *simulatedSeries) float64 {
		simulated, _ := dynamicQuantile(s.hits, &s.lags, forecasts)
		return simulated
	})).chiSquared(rank)
}

func (e *evidence) shortfall(test Test) Result {
	notPositive := func(x float64) bool { return !(x > 0 && x <= math.MaxFloat64) }
	switch {
	case e.ES == nil:
		return notApplicable("there is no ES forecast")
	case slices.ContainsFunc(e.ES, notPositive):
		return notApplicable("it needs a positive ES on every day")
	case test == ESResiduals:
		if mean, pValue, ok := shortfallResiduals(e.Series, e.hits, e.null.stream.For("residuals").Rand()); ok {
			return decide(mean, pValue)
		}
		return notApplicable("it needs two exceptions of different size")
	case slices.ContainsFunc(e.VaR, notPositive) || e.Level == 0.5:
		return notApplicable("it needs every VaR to be positive, and a level above 50%")
	}
	return decide(unconditionalShortfall(e.Series, e.hits, e.null))
}
