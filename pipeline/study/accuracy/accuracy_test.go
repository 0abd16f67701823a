package accuracy

import (
	"cmp"
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow/memory"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline"
	"github.com/tailrisk/tailrisk/portfolio/loss"
)

type outcome struct {
	risk               []results.Risk
	holdings           []results.Holding
	summary, reference []summaryRow
	byHoldings         []holdingsRow
	byConcentration    []concentrationRow
	stability          []stabilityRow
}

func small(methods ...string) Study {
	s := Defaults()
	s.Random, s.ShardSize, s.TruthSamples, s.Methods, s.Levels = 120, 50, 200_000, methods, []loss.Level{0.95, 0.99}
	return s
}

func run(t *testing.T, s Study) (o outcome, fingerprint string, m results.Manifest) {
	t.Helper()
	mem := memory.NewCheckedAllocator(memory.DefaultAllocator)
	defer mem.AssertSize(t, 0)
	s.Allocator = mem
	job, release, err := s.Job(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer release()
	done, err := job.Run(t.Context(), pipeline.Output{Observe: func(b results.Batch) error {
		return cmp.Or(results.RiskTable.Append(&o.risk, b), results.PortfoliosTable.Append(&o.holdings, b), summaryTable.Append(&o.summary, b),
			referenceTable.Append(&o.reference, b), holdingsTable.Append(&o.byHoldings, b), concentrationTable.Append(&o.byConcentration, b), stabilityTable.Append(&o.stability, b))
	}})
	if err != nil || done.Failures > 0 {
		t.Fatal(err, done.FirstFailure)
	}
	if fingerprint, err = job.Fingerprint(); err != nil {
		t.Fatal(err)
	}
	return o, fingerprint, done.Manifest
}

func (o outcome) estimates(method, measure string, level float64) []results.Risk {
	return slices.DeleteFunc(slices.Clone(o.risk), func(r results.Risk) bool { return r.Method != method || r.Measure != measure || r.Level != level })
}

func near(got results.Maybe[float64], want float64) bool {
	return got.Valid && math.Abs(got.Value-want) <= 1e-9*math.Abs(want)
}

func TestTheTablesEqualASlowTally(t *testing.T) {
	o, _, _ := run(t, small("historical", "mc:samples=5000", "iqae"))
	sizes, largest := map[string]int64{}, map[string]float64{}
	for _, h := range o.holdings {
		sizes[h.Portfolio], largest[h.Portfolio] = sizes[h.Portfolio]+1, max(largest[h.Portfolio], h.Weight)
	}
	relative := func(method, measure string, level float64, among func(name string) bool) (misses []float64) {
		truths := o.estimates("reference", measure, level)
		for i, r := range o.estimates(method, measure, level) {
			if among(r.Portfolio) {
				misses = append(misses, math.Abs(r.Value.Value/truths[i].Value.Value-1))
			}
		}
		return misses
	}
	all := func(string) bool { return true }
	for i, row := range o.summary {
		var absolute, square, width, covered, exact, calls float64
		truths, limits := o.estimates("reference", row.Measure, row.Level), o.estimates("closed-form", row.Measure, row.Level)
		for j, r := range o.estimates(row.Method, row.Measure, row.Level) {
			truth := truths[j].Value.Value
			absolute, square = absolute+math.Abs(r.Value.Value-truth)/120, square+(r.Value.Value-truth)*(r.Value.Value-truth)/120
			width, calls = width+(r.Upper.Value-r.Lower.Value)/120, calls+float64(r.OracleCalls.Value)/120
			if r.Lower.Value <= truth && truth <= r.Upper.Value {
				covered += 1.0 / 120
			}
			if limit := limits[j].Value.Value; r.Lower.Value <= limit && limit <= r.Upper.Value {
				exact += 1.0 / 120
			}
		}
		misses := relative(row.Method, row.Measure, row.Level, all)
		if row.Portfolios != 120 || !near(row.MAE, absolute) || !near(row.RMSE, math.Sqrt(square)) || !near(row.MeanRelativeError, stat.Mean(misses, nil)) ||
			!near(row.MaxRelativeError, floats.Max(misses)) || row.Method != "historical" && (!near(row.IntervalWidth, width) || !near(row.Coverage, covered) || !near(row.ExactCoverage, exact)) ||
			row.OracleCalls.Valid != (row.Method == "iqae") || row.OracleCalls.Valid && !near(row.OracleCalls, calls) || row.Seconds <= 0 {
			t.Errorf("got %+v; want mae %v, rmse %v, width %v, coverage %v, oracle calls %v", row, absolute, math.Sqrt(square), width, covered, calls)
		}
		if want := stat.Mean(misses, nil) / stat.Mean(relative(row.Method, row.Measure, 0.95, all), nil); !near(o.stability[i].ErrorRatio, want) || o.stability[i].Inversions != 0 {
			t.Errorf("got %+v, want the ratio %v", o.stability[i], want)
		}
	}
	for _, row := range o.byHoldings {
		misses := relative(row.Method, row.Measure, row.Level, func(name string) bool { return sizes[name] == row.Holdings })
		if row.Portfolios != int64(len(misses)) || !near(row.MeanRelativeError, stat.Mean(misses, nil)) {
			t.Errorf("got %+v, want the mean of %v", row, misses)
		}
	}
	for _, row := range o.byConcentration {
		misses := relative(row.Method, row.Measure, row.Level, func(name string) bool { return largest[name] > row.From && largest[name] <= row.To })
		if row.Portfolios != int64(len(misses)) || !near(row.MeanRelativeError, stat.Mean(misses, nil)) {
			t.Errorf("got %+v, want the mean of %v", row, misses)
		}
	}
	if len(o.summary) != 12 || len(o.byHoldings) != 12*8 || len(o.byConcentration) != 12*4 {
		t.Errorf("got %d, %d and %d rows", len(o.summary), len(o.byHoldings), len(o.byConcentration))
	}
}

func TestTheReferenceAgreesWithItsClosedForm(t *testing.T) {
	for _, truth := range []Truth{NormalTruth, TTruth, BootstrapTruth} {
		s := small("parametric")
		s.Truth, s.Random, s.Measures = truth, 12, []loss.Measure{loss.ES}
		o, _, _ := run(t, s)
		for _, row := range o.reference {
			if standardError := row.IntervalWidth.Value / (2 * 1.96); row.MAE.Value == 0 || row.MAE.Value > 3*standardError {
				t.Errorf("%s at %v: the mean error is %v, and the standard error %v", truth, row.Level, row.MAE.Value, standardError)
			}
		}
		// Heavy tails put the 99% ES of the others more than 10% above the normal's.
		if bias := o.stability[1].RelativeBias.Value; (bias < -0.1) != (truth != NormalTruth) {
			t.Errorf("%s: the normal model's relative bias is %v", truth, bias)
		}
	}
}

// The Kolmogorov distance of n draws from their law has the mean 0.87/√n and the deviation 0.26/√n.
func TestDistancesAreThoseOfTheory(t *testing.T) {
	const seeds = 16
	s := small("parametric", "mc:samples=200", "mc:samples=20000", "dmm:dist=normal")
	s.Random, s.TruthSamples, s.Measures, s.Levels = 1, 20_000, []loss.Measure{loss.VaR}, []loss.Level{0.95}
	draws, means := []float64{20_000, 198, 10_000}, make([]float64, 3) // samples of m and n are like one of mn/(m + n)
	for s.Seed = range seeds {
		o, _, _ := run(t, s)
		for i, row := range o.summary[:3] {
			if means[i] += row.KSDistance.Value * math.Sqrt(draws[i]) / seeds; row.TailKSDistance.Value <= 0 || row.TailKSDistance.Value > row.KSDistance.Value {
				t.Errorf("%s: the distance is %v, and in the tail %v", row.Method, row.KSDistance, row.TailKSDistance)
			}
		}
		if o.summary[3].KSDistance.Valid {
			t.Error("moment bounds have no distribution, but got a distance")
		}
	}
	if reach := 3 * 0.26 / math.Sqrt(seeds); floats.Min(means) < 0.87-reach || floats.Max(means) > 0.87+reach {
		t.Errorf("the mean distances are %.2f over √n", means)
	}
}

func TestTheManifestRebuildsTheSameJob(t *testing.T) {
	s := small("parametric")
	s.Random, s.TruthSamples, s.Truth = 3, 3000, TTruth
	first, fingerprint, manifest := run(t, s)
	var again Study
	if err := json.Unmarshal(manifest.Settings, &again); err != nil {
		t.Fatal(err)
	}
	if second, same, _ := run(t, again); same != fingerprint || !reflect.DeepEqual(first.risk, second.risk) {
		t.Error("the rebuilt job differs")
	}
	s.TruthSamples++
	if _, other, _ := run(t, s); other == fingerprint {
		t.Error("another reference has the same fingerprint")
	}
}

func TestBadSettingsNameTheirFlag(t *testing.T) {
	for flag, change := range map[string]func(*Study){
		"--truth is":      func(s *Study) { s.Truth = "cauchy" },
		"--truth-df":      func(s *Study) { s.TruthDF = 4 },
		"--truth-samples": func(s *Study) { s.TruthSamples = 3 },
		"--methods":       func(s *Study) { s.Methods = []string{"guess"} },
	} {
		s := Defaults()
		change(&s)
		if _, _, err := s.Job(t.Context()); !errors.As(err, new(pipeline.InputError)) || !strings.Contains(err.Error(), flag) {
			t.Errorf("%s: got %v", flag, err)
		}
	}
}
