package amplitude

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Ladder is a rule for the depths of maximum-likelihood estimation.
type Ladder string

const (
	// Geometric is Labib's ladder: depths that grow by 1.45, one more at the
	// deepest over 1.3, and one shot more on each rung than on the next deeper.
	Geometric Ladder = "geometric"
	// Doubling is the ladder of Suzuki et al.: depths 0, 1, 2, 4 and so on, with equal shots.
	Doubling Ladder = "doubling"
)

const (
	ladderRatio   = 1.45
	extraRatio    = 1.3
	doublingShots = 16
	// maxSteps is more than the smallest epsilon needs.
	maxSteps = 1 << 46
)

// Rung is some shots at one number of Grover steps, and the hits among them.
type Rung struct{ Steps, Shots, Hits int }

// Validate reports an unknown ladder. The empty one is [Geometric].
func (l Ladder) Validate() error {
	if l != "" && l != Geometric && l != Doubling {
		return fmt.Errorf("unknown ladder %q; use geometric or doubling", l)
	}
	return nil
}

// Rungs returns the ladder that ends at the deepest number of steps, shallowest
// first. Shots is what each rung of the doubling ladder takes (zero means 16),
// or a multiplier of the geometric ladder's shots (zero means 1).
func (l Ladder) Rungs(deepest, shots int) []Rung {
	rungs := append(make([]Rung, 0, 24), Rung{})
	add := func(steps int) {
		if steps > rungs[len(rungs)-1].Steps {
			rungs = append(rungs, Rung{Steps: steps})
		}
	}
	if l == Doubling {
		for steps := 1; steps < deepest && steps < maxSteps; steps *= 2 {
			add(steps)
		}
	} else {
		extra := float64(deepest) / extraRatio
		for steps := 1.0; steps < extra; steps *= ladderRatio {
			add(int(math.Round(steps)))
		}
		add(int(math.Round(extra)))
	}
	add(deepest)
	for i := range rungs {
		rungs[i].Shots = cmp.Or(shots, 1) * (len(rungs) - i)
		if l == Doubling {
			rungs[i].Shots = cmp.Or(shots, doublingShots)
		}
	}
	return rungs
}

// Likelihood is the maximum-likelihood amplitude estimation of Suzuki et al.
//
// The depth that a goal needs depends on the amplitude, so the ladder is climbed
// in stages: each reuses the shots of the last and is sized from its interval.
type Likelihood struct {
	Ladder Ladder
	// Shots is as in [Ladder.Rungs].
	Shots int
	// Steps, if not zero, fixes the deepest rung: that ladder is run once, whatever the goal's epsilon.
	Steps int
	// Noise, if not nil, makes the likelihood allow for noise.
	Noise *Noise
}

// Noise describes a device on which the chance of a hit after k steps is
// v·sin²((2k + 1)θ) + (1 − v)·Floor. The visibility v is
// exp(−λ(2k + 1)), and the rate λ is fitted along with θ.
type Noise struct {
	// Floor is the chance of a hit in a fully mixed state: the marked share of all outcomes.
	Floor float64
	// Decay is the rate at which every gate error would mix the state fully, or
	// zero if that is not known. Most errors do less, so the fit looks mainly below it.
	Decay float64
}

// UsefulSteps returns the depth at which about half of the shots meet an error.
// Past it a run takes more shots instead of more steps.
func (n *Noise) UsefulSteps() int {
	if n == nil {
		return maxSteps
	}
	return max(int(min(math.Ln2/(2*n.Decay), maxSteps)), 2)
}

// rates returns the range in which to fit the rate of decay.
func (n *Noise) rates(deepest int) (slowest, fastest float64) {
	if n.Decay > 0 {
		return n.Decay / 8, 1.5 * n.Decay
	}
	return 1e-4 / float64(2*deepest+1), 1
}

// Start begins an estimate. It takes no shots yet.
func (m Likelihood) Start(source Source, goal Goal) (Run, error) {
	if err := cmp.Or(goal.validate(m.Shots), m.Ladder.Validate(), m.Noise.validate()); err != nil {
		return nil, err
	}
	if m.Steps < 0 || m.Steps > maxSteps {
		return nil, fmt.Errorf("a ladder cannot end at %d steps", m.Steps)
	}
	drop := likelihoodDrop(goal.Alpha)
	if m.Ladder == Doubling {
		drop = fewShotDrop(goal.Alpha, float64(cmp.Or(m.Shots, doublingShots)))
	}
	return &ladderRun{progress: start(goal), Likelihood: m, source: source, drop: drop, repeats: 1}, nil
}

func (n *Noise) validate() error {
	if n != nil && (!(n.Floor >= 0 && n.Floor <= 1) || !(n.Decay >= 0 && n.Decay <= math.MaxFloat32)) {
		return fmt.Errorf("noise %+v needs a floor from 0 to 1 and a finite decay that is not negative", *n)
	}
	return nil
}

type ladderRun struct {
	progress
	Likelihood
	source Source
	drop   float64
	taken  []Rung
	// The present stage is the ladder up to deepest, with its shots taken so many times over.
	deepest, repeats int
}

const (
	// stageGrowth is the most by which a stage is deeper than the last, and leastGrowth the least.
	stageGrowth = 8
	leastGrowth = 1.15
	// maxRepeats ends a run that noise keeps from its goal.
	maxRepeats = 1 << 16
)

func (r *ladderRun) Refine() error {
	if r.done {
		return nil
	}
	r.nextStage()
	for _, rung := range r.Ladder.Rungs(r.deepest, r.Shots) {
		if err := r.topUp(rung.Steps, rung.Shots*r.repeats); err != nil {
			return err
		}
	}
	r.record(fit(r.taken, r.drop, r.Noise))
	r.done = r.done || r.Steps > 0 || r.repeats >= maxRepeats
	return nil
}

func (r *ladderRun) nextStage() {
	limit := r.Noise.UsefulSteps()
	switch wanted := r.depthWanted(); {
	case r.Steps > 0:
		r.deepest = r.Steps
	case r.deepest == limit:
		r.repeats *= 4
	case float64(r.deepest) > 1.4*wanted, r.Ladder == Doubling && r.aliased():
		// The interval is wide because two far angles fit the shallow rungs, and no depth can cure that.
		r.repeats *= 2
	default:
		r.deepest = min(r.towards(wanted), limit)
	}
}

// aliased says that the interval spans more than a whole wave of the deepest rung.
func (r *ladderRun) aliased() bool {
	return (angleOf(r.estimate.Upper)-angleOf(r.estimate.Lower))*float64(2*r.deepest+1) > 2
}

// depthWanted returns the deepest rung of the ladder that is expected to meet the goal.
func (r *ladderRun) depthWanted() float64 {
	// A shot at k steps has Fisher information 4(2k + 1)² about θ, and a whole
	// ladder as much as this many shots on its deepest rung.
	worth := 4.5 * float64(cmp.Or(r.Shots, 1))
	if r.Ladder == Doubling {
		worth = 4.0 / 3 * float64(cmp.Or(r.Shots, doublingShots))
	}
	return math.Sqrt(2*r.drop/(worth*float64(r.repeats))) / (4 * r.angleWanted())
}

// towards returns the depth of the next stage on the way to the one wanted.
func (r *ladderRun) towards(wanted float64) int {
	for wanted > stageGrowth*float64(max(r.deepest, 1)) {
		wanted /= stageGrowth
	}
	if r.Ladder == Doubling {
		return max(1<<int(math.Round(math.Log2(max(wanted, 1)))), 2*r.deepest)
	}
	return int(max(wanted, leastGrowth*float64(r.deepest))) + 1
}

// topUp brings the shots at a depth up to the number wanted.
func (r *ladderRun) topUp(steps, wanted int) error {
	i, found := slices.BinarySearchFunc(r.taken, steps, func(rung Rung, steps int) int { return rung.Steps - steps })
	if !found {
		r.taken = slices.Insert(r.taken, i, Rung{Steps: steps})
	}
	rung := &r.taken[i]
	if rung.Shots >= wanted {
		return nil
	}
	hits, err := checkedHits(r.source, steps, wanted-rung.Shots)
	if err == nil {
		rung.Shots, rung.Hits = wanted, rung.Hits+hits
	}
	return err
}
