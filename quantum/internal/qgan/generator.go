package qgan

import (
	"math"
	"math/bits"

	"github.com/tailrisk/tailrisk/quantum/circuit"
)

// entanglers is the number of layers of CZ gates.
const entanglers = 3

// Generator is the ansatz: a layer of RY, then three times a layer of CZ and
// another of RY. A CZ layer joins one hub qubit to all below it, and the last
// hub is the highest qubit, which lets one half of the bins mirror the other.
type Generator struct {
	qubits int
	// angles[layer*qubits+qubit] is the angle of an RY.
	angles []float64
}

// NewGenerator returns an untrained generator. It gives a two-sided exponential
// law about the middle bin, whose standard deviation is an eighth of the range.
func NewGenerator(qubits int) Generator {
	g := Generator{qubits, make([]float64, (entanglers+1)*qubits)}
	before, after := g.angles[(entanglers-1)*qubits:], g.angles[entanglers*qubits:]
	before[qubits-1] = math.Pi / 2
	for qubit := range qubits - 1 {
		logOdds := math.Ldexp(8*math.Sqrt2, qubit-qubits)
		before[qubit], after[qubit] = 2*math.Atan(math.Exp(logOdds/2))-math.Pi/2, math.Pi/2
	}
	return g
}

// hub returns the hub of the CZ layer before an RY layer. Hub 0 joins nothing.
func (g Generator) hub(layer int) int {
	if layer == 0 {
		return 0
	}
	return max(g.qubits-1-(entanglers-layer), 0)
}

// Circuit returns the generator as a loader.
func (g Generator) Circuit() *circuit.Circuit {
	var gates []circuit.Gate
	for i, angle := range g.angles {
		qubit, hub := i%g.qubits, g.hub(i/g.qubits)
		if qubit == 0 && hub > 0 {
			gates = append(gates, circuit.Gate{Kind: circuit.H, Target: hub})
			for spoke := range hub {
				gates = append(gates, circuit.Gate{Kind: circuit.CX, Control: spoke, Target: hub})
			}
			gates = append(gates, circuit.Gate{Kind: circuit.H, Target: hub})
		}
		gates = append(gates, circuit.Gate{Kind: circuit.RY, Target: qubit, Angle: angle})
	}
	return circuit.New(gates...)
}

// Masses returns the law of the generator's outcome.
func (g Generator) Masses() []float64 { return squares(g.state()) }

func squares(state []float64) []float64 {
	masses := make([]float64, len(state))
	for i, x := range state {
		masses[i] = x * x
	}
	return masses
}

func (g Generator) state() []float64 {
	state := make([]float64, 1<<g.qubits)
	state[0] = 1
	for i, angle := range g.angles {
		if i%g.qubits == 0 {
			entangle(state, g.hub(i/g.qubits))
		}
		rotate(state, i%g.qubits, angle)
	}
	return state
}

// gradient returns the derivative of the mean of costs[outcome] by each angle.
// It is what the parameter-shift rule would measure with unlimited shots, found
// by running the generator's state backwards, which uses that state up.
func (g Generator) gradient(state, costs []float64) []float64 {
	adjoint, gradient := make([]float64, len(state)), make([]float64, len(g.angles))
	for i, x := range state {
		adjoint[i] = costs[i] * x
	}
	for i := len(g.angles) - 1; i >= 0; i-- {
		qubit := i % g.qubits
		for bit, j := 1<<qubit, 1<<qubit; j < len(state); j = (j + 1) | bit {
			gradient[i] += adjoint[j]*state[j-bit] - adjoint[j-bit]*state[j]
		}
		for _, v := range [...][]float64{state, adjoint} {
			if rotate(v, qubit, -g.angles[i]); qubit == 0 {
				entangle(v, g.hub(i/g.qubits))
			}
		}
	}
	return gradient
}

func rotate(state []float64, qubit int, angle float64) {
	sin, cos := math.Sincos(angle / 2)
	for bit, j := 1<<qubit, 1<<qubit; j < len(state); j = (j + 1) | bit {
		state[j-bit], state[j] = cos*state[j-bit]-sin*state[j], sin*state[j-bit]+cos*state[j]
	}
}

func entangle(state []float64, hub int) {
	for bit, j := 1<<hub, 1<<hub; j < len(state); j = (j + 1) | bit {
		if bits.OnesCount(uint(j&(bit-1)))%2 == 1 {
			state[j] = -state[j]
		}
	}
}
