package quantum

import (
	"errors"
	"math"
	"sort"

	"github.com/tailrisk/tailrisk/portfolio/loss"
	"github.com/tailrisk/tailrisk/quantum/circuit"
	"github.com/tailrisk/tailrisk/quantum/internal/oracle"
	"github.com/tailrisk/tailrisk/quantum/internal/qgan"
)

// Bin is one outcome of the register: the losses from Low to High, with
// their probability and conditional mean. On a grid of points the three losses are equal.
//
// Within a bin the loss is uniform on each side of the mean, with the two
// weights that give that mean.
type Bin struct{ Low, Mean, High, Mass float64 }

// lowerShare is the share of the bin's mass below its mean.
func (b Bin) lowerShare() float64 { return (b.High - b.Mean) / (b.High - b.Low) }

// survival returns P(L > x) within the bin.
func (b Bin) survival(x float64) float64 {
	switch {
	case x >= b.High:
		return 0
	case x <= b.Low:
		return 1
	case x >= b.Mean:
		return (1 - b.lowerShare()) * (b.High - x) / (b.High - b.Mean)
	}
	return 1 - b.lowerShare()*(x-b.Low)/(b.Mean-b.Low)
}

// excess returns E[(L − x)⁺] within the bin.
func (b Bin) excess(x float64) float64 {
	switch {
	case x >= b.High:
		return 0
	case x <= b.Low:
		return b.Mean - x
	case x >= b.Mean:
		return b.survival(x) * (b.High - x) / 2
	}
	return b.Mean - x + (1-b.survival(x))*(x-b.Low)/2
}

// quantile returns the loss with this share of the bin's mass below it.
func (b Bin) quantile(share float64) float64 {
	if b.Mean == b.Low || b.Mean == b.High {
		return b.Mean
	}
	lower := b.lowerShare()
	if share < lower {
		return b.Low + (b.Mean-b.Low)*share/lower
	}
	return b.High - (b.High-b.Mean)*(1-share)/max(1-lower, 1e-300)
}

// grid is a distribution on 2ⁿ bins, in standard deviations from the mean.
type grid struct {
	bins []Bin
	// from[i] is the mass of the bins from i up.
	from []float64
	// spacing is the distance between the bins' edges, or between the points.
	spacing float64
	// generator, if not nil, loads the grid in place of the exact loader.
	generator *qgan.Generator
}

// newGrid scales the bins' masses to sum to 1.
func newGrid(bins []Bin) *grid {
	g := &grid{bins: bins, from: make([]float64, len(bins)+1)}
	for i := len(bins) - 1; i >= 0; i-- {
		g.from[i] = g.from[i+1] + bins[i].Mass
	}
	total := g.from[0]
	for i := range bins {
		bins[i].Mass /= total
		g.from[i] /= total
	}
	return g
}

// negligibleMass is where rounding swamps a bin's conditional mean.
const negligibleMass = 1e-13

func binned(d loss.Distribution, w window, qubits int) *grid {
	bins := make([]Bin, 1<<qubits)
	width := (w.high - w.low) / float64(len(bins))
	// The mass above the last edge, and the integral of the loss over it.
	var massAbove, sumAbove float64
	for i := len(bins) - 1; i >= 0; i-- {
		low := w.low + float64(i)*width
		mass, sum := 1.0, d.Mean()
		if i > 0 {
			mass = max(d.Survival(low), massAbove)
			sum = d.Excess(low) + low*mass
		}
		b := Bin{Low: low, Mean: low + width/2, High: w.low + float64(i+1)*width, Mass: mass - massAbove}
		if b.Mass > negligibleMass {
			b.Mean = (sum - sumAbove) / b.Mass
		}
		// An end bin has no outer edge, so it reaches at least as far past its mean as it starts before it.
		if i == 0 {
			b.Low = min(b.Low, 2*b.Mean-b.High)
		} else if i == len(bins)-1 {
			b.High = max(b.High, 2*b.Mean-b.Low)
		}
		b.Mean = min(max(b.Mean, b.Low), b.High)
		bins[i], massAbove, sumAbove = b, mass, sum
	}
	g := newGrid(bins)
	g.spacing = width
	if _, continuous := d.(loss.Continuous); !continuous {
		g.shrinkTo(d)
	}
	return g
}

// shrinkTo narrows each bin to the observations in it, so that a VaR cannot pass the largest loss.
func (g *grid) shrinkTo(sample loss.Distribution) {
	const inside = 1e-9
	for i, b := range g.bins {
		if b.Mass > inside {
			b.Low, b.High = sample.Quantile(1-g.from[i]+inside), sample.Quantile(1-g.from[i+1]-inside)
			b.Mean = min(max(b.Mean, b.Low), b.High)
			g.bins[i] = b
		}
	}
}

func pointed(density func(float64) float64, w window, qubits int) (*grid, error) {
	bins, total := make([]Bin, 1<<qubits), 0.0
	spacing := (w.high - w.low) / float64(len(bins)-1)
	for i := range bins {
		x := w.low + float64(i)*spacing
		bins[i] = Bin{Low: x, Mean: x, High: x, Mass: density(x)}
		total += bins[i].Mass
	}
	if !(total > 0 && total <= math.MaxFloat64) {
		return nil, errors.New("the density is zero at every point of the grid, or infinite at one; change span or use grid=bins")
	}
	g := newGrid(bins)
	g.spacing = spacing
	return g, nil
}

func (g *grid) top() Bin { return g.bins[len(g.bins)-1] }

func (g *grid) each(f func(Bin) float64) []float64 {
	values := make([]float64, len(g.bins))
	for i, b := range g.bins {
		values[i] = f(b)
	}
	return values
}

func (g *grid) masses() []float64 { return g.each(func(b Bin) float64 { return b.Mass }) }

func (g *grid) expect(f func(Bin) float64) float64 {
	sum := 0.0
	for _, b := range g.bins {
		sum += b.Mass * f(b)
	}
	return sum
}

func (g *grid) loader() *circuit.Circuit {
	if g.generator != nil {
		return g.generator.Circuit()
	}
	return oracle.Load(g.masses())
}

func (g *grid) Mean() float64 { return g.expect(func(b Bin) float64 { return b.Mean }) }

func (g *grid) StdDev() float64 {
	mean := g.Mean()
	return math.Sqrt(g.expect(func(b Bin) float64 { return (b.Mean-mean)*(b.Mean-mean) + (b.Mean-b.Low)*(b.High-b.Mean)/3 }))
}

func (g *grid) Survival(x float64) float64 {
	i := sort.Search(len(g.bins)-1, func(i int) bool { return g.bins[i].High > x })
	return g.from[i+1] + g.bins[i].Mass*g.bins[i].survival(x)
}

func (g *grid) Excess(x float64) float64 { return g.expect(func(b Bin) float64 { return b.excess(x) }) }

// binAt forgives the rounding of the masses, so that a tie goes to the lower bin.
func (g *grid) binAt(tail float64) int {
	return sort.Search(len(g.bins)-1, func(i int) bool { return g.from[i+1] <= tail*(1+1e-9) })
}

func (g *grid) Quantile(p float64) float64 {
	tail := 1 - p
	i := g.binAt(tail)
	if g.bins[i].Mass == 0 {
		return g.bins[i].High
	}
	return g.bins[i].quantile(min((g.from[i]-tail)/g.bins[i].Mass, 1))
}
