package classical

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/tailrisk/tailrisk/portfolio/loss"
)

// Importance samples the normal model with its mean shifted to the closed-form
// VaR, and weighs each draw by its likelihood ratio, not normalised. A stated
// distribution is reached through its quantile function, so it stays the model.
type Importance struct {
	// Samples is the number of draws; 10,000 by default.
	Samples int
}

// Measures implements [loss.Estimator].
func (Importance) Measures() []loss.Measure { return loss.AllMeasures() }

// Validate reports a number of samples that is out of range.
func (s Importance) Validate() error { return checkSamples(s.Samples, 10_000_000) }

// Estimate implements [loss.Estimator].
func (s Importance) Estimate(ctx context.Context, c loss.Case, asks []loss.Ask) ([]loss.Estimate, error) {
	model, err := fit(s, c, asks, loss.NormalFamily)
	if err = cmp.Or(err, s.Validate()); err != nil {
		return nil, err
	}
	if model.StdDev() == 0 {
		return certain(model.Mean(), asks), nil
	}
	sample := shiftedSamples.Get().(*shiftedSample)
	defer shiftedSamples.Put(sample)
	s.draw(sample, c, model)

	estimates := make([]loss.Estimate, len(asks))
	for first, ask := range asks {
		if estimates[first].Interval != nil {
			continue
		}
		if err := sample.shift(ctx, ask.Level); err != nil {
			return nil, err
		}
		for i := first; i < len(asks); i++ {
			if asks[i].Level == ask.Level {
				estimates[i] = sample.measure(asks[i])
				estimates[i].Cost = sample.cost
			}
		}
	}
	return estimates, nil
}

// Model implements [loss.Modeler]: the weighted sample, whose masses sum to 1
// only on average.
func (s Importance) Model(c loss.Case, level loss.Level) (loss.Distribution, error) {
	model, err := c.Fit(loss.NormalFamily)
	if err = cmp.Or(err, s.Validate(), level.Validate()); err != nil || model.StdDev() == 0 {
		return model, err
	}
	sample := new(shiftedSample)
	s.draw(sample, c, model)
	return sample, sample.shift(context.Background(), level)
}

// shiftedSample is one set of normal draws, shifted towards one level at a time.
type shiftedSample struct {
	loss.Discrete
	model   loss.Distribution
	draws   []float64
	buckets []int32
	cost    loss.Cost
}

var shiftedSamples = sync.Pool{New: func() any { return new(shiftedSample) }}

// Mean is the model's: the weights say little about the body of the distribution.
func (s *shiftedSample) Mean() float64 { return s.model.Mean() }

// StdDev is the model's too.
func (s *shiftedSample) StdDev() float64 { return s.model.StdDev() }

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

func (s Importance) draw(sample *shiftedSample, c loss.Case, model loss.Distribution) {
	n, r := cmp.Or(s.Samples, 10_000), c.Own.For("is").Rand()
	sample.model, sample.draws = model, resize(sample.draws, n)
	sample.Values, sample.Masses = resize(sample.Values, n), resize(sample.Masses, n)
	for i := range sample.Values {
		sample.Values[i] = r.NormFloat64()
	}
	sample.buckets = resize(sample.buckets, 4*n+2)
	sortNormals(sample.draws, sample.Values, sample.buckets)
}

// sortNormals sorts standard normal draws in linear time: into narrow buckets,
// and then by insertion.
func sortNormals(sorted, draws []float64, starts []int32) {
	const reach = 5
	last := len(starts) - 2
	scale := float64(last) / (2 * reach)
	bucket := func(z float64) int { return min(max(int((z+reach)*scale), 0), last) }
	clear(starts)
	for _, z := range draws {
		starts[bucket(z)+1]++
	}
	total := int32(0)
	for i, count := range starts {
		total += count
		starts[i] = total
	}
	for _, z := range draws {
		start := &starts[bucket(z)]
		sorted[*start] = z
		*start++
	}
	for i, z := range sorted {
		for ; i > 0 && sorted[i-1] > z; i-- {
			sorted[i] = sorted[i-1]
		}
		sorted[i] = z
	}
}

func (s *shiftedSample) shift(ctx context.Context, c loss.Level) error {
	standard := loss.Normal{Sigma: 1}
	theta, n := standard.Quantile(float64(c)), len(s.draws)
	offset := theta*theta/2 + math.Log(float64(n))
	normal, isNormal := s.model.(loss.Normal)
	var sum, squares float64
	for i, z := range s.draws {
		mass := math.Exp(-theta*z - offset)
		s.Masses[i], sum, squares = mass, sum+mass, squares+mass*mass
		if isNormal {
			s.Values[i] = normal.Mu + normal.Sigma*(z+theta)
		} else if s.Values[i] = s.model.Quantile(1 - max(standard.Survival(z+theta), 1e-15)); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	s.cost = loss.Cost{Samples: n, ESS: sum * sum / squares, MaxWeight: s.Masses[0] / sum}
	return nil
}

// standardError is that of the weighted mean of a payoff of the excess over x.
func (s *shiftedSample) standardError(x float64, payoff func(excess float64) float64) float64 {
	n := len(s.Values)
	var sum, squares float64
	for i := sort.Search(n, func(i int) bool { return s.Values[i] > x }); i < n; i++ {
		term := s.Masses[i] * payoff(s.Values[i]-x)
		sum, squares = sum+term, squares+term*term
	}
	return math.Sqrt(max(squares-sum*sum/float64(n), 0))
}

func (s *shiftedSample) measure(ask loss.Ask) loss.Estimate {
	value, c, rest := ask.Of(s), float64(ask.Level), ask.Level.Tail()
	whole := func(excess float64) float64 { return excess }
	switch ask.Measure {
	case loss.VaR:
		reach := z95 * s.standardError(value, func(float64) float64 { return 1 })
		return loss.Estimate{Value: value, Interval: &loss.Interval{Lower: s.Quantile(max(c-reach, 0)), Upper: s.Quantile(min(c+reach, 1))}}
	case loss.ES:
		return around(value, s.standardError(s.Quantile(c), whole)/rest)
	case loss.Expectile:
		return around(value, (c-rest)*s.standardError(value, whole)/((c-rest)*s.Survival(value)+rest))
	}
	low, high := s.Quantile(c), s.Quantile(float64(ask.UpperLevel()))
	clipped := s.standardError(low, func(excess float64) float64 { return min(excess, high-low) })
	return around(value, clipped/float64(ask.UpperLevel()-ask.Level))
}
