// Package moment bounds the distribution function of a standardised loss, over
// all distributions on a grid that share its first moments.
package moment

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// stepsPerUnit makes the grid's step 0.05.
const stepsPerUnit = 20

// reached is how near a probability must come to a level to count as reaching it.
const reached = 1e-9

// grid is the constraint matrix: orthonormal Hermite polynomials at each point,
// with every column scaled to unit length, which keeps twelve moments well
// conditioned. A variable times its mass is a probability.
type grid struct {
	matrix [][]float64
	masses []float64
}

type gridKey struct{ reach, order int }

var grids sync.Map // gridKey → *grid; reaches are small whole numbers

func gridFor(key gridKey) *grid {
	if known, ok := grids.Load(key); ok {
		return known.(*grid)
	}
	points := 2*key.reach*stepsPerUnit + 1
	g := &grid{matrix: make([][]float64, key.order+1), masses: make([]float64, points)}
	powers := make([]float64, key.order+1)
	for j := range points {
		for k := range powers {
			powers[k] = math.Pow(pointAt(j, key.reach), float64(k))
		}
		column := hermiteMeans(powers)
		g.masses[j] = 1 / floats.Norm(column[:], 2)
		for k := range g.matrix {
			g.matrix[k] = append(g.matrix[k], column[k]*g.masses[j])
		}
	}
	grids.Store(key, g)
	return g
}

func pointAt(index, reach int) float64 { return float64(index-reach*stepsPerUnit) / stepsPerUnit }

// hermiteMeans turns E[xᵏ] into E[Hₖ(x)], by Hₖ₊₁ = (x·Hₖ − √k·Hₖ₋₁)/√(k + 1).
func hermiteMeans(moments []float64) (means vector) {
	var previous, current vector // E[xʲ·H] for each j
	copy(current[:], moments)
	for k := range moments {
		means[k] = current[0]
		var next vector
		for j := range len(moments) - k - 1 {
			next[j] = (current[j+1] - math.Sqrt(float64(k))*previous[j]) / math.Sqrt(float64(k+1))
		}
		previous, current = current, next
	}
	return means
}

// Problem is the distributions on a grid that match some moments.
type Problem struct {
	reach  int
	masses []float64
	costs  []float64
	start  simplex
}

// New matches moments[k] = E[xᵏ], for k from 0 to at most MaxOrder, on the grid
// from −reach to reach. It returns false if no distribution there has them.
func New(moments []float64, reach int) (*Problem, bool) {
	g := gridFor(gridKey{reach: reach, order: len(moments) - 1})
	p := &Problem{reach: reach, masses: g.masses, costs: make([]float64, len(g.masses))}
	p.start = simplex{rows: len(moments), matrix: g.matrix, b: hermiteMeans(moments), reduced: make([]float64, len(g.masses))}
	return p, p.start.start()
}

// extreme pushes P(x > point) as low (sign 1) or as high (sign −1) as it goes,
// or just past enough, and returns it.
func (p *Problem) extreme(s *simplex, point int, sign, enough float64) (float64, error) {
	clear(p.costs[:point+1])
	floats.ScaleTo(p.costs[point+1:], sign, p.masses[point+1:])
	objective, err := s.minimise(p.costs, sign*enough)
	if err == nil && !s.sound() {
		err = errUnstable
	}
	return sign * objective, err
}

// firstWithin bisects for the first point whose extreme tail probability is at most tail.
func (p *Problem) firstWithin(tail, sign float64) (float64, error) {
	s := p.start
	low, high := -1, len(p.masses)-1
	for high-low > 1 {
		middle := (low + high) / 2
		above, err := p.extreme(&s, middle, sign, tail+reached)
		if err != nil {
			return 0, err
		}
		if above <= tail+reached {
			high = middle
		} else {
			low = middle
		}
	}
	return pointAt(high, p.reach), nil
}

// Quantile returns the least and the greatest quantile with that tail
// probability: where the greatest distribution function reaches the level, and
// where the least does.
func (p *Problem) Quantile(tail float64) (lower, upper float64, err error) {
	if lower, err = p.firstWithin(tail, 1); err != nil {
		return 0, 0, err
	}
	upper, err = p.firstWithin(tail, -1)
	return lower, upper, err
}

// Envelope calls visit at each grid point with the least and greatest P(x ≤ point).
func (p *Problem) Envelope(visit func(point, least, greatest float64)) error {
	heavy, light := p.start, p.start
	for j := range p.masses {
		most, err := p.extreme(&heavy, j, -1, math.Inf(1))
		if err != nil {
			return err
		}
		fewest, err := p.extreme(&light, j, 1, math.Inf(-1))
		if err != nil {
			return err
		}
		visit(pointAt(j, p.reach), max(1-most, 0), min(max(1-fewest, 0), 1))
	}
	return nil
}
