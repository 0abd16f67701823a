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
// v·sin²((2k + 1)θ) + (1 − v)·Floor. The visibility v decays exponentially in
// 2k + 1, at a rate that is fitted along with θ.
type Noise struct {
	// Floor is the chance of a hit in a fully mixed state: the marked share of all outcomes.
	Floor float64
	// UsefulSteps, if not zero, is the depth past which a run takes more shots instead of more steps.
	UsefulSteps int
}

// Start begins an estimate. It takes no shots yet.
func (m Likelihood) Start(source Source, goal Goal) (Run, error) {
	if err := cmp.Or(goal.validate(m.Shots), m.Ladder.Validate(), m.Noise.validate()); err != nil {
		return nil, err
	}
	if m.Steps < 0 || m.Steps > maxSteps {
		return nil, fmt.Errorf("a ladder cannot end at %d steps", m.Steps)
	}
	return &ladderRun{progress: start(goal), Likelihood: m, source: source, drop: likelihoodDrop(goal.Alpha), repeats: 1}, nil
}

func (n *Noise) validate() error {
	if n != nil && (!(n.Floor >= 0 && n.Floor <= 1) || n.UsefulSteps < 0) {
		return fmt.Errorf("noise %+v needs a floor from 0 to 1 and steps that are not negative", *n)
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
	limit := maxSteps
	if r.Noise != nil {
		limit = cmp.Or(r.Noise.UsefulSteps, limit)
	}
	switch {
	case r.Steps > 0:
		r.deepest = r.Steps
	case r.deepest == limit:
		r.repeats *= 4
	default:
		r.deepest = min(r.nextDepth(), limit)
	}
}

func (r *ladderRun) nextDepth() int {
	// A shot at k steps has Fisher information 4(2k + 1)² about θ, and a whole
	// ladder as much as this many shots on its deepest rung.
	worth := 4.5 * float64(cmp.Or(r.Shots, 1))
	if r.Ladder == Doubling {
		worth = 4.0 / 3 * float64(cmp.Or(r.Shots, doublingShots))
	}
	wanted := math.Sqrt(2*r.drop/worth) / (4 * r.angleWanted())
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
