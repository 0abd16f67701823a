package amplitude

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/tailrisk/tailrisk/quantum/internal/memo"
)

// Iterative is the iterative amplitude estimation of Grinko et al., with
// Clopper–Pearson intervals. As in Fukuzawa et al., a round's share of alpha
// grows with its depth, so the costly rounds need the fewest shots.
type Iterative struct {
	// Shots is the size of a batch. Zero means 4.
	Shots int
}

const defaultBatch = 4

// Start begins an estimate. It takes no shots yet.
func (m Iterative) Start(source Source, goal Goal) (Run, error) {
	if err := goal.validate(m.Shots); err != nil {
		return nil, err
	}
	run := &iterativeRun{progress: start(goal), source: source, batch: cmp.Or(m.Shots, defaultBatch), upper: 1}
	run.beginRound(1, 0)
	return run, nil
}

type iterativeRun struct {
	progress
	source Source
	batch  int
	// lower and upper bound θ, in quarter turns.
	lower, upper float64
	// A round pools its shots at one odd scale K = 2k + 1. K·θ lies in the
	// numbered quarter turn, which is stored because rounding at the ends of the
	// interval can put a recomputed number off by one and stall the run.
	scale, quarter int
	pooled         tally
}

func (r *iterativeRun) beginRound(scale, quarter int) {
	// No round is deeper than this, and scales at least double, so the shares sum to less than alpha.
	deepest := max(quarterTurn/(2*r.angleWanted()), float64(scale))
	_, exponent := math.Frexp(float64(scale) / deepest)
	r.scale, r.quarter, r.pooled = scale, quarter, tally{alpha: math.Ldexp(r.goal.Alpha, exponent-2)}
}

func (r *iterativeRun) Refine() error {
	if r.done {
		return nil
	}
	r.deepen()
	hits, err := checkedHits(r.source, r.scale/2, r.batch)
	if err != nil {
		return err
	}
	r.pooled.hits += hits
	r.pooled.shots += r.batch
	within := clopperPearsons.Get(r.pooled, tally.clopperPearson)
	if r.quarter%2 == 1 {
		within = [2]float64{1 - within[1], 1 - within[0]}
	}
	r.lower, r.upper = (float64(r.quarter)+within[0])/float64(r.scale), (float64(r.quarter)+within[1])/float64(r.scale)
	lower, upper := amplitudeAt(r.lower), amplitudeAt(r.upper)
	r.record(Estimate{(lower + upper) / 2, lower, upper})
	return nil
}

// deepen begins a round at the largest odd scale, at least twice the present
// one, that keeps the interval within a quarter turn. After many misses it
// lengthens its stride, so that a tiny epsilon costs no long search.
func (r *iterativeRun) deepen() {
	scale := (int(1/(r.upper-r.lower)) - 1) | 1
	for misses := 0; scale >= 2*r.scale; misses++ {
		if quarter := int(float64(scale) * r.lower); float64(scale)*r.upper <= float64(quarter+1) {
			r.beginRound(scale, quarter)
			return
		}
		scale -= 2 << (misses / 128)
	}
}

// tally is some shots and the chance of a miss that their interval is allowed.
type tally struct {
	hits, shots int
	alpha       float64
}

var clopperPearsons = memo.Cache[tally, [2]float64]{Limit: 1 << 16}

// clopperPearson returns the interval of the chance of a hit, as angles.
func (t tally) clopperPearson() [2]float64 {
	lowest := func(hits int) float64 {
		if hits == 0 {
			return 0
		}
		return angleOf(mathext.InvRegIncBeta(float64(hits), float64(t.shots-hits+1), t.alpha/2))
	}
	return [2]float64{lowest(t.hits), 1 - lowest(t.shots-t.hits)}
}
