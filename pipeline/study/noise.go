package study

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline"
	"github.com/tailrisk/tailrisk/portfolio/loss"
	"github.com/tailrisk/tailrisk/quantum"
)

func noiseStudy() Study {
	s := defaults(10, 0.8, "iqae", "mlae", "qae")
	s.Measures, s.Shots, s.Noise = loss.AllMeasures(), []int{128, 1024, 8192}, []string{"none", "kolkata", "heron"}
	return Study{
		Name: "noise", Summary: "Every measure on simulated noisy hardware, against shots",
		Defaults: s, Uses: usual("shots", "noise"), subjects: []subject{normalClaim.on("0..6"), lognormalClaim.on("0..3"), gammaClaim.on("0..3")},
		allowed: []string{"iqae", "mlae", "qae"}, varies: []string{"shots", "noise", "mitigate"}, run: runNoise,
	}
}

// onHardware fills in the keys with which Laudagé and Turkalj ran a device.
func onHardware(s setup) setup {
	s = s.with("qubits", 3).with("epsilon", 0.05).with("span", s.subject.span)
	if !s.has("dist") {
		s = s.with("grid", quantum.Points)
	}
	if s.ask.Measure == loss.RVaR && s.ask.Upper == 0 {
		s.ask.Upper = loss.Level(1 - s.ask.Level.Tail()/4)
	}
	switch s.name() {
	case "qsp":
		return s
	case "mlae":
		s = s.with("ladder", "doubling").with("steps", 4)
	case "qae":
		s = s.with("evaluation-qubits", 3)
	}
	switch s = s.with("payoff", quantum.Linear); {
	case !strings.Contains(s.spec, ":payoff="+string(quantum.Linear)):
		return s
	case s.ask.Measure == loss.ES:
		return s.with("gamma", math.Pi/8)
	}
	return s.with("gamma", math.Pi/4)
}

// noiseRow goes from the exact value to the estimate a step at a time: Loaded
// adds the grid, Ideal the payoff and the method, and Mean the noise.
type noiseRow struct {
	Measure      string  `col:"measure"`
	Method       string  `col:"method"`
	Noise        string  `col:"noise"`
	Mitigate     string  `col:"mitigate"`
	Shots        int64   `col:"shots"`
	Distribution string  `col:"distribution"`
	Level        float64 `col:"level"`
	Exact        float64 `col:"exact"`
	Loaded       float64 `col:"loaded"`
	Ideal        float64 `col:"ideal"`
	Mean         float64 `col:"mean"`
	// NoiseError is the trials' mean distance from Ideal, and MAE from Exact.
	NoiseError float64 `col:"noise_error"`
	MAE        float64 `col:"mae"`
}

func runNoise(l *lab) error {
	var table sheet[noiseRow]
	for _, s := range l.setups() {
		for _, shots := range l.Shots {
			on := func(d device) (series, error) {
				return l.repeat(onHardware(s).with("shots", shots).with("noise", d.noise).with("mitigate", d.mitigate))
			}
			clean, err := on(device{noNoise, noNoise})
			if err != nil {
				return err
			}
			ideal := clean.mean(value)
			for _, d := range devices(l.Noise) {
				got, err := on(d)
				if err != nil {
					return err
				}
				table.add(noiseRow{
					Measure: s.measure(), Method: s.Label, Noise: d.noise, Mitigate: d.mitigate, Shots: int64(shots), Distribution: s.subject.name, Level: s.level(),
					Exact: got.exact, Loaded: got.loaded(), Ideal: ideal, Mean: got.mean(value),
					NoiseError: got.mean(func(d quantum.Detail) float64 { return math.Abs(d.Value - ideal) }), MAE: got.mae(),
				}, got)
			}
		}
	}
	describeNoise(l, table.rows)
	l.chart(results.Figure{
		Title: "Error against shots", X: logarithmic("shots", "Shots"), Y: []results.Axis{linear("noise_error", "Mean distance from the ideal estimate"+inLossUnits)},
		Series: []string{"noise", "mitigate"}, Panels: []string{"distribution", "measure", "level", "method"},
	})
	return table.write(l, "measure", "method", "noise", "mitigate", "shots", "distribution", "level")
}

const noNoise = "none"

type device struct{ noise, mitigate string }

// devices lists each noise, and again with mitigation if it has a readout error to undo.
func devices(noises []string) (all []device) {
	for _, noise := range noises {
		all = append(all, device{noise, noNoise})
		if _, err := pipeline.ParseMethod("iqae:qubits=1:mitigate=readout:noise=" + noise); err == nil {
			all = append(all, device{noise, "readout"})
		}
	}
	return all
}

// describeNoise ends with the ideal device, whose error is that of the shots alone.
func describeNoise(l *lab, rows []noiseRow) {
	mean := func(rows []noiseRow) float64 {
		return meanOf(rows, func(r noiseRow) float64 { return r.NoiseError / l.deviation(r.Distribution) })
	}
	rows = slices.Concat(where(rows, func(r noiseRow) bool { return r.Noise != noNoise }), where(rows, func(r noiseRow) bool { return r.Noise == noNoise }))
	for _, device := range groups(rows, func(r noiseRow) string { return r.Noise }) {
		mitigations := groups(device, func(r noiseRow) string { return r.Mitigate })
		by := func(key func(noiseRow) string) string {
			return listed(column(groups(mitigations[0], key), func(own []noiseRow) string { return fmt.Sprintf("%.2gσ for %s", mean(own), key(own[0])) }))
		}
		mitigated := ""
		if len(mitigations) > 1 {
			mitigated = fmt.Sprintf("; readout mitigation takes their mean from %.2gσ to %.2gσ", mean(mitigations[0]), mean(mitigations[1]))
		}
		l.found("With noise=%s the mean distance from the ideal estimate is %s.", device[0].Noise, by(func(r noiseRow) string { return r.Measure }))
		l.found("By method it is %s%s.", by(func(r noiseRow) string { return r.Method }), mitigated)
	}
}
