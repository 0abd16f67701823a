package study

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/portfolio/loss"
	"github.com/tailrisk/tailrisk/quantum"
)

func amplitudeStudy() Study {
	s := defaults(1000, 0.95, "iqae", "mlae", "qae", "mc")
	s.Amplitude, s.Epsilon = 0.05, []float64{0.02, 0.01, 0.005, 0.002, 0.001, 0.0005, 0.0002, 0.0001}
	return Study{
		Name: "amplitude", Summary: "Error of one tail probability against queries, beside plain sampling",
		Defaults: s, Uses: []string{"amplitude", "epsilon", "methods", "trials", "seed", "workers"},
		allowed: []string{"iqae", "mlae", "qae", "mc"}, varies: []string{"epsilon", "samples", "qubits", "dist", "grid", "span", "search", "payoff"}, run: runAmplitude,
	}
}

type amplitudeRow struct {
	Method           string                 `col:"method"`
	Amplitude        float64                `col:"amplitude"`
	Epsilon          float64                `col:"epsilon"`
	Trials           int64                  `col:"trials"`
	OracleCalls      float64                `col:"oracle_calls"`
	GroverIterations float64                `col:"grover_iterations"`
	MAE              float64                `col:"mae"`
	Coverage         float64                `col:"coverage"`
	Slope            results.Maybe[float64] `col:"slope"`
}

func runAmplitude(l *lab) error {
	var table sheet[amplitudeRow]
	laws := make([]powerLaw, len(l.methods))
	for i, m := range l.methods {
		first := len(table.rows)
		for _, epsilon := range l.Epsilon {
			got, err := l.repeatAmplitude(m, epsilon)
			if err != nil {
				return err
			}
			table.add(amplitudeRow{
				Method: m.Label, Amplitude: l.Amplitude, Epsilon: epsilon, Trials: int64(l.Trials), OracleCalls: got.mean(calls), MAE: got.mae(),
				GroverIterations: got.mean(func(d quantum.Detail) float64 { return float64(d.Cost.GroverIterations) }),
				Coverage:         got.share(func(d quantum.Detail) bool { return got.absoluteError(d) <= epsilon*(1+1e-9) }),
			}, got)
		}
		laws[i] = fitPowerLaw(table.series[first:])
		for row := first; row < len(table.rows); row++ {
			table.rows[row].Slope = laws[i].slope
		}
	}
	describeAmplitudes(l, table.rows, laws)
	l.chart(results.Figure{
		Title: "Error of a tail probability against queries", X: logarithmic("oracle_calls", "Oracle calls or samples"),
		Y: []results.Axis{logarithmic("mae", "Mean absolute error, in probability")}, Series: []string{"method"}, Slopes: true,
	})
	l.chart(results.Figure{
		Title: "Queries against the precision asked for", X: logarithmic("epsilon", "ε, in probability"),
		Y: []results.Axis{logarithmic("oracle_calls", "Oracle calls or samples")}, Series: []string{"method"}, Slopes: true,
	})
	return table.write(l, "method", "epsilon")
}

func (l *lab) repeatAmplitude(m method, epsilon float64) (series, error) {
	s := setup{method: m, subject: subject{name: fmt.Sprint(l.Amplitude, epsilon)}}
	if m.quantum() {
		s = s.with("qubits", 1).with("epsilon", epsilon)
	}
	return l.trials(s, l.Amplitude, func(e loss.Estimator, _ int, stream loss.Stream) (quantum.Detail, error) {
		if q, ok := e.(quantum.Estimator); ok {
			return q.Amplitude(l.ctx, l.Amplitude, stream)
		}
		return plainSampling(l.Amplitude, epsilon, stream), nil
	})
}

// plainSampling counts the hits among as many samples as bring the share within
// epsilon 95% of the time. Unlike the quantum methods, it is told how many that is.
func plainSampling(chance, epsilon float64, stream loss.Stream) quantum.Detail {
	z := distuv.UnitNormal.Quantile(0.975)
	samples := math.Ceil(z * z * (chance*(1-chance) + epsilon) / (epsilon * epsilon))
	hits := chance * samples
	// The binomial's sampler loses precision at counts where the normal is as good as exact.
	if variance := hits * (1 - chance); variance > 1e6 {
		hits = math.Round(hits + math.Sqrt(variance)*stream.Rand().NormFloat64())
	} else if variance > 0 {
		hits = distuv.Binomial{N: samples, P: chance, Src: stream.Rand()}.Rand()
	}
	return quantum.Detail{Estimate: loss.Estimate{Value: hits / samples, Cost: loss.Cost{Samples: int(samples)}}, Exact: chance}
}

func describeAmplitudes(l *lab, rows []amplitudeRow, laws []powerLaw) {
	const queries = 1000
	var slopes, ratios, costs []string
	var plain powerLaw
	for i, m := range l.methods {
		if !m.quantum() {
			plain = laws[i]
		}
	}
	last := l.Epsilon[len(l.Epsilon)-1]
	for i, m := range l.methods {
		if laws[i].slope.Valid {
			slopes = append(slopes, fmt.Sprintf("%.2f for %s", laws[i].slope.Value, m.Label))
		}
		if m.quantum() && laws[i].measured(queries) && plain.measured(queries) {
			ratios = append(ratios, fmt.Sprintf("%.1f times that of %s", plain.at(queries)/laws[i].at(queries), m.Label))
		}
		if row := rows[(i+1)*len(l.Epsilon)-1]; m.quantum() {
			costs = append(costs, fmt.Sprintf("%#.3g for %s (%.1f%% within ε)", row.GroverIterations*last, m.Label, 100*row.Coverage))
		}
	}
	if len(slopes) > 0 {
		l.found("The error goes with the queries to the power %s.", listed(slopes))
	}
	if len(ratios) > 0 {
		l.found("At 1,000 queries, by the fitted lines, the error of plain sampling is %s.", listed(ratios))
	}
	if len(costs) > 0 {
		l.found("At ε = %v, Grover steps × ε is %s.", last, listed(costs))
	}
}
