// Package oracle builds the circuits of amplitude estimation: loaders, the
// marking of a threshold or a payoff, Grover steps and phase estimation.
package oracle

import (
	"math"
	"math/bits"

	"github.com/tailrisk/tailrisk/quantum/circuit"
)

// Oracle is a state preparation and the outcomes of it that count as hits:
// those from FirstHit up. A flag qubit is the highest, so it fits the same rule.
type Oracle struct {
	Prepare  *circuit.Circuit
	FirstHit int
}

// Threshold marks the loader's outcomes from first up, with no further qubit.
func Threshold(loader *circuit.Circuit, first int) Oracle {
	return Oracle{Prepare: loader, FirstHit: first}
}

// Payoff raises a flag qubit with probability payoffs[i] on the loader's outcome i.
func Payoff(loader *circuit.Circuit, payoffs []float64) Oracle {
	flag := loader.Qubits()
	angles := make([]float64, len(payoffs))
	for i, payoff := range payoffs {
		angles[i] = 2 * math.Asin(math.Sqrt(payoff))
	}
	return Oracle{Prepare: circuit.Join(loader, circuit.New(raise(angles, between(0, flag), flag)...)), FirstHit: 1 << flag}
}

// Polynomial raises a flag qubit with probability f(signals[i])² on the
// loader's outcome i, where f is the polynomial of the symmetric phase factors.
// The signal is a real rotation, so the off-diagonal entries of the sequence
// cancel between Hadamards on the flag itself, and f needs no selecting qubit.
func Polynomial(loader *circuit.Circuit, signals, phases []float64) Oracle {
	flag := loader.Qubits()
	angles := make([]float64, len(signals))
	for i, x := range signals {
		angles[i] = 2 * math.Acos(x)
	}
	signal := circuit.New(multiplex(circuit.RY, angles, between(0, flag), flag)...)
	hadamard := circuit.New(circuit.Gate{Kind: circuit.H, Target: flag})
	parts := []*circuit.Circuit{loader, hadamard}
	for j, phase := range phases {
		if j > 0 {
			parts = append(parts, signal)
		}
		parts = append(parts, circuit.New(circuit.Gate{Kind: circuit.RZ, Target: flag, Angle: -2 * phase}))
	}
	parts = append(parts, hadamard, circuit.New(circuit.Gate{Kind: circuit.X, Target: flag}))
	return Oracle{Prepare: circuit.Join(parts...), FirstHit: 1 << flag}
}

// Deciding returns how many of the highest qubits decide whether an outcome of
// a register is at least first.
func Deciding(qubits, first int) int { return max(qubits-bits.TrailingZeros(uint(first)), 0) }

// Step returns one Grover step.
func (o Oracle) Step() *circuit.Circuit { return o.step() }

// step acts only when its controls are all 1. Without the two sign flips the
// preparation and its inverse cancel, so only those are controlled. Negating
// every state but zero, rather than zero alone, gives the operator the overall
// sign that phase estimation needs.
func (o Oracle) step(controls ...int) *circuit.Circuit {
	qubits := o.Prepare.Qubits()
	flip := func(lowest int, flipped func(outcome int) bool) *circuit.Circuit {
		on := (1<<len(controls) - 1) << (qubits - lowest)
		return flipSigns(append(between(lowest, qubits), controls...), func(state int) bool {
			return state >= on && flipped((state-on)<<lowest)
		})
	}
	mark := flip(qubits-Deciding(qubits, o.FirstHit), func(outcome int) bool { return outcome >= o.FirstHit })
	reflect := flip(0, func(outcome int) bool { return outcome != 0 })
	return circuit.Join(mark, o.Prepare.Inverse(), reflect, o.Prepare)
}

// Amplified returns the preparation followed by so many Grover steps.
func (o Oracle) Amplified(steps int) *circuit.Circuit {
	return circuit.Join(o.Prepare, o.Step().Repeat(steps))
}

// PhaseEstimation returns the circuit of Brassard et al. Its evaluation qubits
// lie above the oracle's, and their outcome y stands for the amplitude sin²(πy/2ᵐ).
func (o Oracle) PhaseEstimation(evaluation int) *circuit.Circuit {
	register := between(o.Prepare.Qubits(), o.Prepare.Qubits()+evaluation)
	parts := []*circuit.Circuit{o.Prepare}
	for j, qubit := range register {
		// The lowest qubit takes the highest power, so the transform needs no swaps.
		parts = append(parts, circuit.New(circuit.Gate{Kind: circuit.H, Target: qubit}), o.step(qubit).Repeat(1<<(evaluation-1-j)))
	}
	return circuit.Join(append(parts, inverseFourier(register))...)
}

func inverseFourier(register []int) *circuit.Circuit {
	var gates []circuit.Gate
	for j, target := range register {
		for i, control := range register[:j] {
			// A controlled phase, less a rotation of the control that measuring it hides.
			angle := math.Ldexp(-math.Pi, i-j)
			gates = append(gates, multiplex(circuit.RZ, []float64{0, angle}, []int{control}, target)...)
		}
		gates = append(gates, circuit.Gate{Kind: circuit.H, Target: target})
	}
	return circuit.New(gates...)
}
