// Package qgan trains a shallow loader against a classical discriminator, after
// Zoufal, Lucchi and Woerner.
//
// Both players see exact bin probabilities, as with unlimited shots, and start
// from fixed weights, so training depends on its target alone.
package qgan

import (
	"math"
	"math/bits"
	"slices"
)

const (
	epochs = 1000
	// The discriminator learns faster, so that it stays near its best reply.
	generatorRate     = 0.01
	discriminatorRate = 0.05
)

// Train plays the adversarial game on the masses of 2ⁿ bins. The game circles
// its equilibrium, so Train returns the generator that came closest, with its
// Kolmogorov–Smirnov distance from the target.
func Train(target []float64) (Generator, float64) {
	g := NewGenerator(bits.Len(uint(len(target))) - 1)
	d := newDiscriminator(len(target))
	generatorSteps, discriminatorSteps := newAdam(len(g.angles)), newAdam(len(d.weights))
	best, closest := g, math.Inf(1)
	for epoch := range epochs {
		state := g.state()
		masses := squares(state)
		if gap := Distance(masses, target); gap < closest {
			best, closest = Generator{g.qubits, slices.Clone(g.angles)}, gap
		}
		cooling := 1 - float64(epoch)/epochs
		beliefs := d.beliefs()
		discriminatorSteps.descend(d.weights, d.gradient(beliefs, target, masses), discriminatorRate)
		for i, belief := range beliefs {
			beliefs[i] = -math.Log(belief)
		}
		generatorSteps.descend(g.angles, g.gradient(state, beliefs), generatorRate*cooling)
	}
	return best, closest
}

// Distance returns the Kolmogorov–Smirnov distance between two laws on the same bins.
func Distance(a, b []float64) float64 {
	var gap, widest float64
	for i := range a {
		gap += a[i] - b[i]
		widest = max(widest, math.Abs(gap))
	}
	return widest
}

// discriminator is a network from a bin's position, through one layer of
// softsign units, to the belief that the bin came from the data.
type discriminator struct {
	positions []float64
	// weights has each unit's slope, offset and output weight, and then the output's bias.
	weights []float64
}

const units = 12

func newDiscriminator(bins int) discriminator {
	d := discriminator{make([]float64, bins), make([]float64, 3*units+1)}
	for i := range d.positions {
		d.positions[i] = 2*(float64(i)+0.5)/float64(bins) - 1
	}
	const slope = 8
	for unit := range units {
		d.weights[3*unit], d.weights[3*unit+1] = slope, slope*(2*(float64(unit)+0.5)/units-1)
	}
	return d
}

func (d discriminator) beliefs() []float64 {
	beliefs := make([]float64, len(d.positions))
	for i, x := range d.positions {
		logOdds := d.weights[3*units]
		for w := range slices.Chunk(d.weights[:3*units], 3) {
			input := w[0]*x + w[1]
			logOdds += w[2] * input / (1 + math.Abs(input))
		}
		beliefs[i] = 1 / (1 + math.Exp(min(-logOdds, 700)))
	}
	return beliefs
}

// gradient is that of the cross-entropy of telling the data from the generated.
func (d discriminator) gradient(beliefs, data, generated []float64) []float64 {
	gradient := make([]float64, len(d.weights))
	for i, x := range d.positions {
		miss := generated[i]*beliefs[i] - data[i]*(1-beliefs[i])
		gradient[3*units] += miss
		for at := 0; at < 3*units; at += 3 {
			input := d.weights[at]*x + d.weights[at+1]
			squash := 1 / (1 + math.Abs(input))
			through := miss * d.weights[at+2] * squash * squash
			gradient[at] += through * x
			gradient[at+1] += through
			gradient[at+2] += miss * input * squash
		}
	}
	return gradient
}

// adam is Kingma and Ba's optimiser, with the short momentum usual in adversarial training.
type adam struct {
	mean, square []float64
	steps        float64
}

func newAdam(n int) *adam { return &adam{mean: make([]float64, n), square: make([]float64, n)} }

func (a *adam) descend(weights, gradient []float64, rate float64) {
	const momentum, memory = 0.5, 0.99
	a.steps++
	rate *= math.Sqrt(1-math.Pow(memory, a.steps)) / (1 - math.Pow(momentum, a.steps))
	for i, g := range gradient {
		a.mean[i] = momentum*a.mean[i] + (1-momentum)*g
		a.square[i] = memory*a.square[i] + (1-memory)*g*g
		weights[i] -= rate * a.mean[i] / (math.Sqrt(a.square[i]) + 1e-8)
	}
}
