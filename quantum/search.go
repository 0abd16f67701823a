package quantum

import (
	"math"
	"slices"
)

// search finds where a falling function on the nodes 0 to n crosses a target,
// from estimates of it. The function is linear between nodes.
type search struct {
	*job
	target float64
	// at opens an estimate of the function at a node between the ends.
	at func(node int) (probe, error)
	// straighten maps the function to a scale on which it is nearer a line.
	straighten func(float64) float64
	// probes is in order of node. The first and the last are the ends, whose sides are known.
	probes []nodeProbe
}

type nodeProbe struct {
	node int
	probe
}

// place is a point so far from one node to the next.
type place struct {
	node     int
	fraction float64
}

// crossing is a search's answer, the ends of its interval, and the wider of the two last estimates' intervals.
type crossing struct {
	value, lower, upper place
	doubt               float64
}

func (c crossing) band(lossAt func(place) float64) band {
	return band{lossAt(c.value), lossAt(c.lower), lossAt(c.upper)}
}

// run searches n cells, given values at the ends that are above and below the target.
func (s *search) run(cells int, first, last float64) (crossing, error) {
	s.probes = append(make([]nodeProbe, 0, 16), nodeProbe{0, probe{offset: first}}, nodeProbe{cells, probe{offset: last}})
	left, right, err := s.narrow()
	if err != nil {
		return crossing{}, err
	}
	found := crossing{
		value: place{left.node, s.between(left.band().value, right.band().value)},
		doubt: max(left.band().width(), right.band().width()),
	}
	if found.lower, err = s.bound(right, -1); err != nil {
		return crossing{}, err
	}
	found.upper, err = s.bound(left, +1)
	return found, err
}

func (s *search) between(from, to float64) float64 {
	if from == to {
		return 0
	}
	return min(max((from-s.target)/(from-to), 0), 1)
}

// narrow returns neighbouring nodes whose estimates, at full precision, lie on
// each side of the target. If precision moves one to the other side, the bracket reopens.
func (s *search) narrow() (left, right nodeProbe, err error) {
	widths := [2]int{math.MaxInt, math.MaxInt}
	for err == nil {
		left, right = s.bracket()
		switch width := right.node - left.node; {
		case width > 1:
			_, err = s.decide(s.aim(left, right, width > widths[0]/2))
			widths = [2]int{widths[1], width}
		case !left.done():
			err = s.refine(left.probe, never)
		case !right.done():
			err = s.refine(right.probe, never)
		default:
			return left, right, nil
		}
	}
	return left, right, err
}

// bracket returns the closest pair of successive probes that falls through the target.
func (s *search) bracket() (left, right nodeProbe) {
	closest, wasAbove := math.MaxInt, true
	for i, p := range s.probes[1:] {
		above := p.band().value > s.target
		if width := p.node - s.probes[i].node; wasAbove && !above && width < closest {
			left, right, closest = s.probes[i], p, width
		}
		wasAbove = above
	}
	return left, right
}

func (s *search) aim(left, right nodeProbe, stalled bool) int {
	fraction := 0.5
	if s.settings.Search != Bisection && !stalled && left.run != nil && right.run != nil {
		from, to := s.straighten(left.band().value), s.straighten(right.band().value)
		if aimed := (from - s.straighten(s.target)) / (from - to); aimed >= 0 && aimed <= 1 {
			fraction = aimed
		}
	}
	node := left.node + int(math.Round(fraction*float64(right.node-left.node)))
	return min(max(node, left.node+1), right.node-1)
}

// decide estimates the function at a node just until its interval excludes the target.
func (s *search) decide(node int) (nodeProbe, error) {
	i, found := slices.BinarySearchFunc(s.probes, node, func(p nodeProbe, node int) int { return p.node - node })
	if !found {
		opened, err := s.at(node)
		if err != nil {
			return nodeProbe{}, err
		}
		s.probes = slices.Insert(s.probes, i, nodeProbe{node, opened})
	}
	p := s.probes[i]
	return p, s.refine(p.probe, func(b band) bool { return b.lower > s.target || b.upper < s.target })
}

// bound returns an end of the interval. From one node of the final pair it
// strides past the other, ever further, to a node that is surely beyond the crossing.
func (s *search) bound(start nodeProbe, direction int) (place, error) {
	// The margin is how surely an estimate lies on the far side of the target.
	margin := func(b band) float64 { return b.lower - s.target }
	if direction > 0 {
		margin = func(b band) float64 { return s.target - b.upper }
	}
	cells, near := s.probes[len(s.probes)-1].node, start
	for stride := 1; ; stride += max(stride/2, 1) {
		far, err := s.decide(min(max(start.node+direction*stride, 0), cells))
		if err != nil {
			return place{}, err
		}
		if margin(far.band()) <= 0 {
			near = far
			continue
		}
		// The share of the last cell, from the far node, that is surely beyond the crossing too.
		share := 0.0
		if far.node == near.node+direction {
			if err := s.refine(far.probe, func(b band) bool { return margin(b) > b.width() }); err != nil {
				return place{}, err
			}
			if sure := margin(far.band()); sure > 0 {
				share = min(sure/(sure-min(margin(near.band()), 0)), 1)
			}
		}
		if direction > 0 {
			return place{far.node - 1, 1 - share}, nil
		}
		return place{far.node, share}, nil
	}
}

// logit straightens a tail probability without assuming its law.
func logit(p float64) float64 {
	p = min(max(p, 1e-15), 1-1e-15)
	return math.Log(p / (1 - p))
}

// lattice is evenly spaced losses, for a search that is not tied to the bins' edges.
type lattice struct {
	low, step float64
	cells     int
}

// newLattice is finer than the error of a measure at this tail probability.
func (j *job) newLattice(tail, margin float64) lattice {
	step := min(j.epsilon/tail, 0.02)
	low, high := j.grid.bins[0].Low-margin-2*step, j.grid.top().High+margin+2*step
	return lattice{low, step, int(math.Ceil((high - low) / step))}
}

func (l lattice) at(p place) float64 { return l.low + (float64(p.node)+p.fraction)*l.step }
