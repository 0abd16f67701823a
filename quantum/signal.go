package quantum

import (
	"context"
	"math"

	"github.com/tailrisk/tailrisk/portfolio/loss"
	"github.com/tailrisk/tailrisk/quantum/internal/oracle"
	"github.com/tailrisk/tailrisk/quantum/internal/qsp"
)

// signal is a grid as QSP sees it. A polynomial cannot have a step or a kink,
// so each is smoothed by a normal kernel. That is the same as taking the exact
// step or kink of this distribution: the bins' means, each blurred by the kernel.
type signal struct {
	grid *grid
	// blur is the kernel's standard deviation.
	blur   float64
	degree int
	// A bin's signal is the amplitude √u, where u runs from 0 at low to 1 at high.
	low, high float64
	squares   []float64
}

const (
	minDegree = 8
	// headroom keeps the polynomial's square below 1, ripples included.
	headroom = 0.96
	// notableBlur moves the VaR of a normal by about a hundredth of a standard deviation.
	notableBlur = 0.1
)

// newSignal returns nil unless the algorithm is QSP.
func (e Estimator) newSignal(g *grid, tail float64) *signal {
	if e.Algorithm != QSP {
		return nil
	}
	first, last := g.bins[0].Mean, g.top().Mean
	margin := 0.02 * (last - first)
	s := &signal{grid: g, low: first - margin, high: last + margin, degree: e.Degree}
	s.squares = g.each(func(b Bin) float64 { return (b.Mean - s.low) / (s.high - s.low) })

	// The root of an erf step of steepness κ needs a degree near 5κ, and more for a very small error.
	epsilon := e.epsilon(tail)
	resolution := max(5, -0.6*math.Log(epsilon)) * (s.high - s.low) / math.Sqrt2
	if s.degree == 0 {
		// The bias grows with the blur's square, and is then a fraction of the
		// error allowed. Much less blur than half a bin would show the bins as stairs.
		blur := max(0.3*math.Sqrt(epsilon/tail), 0.45*g.spacing)
		s.degree = min(max(2*int(math.Ceil(resolution/blur/2)), minDegree), maxDegree)
	}
	s.blur = resolution / float64(s.degree)
	return s
}

// reach is how far the blur carries past the bins. It is zero without a signal.
func (s *signal) reach() float64 {
	if s == nil {
		return 0
	}
	return 8 * s.blur
}

func (s *signal) kernel(mean float64) loss.Normal { return loss.Normal{Mu: mean, Sigma: s.blur} }

// problem asks for the mean of the polynomial's square.
func (s *signal) problem(f qsp.Polynomial) problem {
	values := f.At(s.squares)
	for i, value := range values {
		values[i] = value * value
	}
	p := s.grid.payoff(values)
	p.shape.degree = s.degree
	p.build = func(ctx context.Context) (oracle.Oracle, error) {
		phases, err := f.Phases(ctx)
		if err != nil {
			return oracle.Oracle{}, err
		}
		signals := make([]float64, len(s.squares))
		for i, u := range s.squares {
			signals[i] = math.Sqrt(u)
		}
		return oracle.Polynomial(s.grid.loader(), signals, phases), nil
	}
	return p
}

// polynomial opens an estimate of the mean of a payoff that rises with the
// loss. The flag's probability is the polynomial's square, so it is the payoff's
// square root that is approximated.
func (j *job) polynomial(payoff func(blurred loss.Normal) float64) (probe, error) {
	s := j.signal
	at := func(u float64) float64 { return payoff(s.kernel(s.low + u*(s.high-s.low))) }
	low, high := at(0), at(1)
	scale := (high - low) / headroom
	if !(scale > 1e-15) {
		return probe{offset: low}, nil
	}
	f := qsp.Approximate(func(u float64) float64 { return math.Sqrt(max(at(u)-low, 0) / scale) }, s.degree)
	return j.open(s.problem(f), low, scale, j.epsilon)
}

func (j *job) smoothValueAtRisk(tail float64) (quantile, error) {
	nodes := j.newLattice(tail, j.signal.reach())
	s := search{job: j, target: tail, straighten: logit, at: func(node int) (probe, error) {
		x := nodes.at(place{node: node})
		return j.polynomial(func(d loss.Normal) float64 { return d.Survival(x) })
	}}
	found, err := s.run(nodes.cells, 1, 0)
	// The tail bends between nodes, most at the edge of one heavy bin's kernel.
	bend := min(nodes.step/(2*j.signal.blur), 1) * nodes.step
	return quantile{band: found.band(nodes.at).widen(bend), tail: tail, doubt: found.doubt}, err
}

func (s *signal) Mean() float64 { return s.grid.Mean() }

func (s *signal) StdDev() float64 {
	mean := s.Mean()
	return math.Sqrt(s.blur*s.blur + s.grid.expect(func(b Bin) float64 { return (b.Mean - mean) * (b.Mean - mean) }))
}

func (s *signal) Survival(x float64) float64 {
	return s.grid.expect(func(b Bin) float64 { return s.kernel(b.Mean).Survival(x) })
}

func (s *signal) Excess(x float64) float64 {
	return s.grid.expect(func(b Bin) float64 { return s.kernel(b.Mean).Excess(x) })
}

func (s *signal) Quantile(p float64) float64 {
	low, high := s.low-s.reach(), s.high+s.reach()
	for range 60 {
		if middle := (low + high) / 2; s.Survival(middle) > 1-p {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}
