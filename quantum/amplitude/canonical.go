package amplitude

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// PhaseSource is a device or a simulator that runs phase estimation of a Grover step.
type PhaseSource interface {
	// Phases runs it on so many evaluation qubits, shots times over, and counts the outcomes.
	Phases(qubits, shots int) ([]Count, error)
}

// Count is how often an outcome came up. An outcome may be listed more than once.
type Count struct{ Outcome, Shots int }

// Canonical is the amplitude estimation of Brassard et al., by phase
// estimation, with the maximum-likelihood refinement of Grinko et al.
type Canonical struct {
	// Shots is the number of runs of a circuit. Zero means 12.
	Shots int
	// Qubits, if not zero, fixes the evaluation qubits: that circuit alone is
	// run, whatever the goal's epsilon. Otherwise smaller circuits go first, and
	// their intervals show how many qubits the goal needs.
	Qubits int
}

const (
	defaultRuns = 12
	// MaxEvaluationQubits is as many as floating point can make use of.
	MaxEvaluationQubits = 46
	// stageQubits is the most that a stage adds.
	stageQubits = 4
)

// Start begins an estimate. It takes no shots yet.
func (m Canonical) Start(source PhaseSource, goal Goal) (Run, error) {
	if err := goal.validate(m.Shots); err != nil {
		return nil, err
	}
	if m.Qubits != 0 {
		if err := validateEvaluation(m.Qubits); err != nil {
			return nil, err
		}
	}
	m.Shots = cmp.Or(m.Shots, defaultRuns)
	return &canonicalRun{progress: start(goal), Canonical: m, source: source}, nil
}

func validateEvaluation(qubits int) error {
	if qubits < 1 || qubits > MaxEvaluationQubits {
		return fmt.Errorf("%d evaluation qubits are out of range; use from 1 to %d", qubits, MaxEvaluationQubits)
	}
	return nil
}

type canonicalRun struct {
	progress
	Canonical
	source PhaseSource
	last   int
}

func (r *canonicalRun) Refine() error {
	if r.done {
		return nil
	}
	qubits := cmp.Or(r.Qubits, r.nextQubits())
	counts, err := r.source.Phases(qubits, r.Shots)
	if err != nil {
		return err
	}
	s, err := newSpectrum(qubits, counts)
	if err != nil {
		return err
	}
	r.last = qubits
	r.record(s.fit(r.goal.Alpha, 4))
	r.done = r.done || r.Qubits > 0 || qubits == MaxEvaluationQubits
	return nil
}

func (r *canonicalRun) nextQubits() int {
	// A run with M outcomes has Fisher information 4M²/3 about θ.
	shots := float64(r.Shots)
	outcomes := math.Sqrt(1.5*fewShotDrop(r.goal.Alpha, shots)/shots) / r.angleWanted()
	wanted := int(math.Ceil(math.Log2(max(outcomes, 2))))
	for wanted > max(r.last, 2)+stageQubits {
		wanted -= stageQubits
	}
	return min(max(wanted, r.last+1), MaxEvaluationQubits)
}

// FitPhases reads the outcomes of phase estimation on m qubits. The grid
// estimate is sin²(πy/2ᵐ) for the commonest outcome y, counted together with its
// mirror image; the other is the likeliest amplitude, with a likelihood-ratio interval.
func FitPhases(qubits int, counts []Count, alpha float64) (grid float64, likeliest Estimate, err error) {
	if err := cmp.Or(validateEvaluation(qubits), validateAlpha(alpha)); err != nil {
		return 0, Estimate{}, err
	}
	s, err := newSpectrum(qubits, counts)
	if err != nil {
		return 0, Estimate{}, err
	}
	return s.lines[0].amplitude, s.fit(alpha, 40), nil
}

// spectrum is the outcomes folded onto 0 to M/2, commonest first. Positions
// along it are in outcomes, so the position x stands for θ = πx/M.
type spectrum struct {
	half, shots float64
	lines       []line
}

type line struct{ position, shots, amplitude float64 }

func newSpectrum(qubits int, counts []Count) (spectrum, error) {
	outcomes := 1 << qubits
	s := spectrum{half: float64(outcomes / 2), lines: make([]line, 0, 8)}
	for _, count := range counts {
		if count.Outcome < 0 || count.Outcome >= outcomes || count.Shots < 0 {
			return s, fmt.Errorf("%d shots with outcome %d are not possible on %d qubits", count.Shots, count.Outcome, qubits)
		}
		s.add(float64(min(count.Outcome, outcomes-count.Outcome)), float64(count.Shots))
	}
	if s.shots == 0 {
		return s, errors.New("there are no shots to estimate from")
	}
	slices.SortFunc(s.lines, func(a, b line) int { return cmp.Or(cmp.Compare(b.shots, a.shots), cmp.Compare(a.position, b.position)) })
	return s, nil
}

func (s *spectrum) add(position, shots float64) {
	s.shots += shots
	if i := slices.IndexFunc(s.lines, func(l line) bool { return l.position == position }); i >= 0 {
		s.lines[i].shots += shots
	} else if shots > 0 {
		s.lines = append(s.lines, line{position, shots, amplitudeAt(position / s.half)})
	}
}

// height is the log-likelihood up to a constant, given ln sin²(πx) at the
// position x. The Fejér kernels around ±θ sum to sin²(πx)·(a + b − 2ab)/(a − b)²,
// where a is the amplitude at x and b the outcome's.
func (s *spectrum) height(position, logWave float64) float64 {
	a := amplitudeAt(position / s.half)
	sum, singles := s.shots*logWave, 1.0
	for _, l := range s.lines {
		kernel := (a*(1-l.amplitude) + l.amplitude*(1-a)) / max((a-l.amplitude)*(a-l.amplitude), 1e-200)
		if l.shots == 1 && singles < 1e100 {
			singles *= kernel
		} else {
			sum += l.shots * math.Log(kernel)
		}
	}
	return sum + math.Log(singles)
}

func (s *spectrum) heightAt(position float64) float64 {
	return s.height(position, logWave(position))
}

func logWave(position float64) float64 {
	return math.Log(amplitudeAt(2 * (position - math.Round(position))))
}

// pointsBetween is how many points are tried between neighbouring outcomes.
const pointsBetween = 16

var logWaves = func() (table [pointsBetween]float64) {
	for i := range table {
		table[i] = logWave((float64(i) + 0.5) / pointsBetween)
	}
	return table
}()

// candidates lists the gaps between outcomes, by their lower ends, in which the
// likelihood can be high: those near a common outcome. A shot falls further than
// r from the phase with a chance of about 0.2/r, and half of them would have to.
func (s *spectrum) candidates(alpha float64) []float64 {
	radius := min(math.Ceil(0.4*math.Pow(alpha, -1/math.Ceil(s.shots/2))), 256)
	gaps := make([]float64, 0, 8)
	for _, l := range s.lines {
		if 2*l.shots <= s.lines[0].shots {
			break
		}
		for gap := max(l.position-radius, 0); gap < min(l.position+radius, s.half); gap++ {
			gaps = append(gaps, gap)
		}
	}
	slices.Sort(gaps)
	return slices.Compact(gaps)
}

const pointStep = 1.0 / pointsBetween

// scan appends the points of a gap, and its summit after so many refinements.
func (s *spectrum) scan(points []cell, gap float64, refinements int) []cell {
	for i, wave := range logWaves {
		position := gap + (float64(i)+0.5)*pointStep
		points = append(points, cell{position, s.height(position, wave)})
	}
	best := highestOf(points[len(points)-pointsBetween:]).angle
	summit, height := maximise(s.heightAt, max(best-pointStep, gap), min(best+pointStep, gap+1), refinements)
	return append(points, cell{summit, height})
}

func (s *spectrum) fit(alpha float64, refinements int) Estimate {
	if s.shots > 64 {
		refinements = max(refinements, 16)
	}
	points := make([]cell, 0, 4*(pointsBetween+1))
	for _, gap := range s.candidates(alpha) {
		points = s.scan(points, gap, refinements)
	}
	best, drop := highestOf(points), fewShotDrop(alpha, s.shots)
	lower, upper := hull(points, best.height-drop)
	// Reach to the next point tried, unless so many shots make the peak narrower than that.
	reach := min(pointStep, math.Sqrt(drop/s.shots))
	return estimateAt(best.angle/s.half, (lower-reach)/s.half, (upper+reach)/s.half)
}
