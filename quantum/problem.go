package quantum

import (
	"context"
	"math"

	"github.com/tailrisk/tailrisk/quantum/amplitude"
	"github.com/tailrisk/tailrisk/quantum/circuit"
	"github.com/tailrisk/tailrisk/quantum/internal/memo"
	"github.com/tailrisk/tailrisk/quantum/internal/oracle"
	"github.com/tailrisk/tailrisk/quantum/internal/qgan"
)

// problem is one amplitude to estimate, in the form that each backend needs.
// Only a backend looks inside it; a search sees its shots.
type problem struct {
	shape     shape
	amplitude float64
	build     func(context.Context) (oracle.Oracle, error)
}

// threshold asks for the mass of the bins from first up.
func (g *grid) threshold(first int) problem {
	s := g.shape()
	s.deciding = oracle.Deciding(s.qubits, first)
	return problem{s, g.from[first], func(context.Context) (oracle.Oracle, error) {
		return oracle.Threshold(g.loader(), first), nil
	}}
}

// payoff asks for the mean of one value in [0, 1] a bin.
func (g *grid) payoff(values []float64) problem {
	s := g.shape()
	s.flag, s.deciding = true, 1
	mean := 0.0
	for i, value := range values {
		mean += g.bins[i].Mass * value
	}
	return problem{s, min(mean, 1), func(context.Context) (oracle.Oracle, error) {
		return oracle.Payoff(g.loader(), values), nil
	}}
}

// shape is all that the gates of an oracle depend on, but for their angles.
// No gate is left out for having an angle of zero.
type shape struct {
	qubits int
	// deciding is the number of highest qubits that decide a hit.
	deciding int
	// degree is the number of uses of a QSP signal.
	degree        int
	trained, flag bool
}

func (s shape) width() int {
	if s.flag {
		return s.qubits + 1
	}
	return s.qubits
}

// specimen is a built oracle of some shape, kept to count circuits on.
type specimen struct {
	oracle.Oracle
	step *circuit.Circuit
}

var specimens = memo.Cache[shape, specimen]{Limit: 64}

func (s shape) oracle() specimen { return specimens.Get(s, shape.build) }

func (s shape) build() specimen {
	zeros := make([]float64, 1<<s.qubits)
	loader := oracle.Load(zeros)
	if s.trained {
		loader = qgan.NewGenerator(s.qubits).Circuit()
	}
	o := oracle.Threshold(loader, 1<<(s.qubits-s.deciding))
	if s.degree > 0 {
		o = oracle.Polynomial(loader, zeros, make([]float64, s.degree+1))
	} else if s.flag {
		o = oracle.Payoff(loader, zeros)
	}
	return specimen{o, o.Step()}
}

func (s shape) step() circuit.Resources { return s.oracle().step.Resources() }

// design is a whole circuit: so many Grover steps, or phase estimation on so many qubits.
type design struct {
	shape
	steps, evaluation int
}

var sizes = memo.Cache[design, circuit.Resources]{Limit: 1 << 15}

func (d design) resources() circuit.Resources { return sizes.Get(d, design.count) }

func (d design) count() circuit.Resources {
	o := d.oracle()
	if d.evaluation > 0 {
		return o.PhaseEstimation(d.evaluation).Resources()
	}
	return circuit.Join(o.Prepare, o.step.Repeat(d.steps)).Resources()
}

// decoherence returns what maximum likelihood is told of noisy gates, or else nil.
func (e Estimator) decoherence(s shape, floor float64) *amplitude.Noise {
	if e.Algorithm != MLAE || e.Noise.TwoQubit == 0 && e.Noise.OneQubit == 0 {
		return nil
	}
	// A Grover step adds 2 to 2k + 1.
	return &amplitude.Noise{Floor: floor, Decay: min(-math.Log(e.Noise.Fidelity(s.oracle().step))/2, 100)}
}
