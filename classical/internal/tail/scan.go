// Package tail is the Monte Carlo kernel. It computes the loss of many weight
// vectors in many scenarios, a cache-sized tile at a time, and keeps only what
// exact tail measures need: the losses inside a few narrow brackets, and the
// count and sums of those above each.
package tail

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
)

// Term is a weight on one dimension of the scenarios.
type Term struct {
	offset int32
	weight float32
}

// NewTerm returns the term that weighs a dimension.
func NewTerm(dim int, weight float64) Term {
	return Term{offset: int32(dim * TileSize), weight: float32(weight)}
}

// Row is the terms of one loss, added in order. It must not be empty, nor name
// a dimension that the scenarios lack.
type Row []Term

const (
	// passRows is how many rows share one pass over the scenarios, which bounds memory.
	passRows = 256
	// tileRows is how many rows visit a tile before the next is loaded.
	tileRows = 32
	// A chunk is the tiles that all rows visit while they are in the second-level cache.
	chunkBytes, chunkTiles = 192 << 10, 16
	// siftAt is how many losses a row gathers before they are sifted into its bands.
	siftAt = 768
)

// scanner is the reusable memory of one scan.
type scanner struct {
	jobs  [passRows]job
	bands [passRows][]Band
}

// aim is a row's place among the caller's, and how far it can reach.
type aim struct {
	row int
	reach
}

// aims orders the rows by the share of their risk that t carries, so that those
// which a tile can concern are neighbours.
func (s *Scenarios) aims(rows []Row) []aim {
	aims := make([]aim, len(rows))
	for i, row := range rows {
		if aims[i].row = i; s.arranged != nil {
			aims[i].reach = s.arranged.reachOf(row)
		}
	}
	slices.SortStableFunc(aims, func(a, b aim) int { return cmp.Compare(a.along, b.along) })
	return aims
}

// concerned trims from both ends the jobs that have no loss above the floor in a tile.
func (s *Scenarios) concerned(tile int, jobs []job, aims []aim, floor float32) []job {
	if s.arranged == nil {
		return jobs
	}
	first, end, extent := 0, len(jobs), s.arranged.extents[tile]
	for first < end && !aims[first].exceeds(extent, floor) {
		first++
	}
	for first < end && !aims[end-1].exceeds(extent, floor) {
		end--
	}
	return jobs[first:end]
}

var scanners = sync.Pool{New: func() any { return new(scanner) }}

// Scan calls done, in any order, with each row's bands, one a bracket, which are
// valid during the call. The brackets must be in rising order of Low.
func Scan(ctx context.Context, s *Scenarios, rows []Row, brackets []Bracket, done func(row int, bands []Band)) error {
	return best.run(ctx, s, rows, brackets, done)
}

func (k kernel) run(ctx context.Context, s *Scenarios, rows []Row, brackets []Bracket, done func(row int, bands []Band)) error {
	memory := scanners.Get().(*scanner)
	defer scanners.Put(memory)
	for aims := range slices.Chunk(s.aims(rows), passRows) {
		jobs, bands := memory.jobs[:len(aims)], memory.bands[:len(aims)]
		for i := range jobs {
			jobs[i] = job{terms: rows[aims[i].row], out: slices.Grow(jobs[i].out[:0], siftAt+chunkTiles*TileSize+slack)}
			bands[i] = emptyBands(bands[i], brackets, s.count)
		}
		if err := k.pass(ctx, s, jobs, aims, bands); err != nil {
			return err
		}
		for i := range bands {
			done(aims[i].row, bands[i])
		}
	}
	return nil
}

func (k kernel) pass(ctx context.Context, s *Scenarios, jobs []job, aims []aim, bands [][]Band) error {
	drainFrom := func(least int) {
		for i := range jobs {
			if len(jobs[i].out) >= least {
				k.drain(jobs[i].out, bands[i])
				jobs[i].out = jobs[i].out[:0]
			}
		}
	}
	floor, passed := bands[0][0].Low, 0
	err := s.chunks(ctx, min(max(chunkBytes/(4*s.tileLen()), 1), chunkTiles), func(chunk []float32) {
		tiles := len(chunk) / s.tileLen()
		for first := 0; first < len(jobs); first += tileRows {
			for tile := range tiles {
				if group := s.concerned(passed+tile, jobs[first:min(first+tileRows, len(jobs))], aims[first:], floor); len(group) > 0 {
					k.scan(chunk[tile*s.tileLen():][:s.tileLen()], group, floor)
				}
			}
		}
		passed += tiles
		drainFrom(siftAt)
	})
	drainFrom(1)
	return err
}

// drain sifts the losses into each band in turn, dropping those that the next has no use for.
func (k kernel) drain(losses []float32, bands []Band) {
	for i := range bands {
		next := float32(math.Inf(1))
		if i+1 < len(bands) {
			next = bands[i+1].Low
		}
		bands[i].inside = slices.Grow(bands[i].inside, len(losses)+slack)
		losses = losses[:k.sift(losses, &bands[i], next)]
	}
}
