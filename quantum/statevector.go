package quantum

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/tailrisk/tailrisk/quantum/amplitude"
	"github.com/tailrisk/tailrisk/quantum/circuit"
	"github.com/tailrisk/tailrisk/quantum/internal/memo"
	"github.com/tailrisk/tailrisk/quantum/internal/oracle"
)

// statevector draws shots from a simulation of every gate.
type statevector struct {
	ctx      context.Context
	settings *Estimator
	random   *rand.Rand
	shape    shape
	oracle   oracle.Oracle
	step     *circuit.Circuit

	// simulator has run steps Grover steps, so a deeper circuit goes on from there.
	simulator *circuit.Simulator
	steps     int
	// laws holds the law of the deciding qubits at each depth seen.
	laws map[int][]float64
}

// workAllowance is how far a circuit may exceed the limit that was checked, from an estimate of its size, beforehand.
const workAllowance = 10

func newStatevector(ctx context.Context, settings *Estimator, p problem, random *rand.Rand) (*statevector, error) {
	o, err := p.build(ctx)
	if err != nil {
		return nil, err
	}
	return &statevector{ctx: ctx, settings: settings, random: random, shape: p.shape, oracle: o, step: o.Step(), laws: map[int][]float64{}}, nil
}

func (s *statevector) firstHit() int {
	return s.oracle.FirstHit >> (s.shape.width() - s.shape.deciding)
}

// floor is the marked share of all outcomes.
func (s *statevector) floor() float64 {
	return 1 - math.Ldexp(float64(s.oracle.FirstHit), -s.shape.width())
}

func (s *statevector) Hits(steps, shots int) (int, error) {
	law, err := s.amplified(steps)
	if err != nil {
		return 0, err
	}
	if !s.settings.MitigateReadout {
		return binomial(s.random, shots, floats.Sum(law[s.firstHit():])), nil
	}
	return min(s.round(floats.Sum(s.measure(law, shots)[s.firstHit():])), shots), nil
}

func (s *statevector) Phases(qubits, shots int) ([]amplitude.Count, error) {
	law, err := s.phaseLaw(qubits)
	if err != nil {
		return nil, err
	}
	var counts []amplitude.Count
	for outcome, count := range s.measure(law, shots) {
		if whole := s.round(count); whole > 0 {
			counts = append(counts, amplitude.Count{Outcome: outcome, Shots: whole})
		}
	}
	return counts, nil
}

func (s *statevector) amplified(steps int) ([]float64, error) {
	if law, ok := s.laws[steps]; ok {
		return law, nil
	}
	if err := s.settings.limitWork(s.shape, float64(steps), 0, workAllowance*maxWork); err != nil {
		return nil, err
	}
	if s.simulator == nil || steps < s.steps {
		simulator, err := s.simulate(s.oracle.Prepare)
		if err != nil {
			return nil, err
		}
		s.simulator, s.steps = simulator, 0
	}
	if err := s.simulator.Run(s.ctx, s.step.Repeat(steps-s.steps)); err != nil {
		return nil, err
	}
	s.steps, s.laws[steps] = steps, highest(s.simulator.Probabilities(), s.shape.deciding)
	return s.laws[steps], nil
}

func (s *statevector) phaseLaw(qubits int) ([]float64, error) {
	if err := s.settings.limitWork(s.shape, math.Exp2(float64(qubits)), qubits, workAllowance*maxWork); err != nil {
		return nil, err
	}
	known := phaseLaws.Get(s.identify(qubits), func(phaseCircuit) []float64 {
		law, _ := s.simulatePhases(qubits) // one caller's cancellation is not every caller's
		return law
	})
	if known != nil {
		return known, nil
	}
	return s.simulatePhases(qubits)
}

// phaseCircuit identifies a simulation of phase estimation. These are the widest
// circuits, and searches on one grid keep asking for the same ones.
type phaseCircuit struct {
	gates            [sha256.Size]byte
	firstHit, qubits int
	noise            circuit.Noise
}

var phaseLaws = memo.Cache[phaseCircuit, []float64]{Limit: 1024}

func (s *statevector) identify(qubits int) phaseCircuit {
	var gates []byte
	for g := range s.oracle.Prepare.Gates() {
		gates = binary.LittleEndian.AppendUint64(append(gates, byte(g.Kind), byte(g.Target), byte(g.Control)), math.Float64bits(g.Angle))
	}
	return phaseCircuit{sha256.Sum256(gates), s.oracle.FirstHit, qubits, s.settings.Noise}
}

func (s *statevector) simulatePhases(qubits int) ([]float64, error) {
	simulator, err := s.simulate(s.oracle.PhaseEstimation(qubits))
	if err != nil {
		return nil, err
	}
	return highest(simulator.Probabilities(), qubits), nil
}

func (s *statevector) simulate(c *circuit.Circuit) (*circuit.Simulator, error) {
	simulator, err := circuit.NewSimulator(c.Qubits(), s.settings.Noise)
	if err != nil {
		return nil, err
	}
	return simulator, simulator.Run(s.ctx, c)
}

// highest returns the law of a register's highest qubits.
func highest(law []float64, qubits int) []float64 {
	marginal := make([]float64, 1<<qubits)
	group := len(law) >> qubits
	for i := range marginal {
		marginal[i] = floats.Sum(law[i*group:][:group])
	}
	return marginal
}

// measure returns the counts of so many shots, mitigated if that is asked for.
func (s *statevector) measure(law []float64, shots int) []float64 {
	counts, left := make([]float64, len(law)), 1.0
	for i, chance := range law[1:] {
		drawn := binomial(s.random, shots, chance/left)
		counts[i+1], shots, left = float64(drawn), shots-drawn, left-chance
	}
	counts[0] = float64(shots)
	if s.settings.MitigateReadout {
		s.settings.Noise.Mitigate(counts)
	}
	return counts
}

// round makes a mitigated count whole, at random so that its mean is kept, and not negative.
func (s *statevector) round(count float64) int {
	return max(int(math.Floor(count+s.random.Float64())), 0)
}
