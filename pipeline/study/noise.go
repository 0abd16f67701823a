package study

import (
	"fmt"
	"math"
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

type noiseRow struct {
	Distribution string  `col:"distribution"`
	Measure      string  `col:"measure"`
	Level        float64 `col:"level"`
	Method       string  `col:"method"`
	Noise        string  `col:"noise"`
	Mitigate     string  `col:"mitigate"`
	Shots        int64   `col:"shots"`
	Exact        float64 `col:"exact"`
	Loaded       float64 `col:"loaded"`
	Mean         float64 `col:"mean"`
	// EstimationError is from the loaded value, and MAE from the exact one.
	EstimationError float64 `col:"estimation_error"`
	MAE             float64 `col:"mae"`
}

func runNoise(l *lab) error {
	var table sheet[noiseRow]
	for _, s := range l.setups() {
		for _, device := range devices(l.Noise) {
			for _, shots := range l.Shots {
				got, err := l.repeat(onHardware(s).with("noise", device.noise).with("mitigate", device.mitigate).with("shots", shots))
				if err != nil {
					return err
				}
				table.add(noiseRow{
					Distribution: s.subject.name, Measure: s.measure(), Level: s.level(), Method: s.Label, Noise: device.noise, Mitigate: device.mitigate, Shots: int64(shots),
					Exact: got.exact, Loaded: got.loaded(), Mean: got.mean(value), EstimationError: got.mean(estimationError), MAE: got.mae(),
				}, got)
			}
		}
	}
	describeNoise(l, table.rows)
	l.chart(results.Figure{
		Title: "Error against shots", X: logarithmic("shots", "Shots"), Y: []results.Axis{linear("estimation_error", "Mean error from the loaded value")},
		Series: []string{"noise", "mitigate"}, Panels: []string{"distribution", "measure", "level", "method"},
	})
	return table.write(l, "distribution", "measure", "level", "method", "noise", "mitigate", "shots")
}

type device struct{ noise, mitigate string }

// devices lists each noise, and again with mitigation if it has a readout error to undo.
func devices(noises []string) (all []device) {
	for _, noise := range noises {
		all = append(all, device{noise, "none"})
		if _, err := pipeline.ParseMethod("iqae:qubits=1:mitigate=readout:noise=" + noise); err == nil {
			all = append(all, device{noise, "readout"})
		}
	}
	return all
}

func describeNoise(l *lab, rows []noiseRow) {
	mean := func(rows []noiseRow) float64 {
		return meanOf(rows, func(r noiseRow) float64 { return r.EstimationError / l.deviation(r.Distribution) })
	}
	for _, device := range groups(rows, func(r noiseRow) string { return r.Noise }) {
		mitigations := groups(device, func(r noiseRow) string { return r.Mitigate })
		measures := column(groups(mitigations[0], func(r noiseRow) string { return r.Measure }), func(own []noiseRow) string {
			return fmt.Sprintf("%.2gσ for %s", mean(own), own[0].Measure)
		})
		mitigated := ""
		if len(mitigations) > 1 {
			mitigated = fmt.Sprintf("; readout mitigation takes their mean from %.2gσ to %.2gσ", mean(mitigations[0]), mean(mitigations[1]))
		}
		l.found("With noise=%s the mean error is %s%s.", device[0].Noise, listed(measures), mitigated)
	}
}
