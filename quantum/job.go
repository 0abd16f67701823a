package quantum

import (
	"context"
	"math/rand/v2"

	"github.com/tailrisk/tailrisk/portfolio/loss"
	"github.com/tailrisk/tailrisk/quantum/amplitude"
)

// band is an estimate and its interval.
type band struct{ value, lower, upper float64 }

func (b band) width() float64 { return b.upper - b.lower }

// affine returns the band of offset + scale·x, for a scale that is not negative.
func (b band) affine(offset, scale float64) band {
	return band{offset + scale*b.value, offset + scale*b.lower, offset + scale*b.upper}
}

func (b band) widen(slack float64) band { return band{b.value, b.lower - slack, b.upper + slack} }

// job is the work for one ask, on one grid.
type job struct {
	ctx      context.Context
	settings *Estimator
	grid     *grid
	// signal is set for QSP.
	signal *signal
	random *rand.Rand
	// epsilon is the half-width wanted, and alpha each estimate's share of the chance of a miss.
	epsilon, alpha float64
	meters         []*meter
	// note gathers the cautions for the answer.
	note loss.Estimate
}

func (e *Estimator) newJob(ctx context.Context, g *grid, stream loss.Stream, epsilon, alpha float64) job {
	j := job{ctx: ctx, settings: e, grid: g, random: stream.Rand(), epsilon: epsilon, alpha: alpha}
	if e.noisy() {
		j.note.AddNote("simulated noise biases the estimate, and the interval leaves that out")
	}
	return j
}

// probe is an estimate in progress of offset + scale·amplitude, give or take a known bias of slack.
type probe struct {
	// run is nil when the value is the offset, known without a shot.
	run                  amplitude.Run
	offset, scale, slack float64
}

func (p probe) done() bool { return p.run == nil || p.run.Done() }

func (p probe) band() band {
	if p.run == nil {
		return band{p.offset, p.offset, p.offset}
	}
	a := p.run.Estimate()
	return band{a.Value, a.Lower, a.Upper}.affine(p.offset, p.scale).widen(p.slack)
}

// open starts to estimate offset + scale·amplitude to a half-width.
func (j *job) open(p problem, offset, scale, halfWidth float64) (probe, error) {
	if err := j.ctx.Err(); err != nil {
		return probe{}, err
	}
	e := j.settings
	m := &meter{backend: newSubspace(p, j.random), design: design{shape: p.shape}}
	var noise *amplitude.Noise
	if e.gateLevel() {
		gates, err := newStatevector(j.ctx, e, p, j.random)
		if err != nil {
			return probe{}, err
		}
		m.backend, noise = gates, e.decoherence(p.shape, gates.floor())
	}
	j.meters = append(j.meters, m)
	run, err := e.start(m, noise, amplitude.Goal{Epsilon: halfWidth / scale, Alpha: j.alpha})
	return probe{run: run, offset: offset, scale: scale}, err
}

func (e Estimator) start(source backend, noise *amplitude.Noise, goal amplitude.Goal) (amplitude.Run, error) {
	switch e.Algorithm {
	case MLAE:
		return amplitude.Likelihood{Ladder: e.Ladder, Shots: e.Shots, Steps: e.Steps, Noise: noise}.Start(source, goal)
	case QAE:
		return amplitude.Canonical{Shots: e.Shots, Qubits: e.EvaluationQubits}.Start(source, goal)
	}
	return amplitude.Iterative{Shots: e.Shots}.Start(source, goal)
}

// refine takes shots until the probe is done, or enough says so.
func (j *job) refine(p probe, enough func(band) bool) error {
	for !p.done() && !enough(p.band()) {
		if err := p.run.Refine(); err != nil {
			return err
		}
	}
	return nil
}

func never(band) bool { return false }

// finish takes a newly opened probe to full precision.
func (j *job) finish(p probe, err error) (band, error) {
	if err != nil {
		return band{}, err
	}
	err = j.refine(p, never)
	return p.band(), err
}

// meter counts the shots that pass through it, and keeps the deepest circuit.
type meter struct {
	backend
	design
	shots, iterations int64
}

func (m *meter) add(steps, shots int) {
	m.shots += int64(shots)
	m.iterations += int64(shots) * int64(steps)
}

func (m *meter) Hits(steps, shots int) (int, error) {
	m.add(steps, shots)
	m.steps = max(m.steps, steps)
	return m.backend.Hits(steps, shots)
}

func (m *meter) Phases(qubits, shots int) ([]amplitude.Count, error) {
	m.add(1<<qubits-1, shots)
	m.evaluation = max(m.evaluation, qubits)
	return m.backend.Phases(qubits, shots)
}

// detail adds the job's cost to an answer. A preparation is one call of the
// loader, and one more for each use of a QSP signal.
func (j *job) detail(answer band) Detail {
	d := Detail{Estimate: j.note, Steps: len(j.meters)}
	d.Value, d.Interval = answer.value, &loss.Interval{Lower: min(answer.lower, answer.value), Upper: max(answer.upper, answer.value)}
	cost := &d.Cost
	for _, m := range j.meters {
		d.Shots += m.shots
		cost.GroverIterations += m.iterations
		cost.OracleCalls += (2*m.iterations + m.shots) * int64(1+m.degree)
		if size := m.resources(); m.shots > 0 && size.Depth > cost.Depth {
			cost.Qubits, cost.Depth, cost.Gates1Q, cost.Gates2Q = size.Qubits, size.Depth, size.Gates1Q, size.Gates2Q
		}
	}
	return d
}
