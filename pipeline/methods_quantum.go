package pipeline

import (
	"strings"

	"github.com/tailrisk/tailrisk/portfolio/loss"
	"github.com/tailrisk/tailrisk/quantum"
	"github.com/tailrisk/tailrisk/quantum/amplitude"
	"github.com/tailrisk/tailrisk/quantum/circuit"
)

const simulatedNote = "simulated"

// amplitudeEstimation leaves the keys' values for the estimator to check.
func amplitudeEstimation(algorithm quantum.Algorithm) func(*spec) loss.Estimator {
	return func(s *spec) loss.Estimator {
		return quantum.Estimator{
			Algorithm:        algorithm,
			Dist:             loss.Family(s.text("dist")),
			Qubits:           s.count("qubits"),
			Epsilon:          s.positive("epsilon"),
			Alpha:            s.positive("alpha"),
			Search:           quantum.Search(s.text("search")),
			Grid:             quantum.Grid(s.text("grid")),
			Span:             span(s),
			Shots:            s.count("shots"),
			Ladder:           amplitude.Ladder(s.text("ladder")),
			Steps:            s.count("steps"),
			EvaluationQubits: s.count("evaluation-qubits"),
			Degree:           s.count("degree"),
			Payoff:           quantum.Payoff(s.text("payoff")),
			Gamma:            s.positive("gamma"),
			Backend:          quantum.Backend(s.text("backend")),
			Noise:            noise(s),
			MitigateReadout:  choose(s, "mitigate", "none", "readout") == "readout",
		}
	}
}

// span reads standard deviations ("4") or losses ("0..10").
func span(s *spec) quantum.Span {
	low, high, isRange := strings.Cut(s.text("span"), "..")
	if !isRange {
		return quantum.Span{Deviations: s.positive("span")}
	}
	window := quantum.Span{Low: s.parseNumber("span", low), High: s.parseNumber("span", high)}
	if window.Low >= window.High {
		s.fail("span=%s is not a window; give the lower loss first", s.text("span"))
	}
	return window
}

// noise reads a preset, or the rates TWO-QUBIT/ONE-QUBIT/READOUT.
func noise(s *spec) circuit.Noise {
	switch text := s.text("noise"); text {
	case "", "none":
	case "kolkata":
		return circuit.Kolkata()
	case "heron":
		return circuit.Heron()
	default:
		if rates := strings.Split(text, "/"); len(rates) == 3 {
			return circuit.Noise{TwoQubit: s.parseNumber("noise", rates[0]), OneQubit: s.parseNumber("noise", rates[1]), Readout: s.parseNumber("noise", rates[2])}
		}
		s.fail("noise=%s is unknown; use none, kolkata, heron, or the two-qubit, one-qubit and readout error rates, as in 0.005/0.0002/0.01", text)
	}
	return circuit.Noise{}
}
