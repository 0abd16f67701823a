package oracle

import (
	"math"
	"math/bits"
	"slices"

	"github.com/tailrisk/tailrisk/quantum/circuit"
)

// multiplex rotates the target by angles[c] when the controls, lowest bit
// first, hold c. It is the Gray-code circuit of Möttönen et al., with one CNOT
// an angle.
func multiplex(kind circuit.Kind, angles []float64, controls []int, target int) []circuit.Gate {
	spectrum := slices.Clone(angles)
	for bit := 1; bit < len(spectrum); bit *= 2 {
		for j := bit; j < len(spectrum); j = (j + 1) | bit {
			spectrum[j-bit], spectrum[j] = (spectrum[j-bit]+spectrum[j])/2, (spectrum[j-bit]-spectrum[j])/2
		}
	}
	gates := make([]circuit.Gate, 0, 2*len(angles))
	for i := range spectrum {
		gates = append(gates, circuit.Gate{Kind: kind, Target: target, Angle: spectrum[i^i>>1]})
		if len(controls) > 0 {
			changed := min(bits.TrailingZeros(uint(i+1)), len(controls)-1)
			gates = append(gates, circuit.Gate{Kind: circuit.CX, Control: controls[changed], Target: target})
		}
	}
	return gates
}

// raise is a multiplexed RY for a target that is still zero. It saves the last
// CNOT, and allows for the flip that this leaves in the upper half of the angles.
func raise(angles []float64, controls []int, target int) []circuit.Gate {
	if len(controls) == 0 {
		return multiplex(circuit.RY, angles, nil, target)
	}
	angles = slices.Clone(angles)
	for c := len(angles) / 2; c < len(angles); c++ {
		angles[c] = math.Pi - angles[c]
	}
	gates := multiplex(circuit.RY, angles, controls, target)
	return gates[:len(gates)-1]
}

// flipSigns negates the states of some qubits, lowest bit first, for which
// flipped is true. It is exact up to a global phase, in 2ⁿ − 2 CNOTs.
func flipSigns(qubits []int, flipped func(state int) bool) *circuit.Circuit {
	phases := make([]float64, 1<<len(qubits))
	for state := range phases {
		if flipped(state) {
			phases[state] = math.Pi
		}
	}
	var gates []circuit.Gate
	for i, target := range qubits {
		angles := make([]float64, len(phases)/2)
		for c := range angles {
			angles[c], phases[c] = phases[2*c+1]-phases[2*c], (phases[2*c]+phases[2*c+1])/2
		}
		phases = phases[:len(angles)]
		gates = append(gates, multiplex(circuit.RZ, angles, qubits[i+1:], target)...)
	}
	return circuit.New(gates...)
}

// Load prepares the state whose outcome i has probability proportional to
// masses[i], on n qubits for 2ⁿ masses, in 2ⁿ − n − 1 CNOTs.
func Load(masses []float64) *circuit.Circuit {
	qubits := bits.Len(uint(len(masses))) - 1
	layers := make([]*circuit.Circuit, qubits)
	for target := range qubits {
		angles, sums := make([]float64, len(masses)/2), make([]float64, len(masses)/2)
		for c := range angles {
			angles[c] = 2 * math.Atan2(math.Sqrt(masses[2*c+1]), math.Sqrt(masses[2*c]))
			sums[c] = masses[2*c] + masses[2*c+1]
		}
		layers[qubits-1-target] = circuit.New(raise(angles, between(target+1, qubits), target)...)
		masses = sums
	}
	return circuit.Join(layers...)
}

// between lists the qubits from first up to, but without, end.
func between(first, end int) []int {
	qubits := make([]int, end-first)
	for i := range qubits {
		qubits[i] = first + i
	}
	return qubits
}
