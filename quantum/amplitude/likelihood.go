package amplitude

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
)

// Fit returns the likeliest amplitude given the hits of any ladder, and the
// least interval that holds every amplitude that a likelihood-ratio test at
// alpha accepts. Noise may be nil.
func Fit(rungs []Rung, alpha float64, noise *Noise) (Estimate, error) {
	if err := cmp.Or(validateAlpha(alpha), noise.validate()); err != nil {
		return Estimate{}, err
	}
	if len(rungs) == 0 {
		return Estimate{}, errors.New("there are no shots to estimate from")
	}
	for _, rung := range rungs {
		if rung.Steps < 0 || rung.Steps > maxSteps || rung.Shots < 1 || rung.Hits < 0 || rung.Hits > rung.Shots {
			return Estimate{}, fmt.Errorf("%d hits in %d shots at %d steps are not possible", rung.Hits, rung.Shots, rung.Steps)
		}
	}
	sorted := slices.SortedFunc(slices.Values(rungs), func(a, b Rung) int { return a.Steps - b.Steps })
	return fit(sorted, likelihoodDrop(alpha), noise), nil
}

// fit needs the rungs in order of depth.
func fit(rungs []Rung, drop float64, noise *Noise) Estimate {
	s := surfaces.Get().(*surface)
	defer surfaces.Put(s)
	*s = surface{terms: s.terms, cells: s.cells[:0], drop: drop, peak: math.Inf(-1)}
	if noise == nil {
		s.scan(rungs, 0, 0)
	} else {
		s.scanDecays(rungs, noise)
	}
	if s.visits > maxVisits {
		return estimateAt(s.summit, 0, 1)
	}
	lower, upper := hull(s.cells, s.peak-drop)
	return estimateAt(s.summit, lower-s.cell/2, upper+s.cell/2)
}

// surface finds the global maximum of the log-likelihood of θ, and every cell
// near it in height, by branch and bound: it halves the quarter turn, and drops
// a part when no angle in it can come within drop of the best seen.
type surface struct {
	terms []term
	// exact is set when tabulated logarithms will not do.
	exact      bool
	cell, drop float64
	cells      []cell
	// likeliest is the centre of the highest cell, and summit the maximum near it.
	likeliest, peak, summit float64
	visits                  int
}

// maxVisits ends the search of a likelihood with countless peaks, such as that
// of one deep rung alone. It says nothing of the amplitude, and nor does the interval.
const maxVisits = 1 << 20

var surfaces = sync.Pool{New: func() any { return new(surface) }}

// cell is an angle and the log-likelihood there.
type cell struct{ angle, height float64 }

func highestOf(cells []cell) cell {
	return slices.MaxFunc(cells, func(a, b cell) int { return cmp.Compare(a.height, b.height) })
}

// hull returns the least and the greatest angle among the cells that reach a height.
func hull(cells []cell, height float64) (lower, upper float64) {
	lower, upper = math.Inf(1), math.Inf(-1)
	for _, c := range cells {
		if c.height >= height {
			lower, upper = min(lower, c.angle), max(upper, c.angle)
		}
	}
	return lower, upper
}

// term is a rung's part of the log-likelihood, as a function of K·θ folded into one quarter turn.
type term struct {
	scale        float64
	hits, misses float64
	// The chance of a hit is base + visibility·sin².
	base, visibility float64
	// The term is highest at the angle best, and rest is the highest that it and all deeper terms can sum to.
	best, rest float64
}

const (
	tableSize = 4096
	// maxTabulatedShots keeps the table's step below a tenth of a rung's standard error.
	maxTabulatedShots = 10_000
)

var logChances = func() (table [tableSize + 1]struct{ hit, miss float64 }) {
	for i := range table {
		chance := amplitudeAt(min(max(float64(i), 0.25), tableSize-0.25) / tableSize)
		table[i].hit, table[i].miss = math.Log(chance), math.Log1p(-chance)
	}
	return table
}()

func (t *term) tabulated(angle float64) float64 {
	logs := &logChances[int(angle*tableSize+0.5)]
	return t.hits*logs.hit + t.misses*logs.miss
}

func (t *term) exact(angle float64) float64 {
	chance := min(max(t.base+t.visibility*amplitudeAt(angle), 1e-300), 1-1e-16)
	return t.hits*math.Log(chance) + t.misses*math.Log1p(-chance)
}

// scanDecays profiles out the rate at which the visibility decays.
func (s *surface) scanDecays(rungs []Rung, noise *Noise) {
	const coarse = 8
	height := func(logRate float64) float64 { return s.scan(rungs, math.Exp(logRate), noise.Floor) }
	slowest, fastest := noise.rates(rungs[len(rungs)-1].Steps)
	slowest, fastest = math.Log(slowest), math.Log(fastest)
	step := (fastest - slowest) / coarse
	best, highest := slowest, math.Inf(-1)
	for i := range coarse + 1 {
		if h := height(slowest + float64(i)*step); h > highest {
			best, highest = slowest+float64(i)*step, h
		}
	}
	maximise(height, max(best-step, slowest), min(best+step, fastest), 12)
}

// scan adds the cells at one rate of decay, and returns the highest's height.
func (s *surface) scan(rungs []Rung, decay, floor float64) float64 {
	s.setTerms(rungs, decay, floor)
	others, first := s.peak, len(s.cells)
	s.peak = math.Inf(-1)
	before := s.likeliest
	s.descend(0.5, 0.5)
	height := s.peak
	if height > others {
		s.summit = s.vertex()
	} else {
		s.likeliest, s.peak = before, others
	}
	if height < s.peak-s.drop {
		s.cells = s.cells[:first]
	}
	return height
}

func (s *surface) setTerms(rungs []Rung, decay, floor float64) {
	s.exact = decay > 0 || slices.ContainsFunc(rungs, func(r Rung) bool { return r.Shots > maxTabulatedShots })
	s.terms = slices.Grow(s.terms[:0], len(rungs))[:len(rungs)]
	information, rest := 0.0, 0.0
	for i, rung := range slices.Backward(rungs) {
		t := &s.terms[i]
		*t = term{scale: float64(2*rung.Steps + 1), hits: float64(rung.Hits), misses: float64(rung.Shots - rung.Hits), visibility: 1}
		share := t.hits / float64(rung.Shots)
		if s.exact {
			t.visibility = max(math.Exp(-decay*t.scale), 1e-100)
			t.base = (1 - t.visibility) * floor
			t.best = angleOf(min(max((share-t.base)/t.visibility, 0), 1))
			rest += t.exact(t.best)
		} else {
			t.best = angleOfShare(rung)
			rest += t.tabulated(t.best)
		}
		t.rest = rest
		information += 4 * float64(rung.Shots) * t.scale * t.scale * t.visibility * t.visibility
	}
	// A cell is a power of two, at most a third of the standard error.
	_, exponent := math.Frexp(1 / (3 * quarterTurn * math.Sqrt(information)))
	s.cell = math.Ldexp(1, min(max(exponent-1, -50), -5))
}

var shareAngles = func() (table [64][64]float64) {
	for shots := 1; shots < len(table); shots++ {
		for hits := range shots + 1 {
			table[shots][hits] = angleOf(float64(hits) / float64(shots))
		}
	}
	return table
}()

func angleOfShare(r Rung) float64 {
	if r.Shots < len(shareAngles) {
		return shareAngles[r.Shots][r.Hits]
	}
	return angleOf(float64(r.Hits) / float64(r.Shots))
}

// bound returns a height that no angle within reach of the centre exceeds. With
// no reach it is the log-likelihood at the centre.
func (s *surface) bound(centre, reach float64) float64 {
	sum := 0.0
	for i := range s.terms {
		t := &s.terms[i]
		spread := t.scale * reach
		if spread >= 1 {
			return sum + t.rest
		}
		turns := t.scale * centre
		angle := math.Abs(turns - 2*math.RoundToEven(turns/2))
		gap := t.best - angle
		angle += (math.Abs(gap+spread) - math.Abs(gap-spread)) / 2
		if s.exact {
			sum += t.exact(angle)
		} else {
			sum += t.tabulated(angle)
		}
	}
	return sum
}

func (s *surface) descend(centre, reach float64) {
	if s.visits++; s.visits > maxVisits {
		return
	}
	reach /= 2
	first, second := centre-reach, centre+reach
	if 2*reach <= s.cell {
		s.visit(first)
		s.visit(second)
		return
	}
	high, low := s.bound(first, reach), s.bound(second, reach)
	if high < low {
		first, second, high, low = second, first, low, high
	}
	if high >= s.peak-s.drop {
		s.descend(first, reach)
	}
	if low >= s.peak-s.drop {
		s.descend(second, reach)
	}
}

func (s *surface) visit(angle float64) {
	height := s.bound(angle, 0)
	if height > s.peak {
		s.likeliest, s.peak = angle, height
	}
	if height >= s.peak-s.drop {
		s.cells = append(s.cells, cell{angle, height})
	}
}

// vertex refines the highest cell by the parabola through it and its neighbours.
func (s *surface) vertex() float64 {
	left, right := s.peak-s.bound(s.likeliest-s.cell, 0), s.peak-s.bound(s.likeliest+s.cell, 0)
	if left+right <= 0 {
		return s.likeliest
	}
	return s.likeliest + s.cell*(left-right)/(2*(left+right))
}
