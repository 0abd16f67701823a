package tail

import (
	"context"
	"math"
	"slices"
	"sync"
	"unsafe"
)

// TileSize is the number of scenarios in a tile. A tile of ten assets takes
// 10 KB, so it stays in the first-level cache while many rows pass over it.
const TileSize = 256

// storeLimit is the most memory that stored scenarios take. Larger sets are
// drawn again for every scan, segmentBytes at a time.
const storeLimit, segmentBytes = 512 << 20, 8 << 20

// Fill writes a tile: TileSize values of the first dimension, then of the second, and so on.
type Fill func(tile int, values []float32)

// Scenarios is a set of points, handled a tile at a time.
type Scenarios struct {
	dims, count, workers int
	// filler returns a Fill for one goroutine. Every Fill must write the same tiles.
	filler func() Fill
	stored []float32
	// arranged is set by Arrange, if that pays.
	arranged *arrangement
}

// NewScenarios describes count points of dims dimensions without drawing them.
func NewScenarios(dims, count int, filler func() Fill) *Scenarios {
	return &Scenarios{dims: dims, count: count, workers: 1, filler: filler}
}

// Dims returns the number of dimensions.
func (s *Scenarios) Dims() int { return s.dims }

func (s *Scenarios) tiles() int   { return (s.count + TileSize - 1) / TileSize }
func (s *Scenarios) tileLen() int { return s.dims * TileSize }

// Store draws the scenarios once and for all, unless they would take too much
// memory. Now or later, they are drawn on that many goroutines.
func (s *Scenarios) Store(ctx context.Context, workers int) error {
	s.workers = max(workers, 1)
	if s.tiles()*s.tileLen()*4 > storeLimit {
		return nil
	}
	stored := aligned(s.tiles() * s.tileLen())
	if err := s.drawAll(ctx, 0, stored); err != nil {
		return err
	}
	s.stored = stored
	return nil
}

// drawAll fills values with the tiles from first on.
func (s *Scenarios) drawAll(ctx context.Context, first int, values []float32) error {
	s.share(len(values)/s.tileLen(), func(from, to int) {
		fill := s.filler()
		for i := from; i < to && ctx.Err() == nil; i++ {
			s.draw(fill, first+i, values[i*s.tileLen():][:s.tileLen()])
		}
	})
	return ctx.Err()
}

// share splits the numbers below count among the workers, and waits for them.
func (s *Scenarios) share(count int, work func(from, to int)) {
	var group sync.WaitGroup
	workers := min(s.workers, count)
	for worker := range workers {
		group.Go(func() { work(worker*count/workers, (worker+1)*count/workers) })
	}
	group.Wait()
}

// draw pads the last tile with NaNs, which no kernel keeps.
func (s *Scenarios) draw(fill Fill, tile int, values []float32) {
	fill(tile, values)
	if used := s.count - tile*TileSize; used < TileSize {
		for dim := range s.dims {
			pad(values[dim*TileSize+used : (dim+1)*TileSize])
		}
	}
}

// chunks calls visit with every tile in order, the given number at a time.
func (s *Scenarios) chunks(ctx context.Context, tiles int, visit func(chunk []float32)) error {
	size, segment := tiles*s.tileLen(), s.stored
	if segment == nil {
		segment = aligned(min(max(segmentBytes/4/size, 1)*size, s.tiles()*s.tileLen()))
	}
	for first := 0; first < s.tiles(); first += len(segment) / s.tileLen() {
		if s.stored == nil {
			segment = segment[:min(len(segment), (s.tiles()-first)*s.tileLen())]
			if err := s.drawAll(ctx, first, segment); err != nil {
				return err
			}
		}
		for chunk := range slices.Chunk(segment, size) {
			if err := ctx.Err(); err != nil {
				return err
			}
			visit(chunk)
		}
	}
	return nil
}

// Each calls visit with every scenario, in a slice that it reuses.
func (s *Scenarios) Each(ctx context.Context, visit func(point []float64)) error {
	point, left := make([]float64, s.dims), s.count
	return s.chunks(ctx, 1, func(tile []float32) {
		for i := range min(left, TileSize) {
			for dim := range point {
				point[dim] = float64(tile[dim*TileSize+i])
			}
			visit(point)
		}
		left -= TileSize
	})
}

// reader returns a function that gives any one tile, valid until its next call.
func (s *Scenarios) reader() func(tile int) []float32 {
	if s.stored != nil {
		return func(tile int) []float32 { return s.stored[tile*s.tileLen():][:s.tileLen()] }
	}
	fill, values := s.filler(), aligned(s.tileLen())
	return func(tile int) []float32 {
		s.draw(fill, tile, values)
		return values
	}
}

// Combine returns the scenarios whose i-th dimension is rows[i] applied to these.
func (s *Scenarios) Combine(rows []Row) *Scenarios {
	return NewScenarios(len(rows), s.count, func() Fill {
		read, jobs := s.reader(), make([]job, 1)
		out := make([]float32, TileSize+slack)
		return func(tile int, values []float32) {
			source := read(tile)
			for i, row := range rows {
				jobs[0] = job{terms: row, out: out[:0]}
				best.scan(source, jobs, float32(math.Inf(-1)))
				copy(values[i*TileSize:], jobs[0].out)
			}
		}
	})
}

// Scale returns these scenarios, each multiplied by its factor. The factors are
// drawn a tile at a time, by a function that is safe for concurrent use.
func (s *Scenarios) Scale(factors Fill) *Scenarios {
	return NewScenarios(s.dims, s.count, func() Fill {
		read := s.reader()
		var factor [TileSize]float32
		return func(tile int, values []float32) {
			factors(tile, factor[:])
			for i, x := range read(tile) {
				values[i] = x * factor[i%TileSize]
			}
		}
	})
}

func pad(values []float32) {
	for i := range values {
		values[i] = float32(math.NaN())
	}
}

// aligned returns a slice that starts on a cache line, so no vector load straddles two.
func aligned(n int) []float32 {
	values := make([]float32, n+15)
	preferHugePages(values)
	skip := int(-uintptr(unsafe.Pointer(&values[0]))%64) / 4
	return values[skip : skip+n]
}
