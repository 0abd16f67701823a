package quantum

import (
	"cmp"
	"math"
	"slices"
)

// This file has the published payoffs, which are kept to compare with the exact one.

// smallAngle encodes a value v in [0, 1] as sin²(π/4 + γ(2v − 1)), which is nearly ½ + γ(2v − 1).
type smallAngle float64

// smallAngle returns Gamma, or else an angle whose bias is half the error allowed in a value in [0, 1].
func (j *job) smallAngle(allowed float64) smallAngle {
	return smallAngle(cmp.Or(j.settings.Gamma, min(math.Sqrt(1.5*allowed), math.Pi/4)))
}

func (g smallAngle) encode(v float64) float64 { return (1 + math.Sin(2*float64(g)*(2*v-1))) / 2 }

// decoding returns the line from a probability back to a value between low and high, and its greatest bias.
func (g smallAngle) decoding(low, high float64) (offset, scale, bias float64) {
	twice := 2 * float64(g)
	scale = (high - low) / twice
	return (low + high - scale) / 2, scale, (high - low) * (1 - math.Sin(twice)/twice) / 2
}

// linearPayoff opens an estimate of the mean of low + (high − low)·values[bin].
func (j *job) linearPayoff(values []float64, low, high float64) (probe, error) {
	gamma := j.smallAngle(j.epsilon / (high - low))
	for i, value := range values {
		values[i] = gamma.encode(value)
	}
	offset, scale, bias := gamma.decoding(low, high)
	p, err := j.open(j.grid.payoff(values), offset, scale, j.epsilon)
	p.slack = bias
	return p, err
}

// linearMean is the mean loss over the whole bins from one VaR to another: a
// small-angle rotation between two comparators, over their estimated probability.
func (j *job) linearMean(from, to quantile) (band, error) {
	first, last := from.bin, max(from.bin, to.bin)
	low, high := j.grid.bins[first].Mean, j.grid.bins[last].Mean
	if low == high {
		return j.overWholeBins(band{low, low, low}, band{1, 0, 1}, from, to), nil
	}
	gamma := j.smallAngle(j.epsilon / (from.tail - to.tail) / (high - low))
	inside, rotated := make([]float64, len(j.grid.bins)), make([]float64, len(j.grid.bins))
	for i := first; i <= last; i++ {
		inside[i], rotated[i] = 1, gamma.encode((j.grid.bins[i].Mean-low)/(high-low))
	}
	offset, scale, bias := gamma.decoding(low, high)
	ratio, mass, err := j.ratio(j.grid.payoff(rotated), j.grid.payoff(inside), j.epsilon/scale)
	return j.overWholeBins(ratio.affine(offset, scale).widen(bias), mass, from, to), err
}

// weightedShortfall weights each bin by its distance below the highest. The mean
// distance in the tail is then the mean distance times a ratio of tail probabilities.
func (j *job) weightedShortfall(q quantile) (band, error) {
	top, weighted := j.grid.top().Mean, slices.Clone(j.grid.bins)
	for i := range weighted {
		weighted[i].Mass *= top - weighted[i].Mean
	}
	distance := top - j.grid.Mean()
	end := quantile{bin: len(weighted) - 1}
	if !(distance > 0) {
		return j.overWholeBins(band{top, top, top}, band{1, 0, 1}, q, end), nil
	}
	ratio, mass, err := j.ratio(newGrid(weighted).threshold(q.bin), j.grid.threshold(q.bin), j.epsilon)
	mean := band{-ratio.value, -ratio.upper, -ratio.lower}.affine(top, distance)
	return j.overWholeBins(mean, mass, q, end), err
}

// ratio estimates two amplitudes, and returns their ratio and the second.
func (j *job) ratio(numerator, denominator problem, halfWidth float64) (ratio, below band, err error) {
	above, err := j.finish(j.open(numerator, 0, 1, halfWidth))
	if err != nil {
		return band{}, band{}, err
	}
	below, err = j.finish(j.open(denominator, 0, 1, halfWidth))
	const tiny = 1e-100
	return band{above.value / max(below.value, tiny), above.lower / max(below.upper, tiny), above.upper / max(below.lower, tiny)}, below, err
}

// overWholeBins turns a mean over the whole bins from one VaR to another, which
// hold this mass, into a band for the mean over just the probability between the
// VaRs. With no tail above it, the second VaR is the end of the grid.
func (j *job) overWholeBins(mean, mass band, from, to quantile) band {
	lowest, highest := j.grid.bins[from.bin].Low, j.grid.bins[max(from.bin, to.bin)].High
	floor, ceiling := from.band, band{highest, highest, highest}
	// The surplus mass lies in the end bins, at most this far from the mean.
	distance := mean.upper - min(lowest, floor.lower)
	if to.tail > 0 {
		ceiling = band{max(to.value, from.value), to.lower, max(to.upper, from.upper)}
		distance = max(distance, max(highest, ceiling.upper)-mean.lower)
	}
	wanted := from.tail - to.tail
	mean = mean.widen(math.Abs(distance) * max(mass.upper-wanted, wanted-mass.lower) / wanted)
	value := min(max(mean.value, floor.value), ceiling.value)
	return band{value, min(max(mean.lower, floor.lower), value), max(min(mean.upper, ceiling.upper), value)}
}
