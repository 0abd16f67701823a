package study

import (
	"math"
	"slices"
	"testing"

	"github.com/tailrisk/tailrisk/portfolio/loss"
	"github.com/tailrisk/tailrisk/quantum"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: want %v ± %v, got %v", what, want, tolerance, got)
	}
}

// maeTolerance is four standard errors of the mean of so many absolute normal errors, as a share of it.
func maeTolerance(trials float64) float64 { return 4 * math.Sqrt((math.Pi/2-1)/trials) }

func TestPowerLaw(t *testing.T) {
	line := func(scale, slope float64) powerLaw {
		return fitPowerLaw(column([]int{10, 100, 1000}, func(cost int) series {
			return series{trials: []quantum.Detail{{Estimate: loss.Estimate{Value: scale * math.Pow(float64(cost), slope), Cost: loss.Cost{Samples: cost}}}}}
		}))
	}
	slow, fast := line(1, -0.5), line(20, -1)
	near(t, "slope", fast.slope.Value, -1, 1e-12)
	near(t, "where 20/n meets 1/√n", fast.overtakes(slow).Value, 400, 1e-9)
	if slow.overtakes(fast).Valid || fast.overtakes(powerLaw{}).Valid || line(0, -1).slope.Valid || fast.measured(1001) {
		t.Error("a flatter line, a missing one and errors of zero have no crossing or slope")
	}
}

func TestConvergence(t *testing.T) {
	got := run(t, "convergence", `"samples": [100, 1000, 10000], "epsilon": [0.0025, 0.0005, 0.0001, 0.00002], "methods": ["mc", "is", "iqae", "mlae", "qae"]`)
	for _, r := range rowsOf[convergenceRow](t, got, summaryTable) {
		if !r.Epsilon.Valid {
			near(t, r.Method+" slope", r.Slope.Value, -0.5, 0.15)
		} else if near(t, r.Method+" slope", r.Slope.Value, -1, 0.2); r.GridError.Value > r.MAE/3 || !(r.OvertakesMC.Value < r.OvertakesIS.Value) {
			t.Errorf("the grid must be no floor, and mc fall before is: %+v", r)
		}
		if r.Method == "mc" && r.Cost == 10_000 {
			// A quantile's standard error is √(c(1 − c)/n) over the density there.
			theory := math.Sqrt(2/math.Pi) * math.Sqrt(0.95*0.05/r.Cost) / (0.103136 / 0.2)
			near(t, "mc at 10,000", r.MAE, theory, theory*maeTolerance(50))
		}
	}
	got.says(t, "importance sampling is overtaken by iqae at ")
}

func TestTheDegreeOfQSPAddsToItsCost(t *testing.T) {
	rows := rowsOf[convergenceRow](t, run(t, "convergence", `"trials": 20, "epsilon": [0.001, 0.0001], "methods": ["qsp", "qsp:degree=400"]`), summaryTable)
	near(t, "the power of 1/ε, with a degree that grows as its root", math.Log10(rows[1].Cost/rows[0].Cost), 1.5, 0.15)
	near(t, "the power of 1/ε, with a fixed degree", math.Log10(rows[3].Cost/rows[2].Cost), 1, 0.15)
}

func TestConvergenceReportsAFloor(t *testing.T) {
	run(t, "convergence", `"epsilon": [0.001, 0.0001], "methods": ["iqae:grid=points:qubits=6"]`).says(t, "most of the error of iqae:grid=points:qubits=6")
}

func TestAmplitude(t *testing.T) {
	const trials = 400
	got := run(t, "amplitude", `"trials": 400, "epsilon": [0.02, 0.001, 0.0001], "methods": ["iqae", "mlae", "mc"]`)
	for _, r := range rowsOf[amplitudeRow](t, got, summaryTable) {
		if r.Coverage < 0.95-3*math.Sqrt(0.95*0.05/trials) {
			t.Errorf("too few estimates are within ε: %+v", r)
		}
		if r.Method == "mc" {
			theory := math.Sqrt(2 / math.Pi * 0.05 * 0.95 / r.OracleCalls)
			near(t, "plain sampling's error", r.MAE, theory, theory*maeTolerance(trials))
			near(t, "plain sampling's slope", r.Slope.Value, -0.5, 0.05)
			continue
		}
		near(t, r.Method+" slope", r.Slope.Value, -1, 0.12)
		if limit := map[string]float64{"iqae": 3.2, "mlae": 2.3}[r.Method]; r.Epsilon == 1e-4 && r.GroverIterations*r.Epsilon > limit {
			t.Errorf("Grover steps × ε is above %v: %+v", limit, r)
		}
	}
	got.says(t, "At 1,000 queries")
	for _, certain := range []string{"0", "1"} {
		for _, r := range rowsOf[amplitudeRow](t, run(t, "amplitude", `"trials": 5, "epsilon": [0.5, 1e-9], "amplitude": `+certain), summaryTable) {
			near(t, r.Method+" coverage at "+certain, r.Coverage, 1, 0)
		}
	}
}

func TestAmplitudeTakesNoiseOnItsOneQubit(t *testing.T) {
	rows := rowsOf[amplitudeRow](t, run(t, "amplitude", `"trials": 20, "epsilon": [0.001], "methods": ["iqae", "iqae:noise=0/0.01/0.1"]`), summaryTable)
	if rows[1].Method != "iqae:noise=0/0.01/0.1" || rows[1].MAE < 10*rows[0].MAE {
		t.Errorf("want noise to spoil the estimate: %+v", rows)
	}
}

func TestConvergenceAtExtremeLevels(t *testing.T) {
	for _, r := range rowsOf[convergenceRow](t, run(t, "convergence", `"trials": 20, "levels": [0.5, 0.999999], "methods": ["iqae"]`), summaryTable) {
		if r.Slope.Valid && r.Slope.Value > -0.7 {
			t.Fatalf("want no slope or a steep one: %+v", r)
		}
	}
}

func TestResolution(t *testing.T) {
	rows := rowsOf[resolutionRow](t, run(t, "resolution", `"trials": 5, "qubits": [3, 6, 7, 10], "evaluation-qubits": [3, 10]`), summaryTable)
	lines := groups(rows, func(r resolutionRow) [3]string {
		return [3]string{r.Distribution + r.Measure, r.Grid, r.Method}
	})
	for _, line := range lines {
		switch first, last := line[0], line[len(line)-1]; {
		case first.EvaluationQubits.Valid && last.EstimationError > first.EstimationError/2:
			t.Errorf("evaluation qubits do not help: %+v", line)
		case first.Qubits.Valid && last.GridError > first.GridError/3, first.Qubits.Valid && last.Grid == "bins" && last.GridError > 1e-4:
			t.Errorf("qubits do not help: %+v", line)
		}
	}
	// The points of Danve et al., from their own definition.
	for i, want := range []float64{0.0115, 0.0049, 0.0003} {
		near(t, "VaR on the paper's points", lines[1][i+1].GridError, want, 0.00005)
	}
}

func TestOnlyTheRatiosAreUnstable(t *testing.T) {
	rows := rowsOf[levelsRow](t, run(t, "levels", `"trials": 20, "measures": ["es"], "levels": [0.9, 0.975, 0.999], "methods": ["iqae"]`), summaryTable)
	for _, level := range groups(rows, func(r levelsRow) float64 { return r.Level }) {
		if exact, weighted := level[0], level[2]; exact.MaxError > 0.01*0.2 || weighted.Payoff.Value != "weighted" || weighted.MAE < 3*exact.MAE {
			t.Errorf("want the default within ε/(1 − c) standard deviations, and the weighted ratio far worse: %+v", level)
		}
	}
}

func TestSearch(t *testing.T) {
	rows := rowsOf[searchRow](t, run(t, "search", `"trials": 50, "qubits": [5, 7, 9]`), summaryTable)
	for pair := range slices.Chunk(rows, 2) {
		near(t, "bisection's steps", pair[0].Steps, float64(pair[0].Qubits), 0.5)
		if pair[1].Steps > pair[0].Steps-0.9 || pair[1].OracleCalls < pair[0].OracleCalls/2 {
			t.Errorf("interpolation should save steps, but only cheap ones: %+v", pair)
		}
	}
}

func TestTheModelMattersMoreThanTheMethod(t *testing.T) {
	rows := rowsOf[distributionsRow](t, run(t, "distributions", `"trials": 10, "levels": [0.99], "methods": ["iqae:qubits=6"], "returns": "t:mean=0.15:sd=0.2:df=3"`), summaryTable)
	// The quantiles are 4.540703/√3 for the t and 2.326348 for the normal, and the lognormal's is in closed form.
	exact, lognormal, trained := rows[0], rows[1], rows[2]
	near(t, "the model's shift", exact.ModelShift, 0.2*(4.540703/math.Sqrt(3)-2.326348), 1e-6)
	variance := math.Log1p(0.2 * 0.2 / (1.15 * 1.15))
	near(t, "lognormal loading", lognormal.Mean, 1-1.15*math.Exp(-variance/2-2.326348*math.Sqrt(variance)), 0.001)
	if math.Abs(exact.LoadingError.Value)+exact.MethodError > exact.ModelShift/20 || math.Abs(trained.LoadingError.Value) <= math.Abs(exact.LoadingError.Value) {
		t.Errorf("want exact loading and the method far below the model and the qGAN: %+v", rows)
	}
}

func TestMisspecification(t *testing.T) {
	rows := rowsOf[misspecificationRow](t, run(t, "misspecification", `"methods": ["is", "dmm"]`), summaryTable)
	// Table 1 of Aditri.
	for i, paper := range []struct{ trueVaR, bias float64 }{{0.0281, -0.0029}, {0.0339, -0.0056}, {0.0273, -0.0026}, {0.0320, -0.0044}, {0.0266, -0.0017}, {0.0307, -0.0030}} {
		sampled, bounded := rows[i], rows[6+i]
		near(t, "true VaR", sampled.TrueVaR, paper.trueVaR, 0.00015)
		near(t, "bias", sampled.Bias, paper.bias, 0.0009)
		near(t, "mse", sampled.MSE, sampled.Bias*sampled.Bias+0.99*sampled.SD.Value*sampled.SD.Value, 1e-15)
		// One seed's ESS has a spread of about 60% of its mean.
		ess := []float64{150, 87}[i%2]
		near(t, "ESS", sampled.ESS.Value, ess, 4*0.06*ess)
		if bounded.Coverage.Value < 0.95 || bounded.ESS.Valid || sampled.Coverage.Valid {
			t.Errorf("want bounds for dmm alone, that hold the truth: %+v and %+v", sampled, bounded)
		}
	}
}

func TestMoments(t *testing.T) {
	got := run(t, "moments", "")
	rows := rowsOf[momentsRow](t, got, summaryTable)
	for i, r := range rows[1:] {
		if r.Lower < rows[i].Lower || r.Upper > rows[i].Upper || r.VaR < r.Lower || r.VaR > r.Upper || r.Matched != int64(i+2) {
			t.Errorf("%+v follows %+v", r, rows[i])
		}
	}
	// The grid has a step of 0.05 standard deviations, which adds up to 2% to the normal's distribution function.
	for _, p := range rowsOf[envelopeRow](t, got, "envelopes") {
		if p.Least > p.CDF+0.02 || p.Greatest < p.CDF-1e-9 {
			t.Fatalf("the envelopes miss the normal: %+v", p)
		}
	}
	got.says(t, "only tighten")
	run(t, "moments", `"returns": "t:sd=1:df=5", "moments": [2, 8]`).says(t, "at order 4, the highest feasible")
}

func TestNoise(t *testing.T) {
	rows := rowsOf[noiseRow](t, run(t, "noise", `"losses": "gamma:shape=1:rate=1", "trials": 6, "shots": [4096], "noise": ["none", "kolkata"],
		"measures": ["var", "es"], "methods": ["mlae:span=0..3", "qae:span=0..3"]`), summaryTable)
	for device := range slices.Chunk(rows, 3) {
		ideal, noisy, mitigated := device[0], device[1], device[2]
		near(t, "the ideal device", ideal.Mean, ideal.Ideal, 0)
		if resists := noisy.NoiseError < 0.2; resists != (noisy.Method == "mlae:span=0..3") || mitigated.Mitigate != "readout" {
			t.Errorf("want mlae to resist noise and qae to fail, whatever the measure: %+v", device)
		}
	}
}

func TestResources(t *testing.T) {
	for _, r := range rowsOf[resourcesRow](t, run(t, "resources", `"trials": 3, "qubits": [3, 4]`), summaryTable) {
		if r.PaperCNOTs.Valid != (r.Qubits == 3 && r.Method != "qsp") || r.PaperCNOTs.Valid && (r.Gates2Q > float64(r.PaperCNOTs.Value) || r.TotalQubits > r.PaperQubits.Value) {
			t.Errorf("want the paper's counts on its 3 qubits alone, and above ours: %+v", r)
		}
		// Loader and payoff take 4 + 7 CNOTs, nine times over for four steps, and each reflection 14.
		if r.Method == "mlae" && r.Measure == "expectile" && r.Qubits == 3 {
			near(t, "mlae's CNOTs", r.Gates2Q, 9*11+4*14, 0)
		}
	}
	for _, r := range rowsOf[resourcesRow](t, run(t, "resources", `"trials": 1, "qubits": [3], "levels": [0.9]`), summaryTable) {
		if r.PaperCNOTs.Valid {
			t.Errorf("the paper has no count at this level: %+v", r)
		}
	}
}
