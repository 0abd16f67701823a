package tail

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// maxArrangedDims is where arranging stops paying: with many dimensions, the
// bound on a scenario's loss is too loose to rule it out.
const maxArrangedDims = 24

// arrangement lets a scan skip the tiles in which a row cannot lose more than its floor.
//
// A scenario x is its mean t times β, plus a residual whose entries, divided by
// their spreads, have length ρ. By Cauchy and Schwarz a row's loss is at most
// along·t + across·ρ. That holds for any β with mean 1 and any positive spreads;
// fitting them only makes it tight.
type arrangement struct {
	beta, spread []float64
	// extents has the range of t and the greatest ρ in each tile.
	extents []extent
}

type extent struct{ low, high, radius float32 }

// reach is a row's coefficients on t and ρ. Slack, on |t|, and a share of across cover rounding.
type reach struct{ along, across, slack float32 }

func (r reach) exceeds(e extent, floor float32) bool {
	bound := max(r.along*e.low, r.along*e.high) + r.across*e.radius + r.slack*max(-e.low, e.high)
	return !(bound <= floor)
}

func (a *arrangement) reachOf(row Row) reach {
	const rounding = 1e-4 // far above the error of a float32 sum of maxArrangedDims products
	var weights [maxArrangedDims]float64
	var along, slack, gross, centre, total, across float64
	for _, term := range row {
		dim, w := term.offset/TileSize, float64(term.weight)
		weights[dim] += w
		along, slack, gross = along+w*a.beta[dim], slack+math.Abs(w*a.beta[dim]), gross+math.Abs(w*a.spread[dim])
	}
	// Residuals sum to zero, so any constant can be taken off the weights.
	for dim, s := range a.spread {
		centre, total = centre+weights[dim]*s*s, total+s*s
	}
	for dim, s := range a.spread {
		across += (weights[dim] - centre/total) * (weights[dim] - centre/total) * s * s
	}
	return reach{along: float32(along), across: float32(math.Sqrt(across) + rounding*gross), slack: float32(rounding * slack)}
}

// Arrange reorders stored scenarios so that those of a tile have like t and ρ.
// Scans then give the same bands sooner. It must precede any other use.
func (s *Scenarios) Arrange(ctx context.Context) error {
	if s.stored == nil || s.dims > maxArrangedDims || s.count < 8*TileSize {
		return nil
	}
	a, scale := s.fitArrangement()
	places := s.places(a, scale)
	column := aligned(s.count)
	for dim := range s.dims {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.share(s.tiles(), func(from, to int) {
			for tile := from; tile < to; tile++ {
				for i, x := range s.column(tile, dim) {
					column[places[tile*TileSize+i]] = x
				}
			}
		})
		s.share(s.tiles(), func(from, to int) {
			for tile := from; tile < to; tile++ {
				copy(s.column(tile, dim), column[tile*TileSize:])
			}
		})
	}
	a.extents = make([]extent, s.tiles())
	s.eachPolar(a, func(tile int, means, radii []float64) {
		a.extents[tile] = extent{float32(floats.Min(means)), float32(floats.Max(means)), float32(floats.Max(radii))}
	})
	s.arranged = a
	return nil
}

// column returns one dimension of a stored tile, without its padding.
func (s *Scenarios) column(tile, dim int) []float32 {
	return s.stored[tile*s.tileLen()+dim*TileSize:][:min(TileSize, s.count-tile*TileSize)]
}

// fitArrangement regresses each dimension on t in the first tiles. It also returns t's scale.
func (s *Scenarios) fitArrangement() (a *arrangement, scale float64) {
	const tiles = 8
	a = &arrangement{beta: make([]float64, s.dims), spread: make([]float64, s.dims)}
	var means [TileSize]float64
	var squares float64
	for tile := range tiles {
		s.means(tile, means[:])
		for dim := range s.dims {
			for i, x := range s.column(tile, dim) {
				a.beta[dim], a.spread[dim] = a.beta[dim]+float64(x)*means[i], a.spread[dim]+float64(x)*float64(x)
			}
		}
		for _, t := range means {
			squares += t * t
		}
	}
	least := max(1e-8*slices.Max(a.spread), 1e-60)
	for dim, product := range a.beta {
		if a.beta[dim] = 1; squares > least {
			a.beta[dim] = product / squares
		}
		a.spread[dim] = math.Sqrt(max(a.spread[dim]-a.beta[dim]*product, least) / (tiles * TileSize))
	}
	return a, math.Sqrt(max(squares, least) / (tiles * TileSize))
}

func (s *Scenarios) means(tile int, buffer []float64) []float64 {
	means, share := buffer[:len(s.column(tile, 0))], 1/float64(s.dims)
	clear(means)
	for dim := range s.dims {
		for i, x := range s.column(tile, dim) {
			means[i] += share * float64(x)
		}
	}
	return means
}

// eachPolar calls visit, concurrently, with the t and ρ of each tile's scenarios.
func (s *Scenarios) eachPolar(a *arrangement, visit func(tile int, means, radii []float64)) {
	s.share(s.tiles(), func(from, to int) {
		var meanBuffer, radiusBuffer [TileSize]float64
		for tile := from; tile < to; tile++ {
			means := s.means(tile, meanBuffer[:])
			radii := radiusBuffer[:len(means)]
			clear(radii)
			for dim, beta := range a.beta {
				perSpread := 1 / a.spread[dim]
				for i, x := range s.column(tile, dim) {
					residual := (float64(x) - beta*means[i]) * perSpread
					radii[i] += residual * residual
				}
			}
			for i, square := range radii {
				radii[i] = math.Sqrt(square)
			}
			visit(tile, means, radii)
		}
	})
}

// places sorts by counting: into rings of ρ, and within a ring by t, up and down
// in turn so that a tile across two rings stays narrow.
func (s *Scenarios) places(a *arrangement, scale float64) []int32 {
	const steps, widestMean, widestRadius = 256, 4, 3 // the last two in units of a typical t and ρ
	rings := int(widestRadius * math.Sqrt(float64(s.tiles())) / 2)
	cell := func(share float64, cells int) int { return min(max(int(min(share, 1)*float64(cells)), 0), cells-1) }
	places, starts := make([]int32, s.count), make([]int32, rings*steps+1)
	perRadius, perMean := 1/(widestRadius*math.Sqrt(float64(s.dims))), 0.5/(widestMean*scale)
	s.eachPolar(a, func(tile int, means, radii []float64) {
		for i, t := range means {
			ring, step := cell(radii[i]*perRadius, rings), cell(0.5+t*perMean, steps)
			if ring%2 == 1 {
				step = steps - 1 - step
			}
			places[tile*TileSize+i] = int32(ring*steps + step)
		}
	})
	for _, key := range places {
		starts[key+1]++
	}
	for key := 1; key < len(starts); key++ {
		starts[key] += starts[key-1]
	}
	for i, key := range places {
		places[i] = starts[key]
		starts[key]++
	}
	return places
}
