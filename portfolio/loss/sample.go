package loss

import (
	"math"
	"slices"
	"sort"
)

// Sample is the distribution of equally likely losses, in rising order. It must not be empty.
type Sample []float64

// NewSample returns a sorted copy of the losses.
func NewSample(losses []float64) Sample {
	sorted := slices.Clone(losses)
	slices.Sort(sorted)
	return sorted
}

// MeanStdDev returns the mean of at least one loss and their standard
// deviation, which divides by n − 1. Equal losses give exactly zero.
func MeanStdDev(losses []float64) (mean, sd float64) {
	first, n := losses[0], float64(len(losses))
	for _, x := range losses {
		mean += x - first
	}
	mean = first + mean/n
	for _, x := range losses {
		sd += (x - mean) * (x - mean)
	}
	return mean, math.Sqrt(sd / max(n-1, 1))
}

func firstAbove(sorted []float64, x float64) int {
	return sort.Search(len(sorted), func(i int) bool { return sorted[i] > x })
}

// Mean implements [Distribution].
func (s Sample) Mean() float64 {
	mean, _ := MeanStdDev(s)
	return mean
}

// StdDev implements [Distribution]. It divides by n − 1.
func (s Sample) StdDev() float64 {
	_, sd := MeanStdDev(s)
	return sd
}

// Survival implements [Distribution].
func (s Sample) Survival(x float64) float64 {
	return float64(len(s)-firstAbove(s, x)) / float64(len(s))
}

// Quantile implements [Distribution]: the ⌈pn⌉-th smallest loss.
func (s Sample) Quantile(p float64) float64 { return s[Level(p).Rank(len(s))-1] }

// Excess implements [Distribution].
func (s Sample) Excess(x float64) float64 {
	sum := 0.0
	for _, value := range s[firstAbove(s, x):] {
		sum += value - x
	}
	return sum / float64(len(s))
}

// Discrete is a distribution on rising Values, each with its share of Masses.
// The masses sum to 1.
type Discrete struct{ Values, Masses []float64 }

// Mean implements [Distribution].
func (d Discrete) Mean() float64 { return d.Values[0] + d.Excess(d.Values[0]) }

// StdDev implements [Distribution].
func (d Discrete) StdDev() float64 {
	mean, sum := d.Mean(), 0.0
	for i, x := range d.Values {
		sum += d.Masses[i] * (x - mean) * (x - mean)
	}
	return math.Sqrt(sum)
}

// Survival implements [Distribution].
func (d Discrete) Survival(x float64) float64 {
	sum := 0.0
	for _, mass := range d.Masses[firstAbove(d.Values, x):] {
		sum += mass
	}
	return sum
}

// Quantile implements [Distribution]. It adds masses from the top, where they
// are small, and forgives their rounding.
func (d Discrete) Quantile(p float64) float64 {
	allowed, above := Level(p).Tail()*(1+1e-12), 0.0
	for i := len(d.Values) - 1; i > 0; i-- {
		if above += d.Masses[i]; above > allowed {
			return d.Values[i]
		}
	}
	return d.Values[0]
}

// Excess implements [Distribution].
func (d Discrete) Excess(x float64) float64 {
	sum := 0.0
	for i := firstAbove(d.Values, x); i < len(d.Values); i++ {
		sum += d.Masses[i] * (d.Values[i] - x)
	}
	return sum
}
