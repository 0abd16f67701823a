package quantum

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailrisk/tailrisk/quantum/amplitude"
)

// backend runs the circuits of one problem.
type backend interface {
	amplitude.Source
	amplitude.PhaseSource
}

// subspace draws shots from the law of the ideal circuit, which never leaves
// the plane of the marked and the unmarked state.
type subspace struct {
	theta  float64
	random *rand.Rand
}

func newSubspace(p problem, random *rand.Rand) subspace {
	return subspace{math.Asin(math.Sqrt(p.amplitude)), random}
}

func (s subspace) chance(steps int) float64 {
	sin := math.Sin(float64(2*steps+1) * s.theta)
	return sin * sin
}

func (s subspace) Hits(steps, shots int) (int, error) {
	return binomial(s.random, shots, s.chance(steps)), nil
}

// Phases draws each outcome from the Fejér kernel around θ or −θ, with equal
// chances, walking outwards from the peak.
func (s subspace) Phases(qubits, shots int) ([]amplitude.Count, error) {
	outcomes := 1 << qubits
	peak := s.theta / math.Pi * float64(outcomes)
	nearest := math.Round(peak)
	counts := make([]amplitude.Count, 0, 8)
	for walked, left := 0, 1.0; shots > 0; walked++ {
		// The offsets are 0, 1, −1, 2 and so on.
		offset := (walked + 1) / 2 * (walked%2*2 - 1)
		chance := fejer(outcomes, offset, peak-nearest)
		drawn := shots
		if walked < outcomes-1 && left > chance+1e-12 {
			drawn = binomial(s.random, shots, chance/left)
		}
		if left -= chance; drawn > 0 {
			outcome, mirrored := int(nearest)+offset, binomial(s.random, drawn, 0.5)
			counts = append(counts,
				amplitude.Count{Outcome: outcome & (outcomes - 1), Shots: drawn - mirrored},
				amplitude.Count{Outcome: -outcome & (outcomes - 1), Shots: mirrored})
			shots -= drawn
		}
	}
	return counts, nil
}

// fejer is the chance of the outcome at an offset from one that lies shift below the phase.
func fejer(outcomes, offset int, shift float64) float64 {
	spread := float64(outcomes) * math.Sin(math.Pi*(float64(offset)-shift)/float64(outcomes))
	if spread == 0 {
		return 1
	}
	ratio := math.Sin(math.Pi*shift) / spread
	return ratio * ratio
}

func binomial(random *rand.Rand, n int, chance float64) int {
	switch {
	case chance >= 1:
		return n
	case !(chance > 0):
		return 0
	case n > 32:
		return int(distuv.Binomial{N: float64(n), P: chance, Src: random}.Rand())
	}
	hits := 0
	for range n {
		if random.Float64() < chance {
			hits++
		}
	}
	return hits
}
