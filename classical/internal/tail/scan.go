// Package tail is the Monte Carlo kernel. It computes the loss of many weight
// vectors in many scenarios, a cache-sized tile at a time, and keeps only what
// exact tail measures need: the losses inside a few narrow brackets, and the
// count and sums of those above each.
package tail

import (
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

var scanners = sync.Pool{New: func() any { return new(scanner) }}

// Scan calls done with each row's bands, one a bracket, which are valid during
// the call. The brackets must be in rising order of Low.
func Scan(ctx context.Context, s *Scenarios, rows []Row, brackets []Bracket, done func(row int, bands []Band)) error {
	return best.run(ctx, s, rows, brackets, done)
}

func (k kernel) run(ctx context.Context, s *Scenarios, rows []Row, brackets []Bracket, done func(row int, bands []Band)) error {
	memory := scanners.Get().(*scanner)
	defer scanners.Put(memory)
	for first := 0; first < len(rows); first += passRows {
		count := min(passRows, len(rows)-first)
		jobs, bands := memory.jobs[:count], memory.bands[:count]
		for i := range jobs {
			jobs[i] = job{terms: rows[first+i], out: slices.Grow(jobs[i].out[:0], siftAt+chunkTiles*TileSize+slack)}
			bands[i] = emptyBands(bands[i], brackets, s.count)
		}
		if err := k.pass(ctx, s, jobs, bands); err != nil {
			return err
		}
		for i := range bands {
			done(first+i, bands[i])
		}
	}
	return nil
}

func (k kernel) pass(ctx context.Context, s *Scenarios, jobs []job, bands [][]Band) error {
	drainFrom := func(least int) {
		for i := range jobs {
			if len(jobs[i].out) >= least {
				k.drain(jobs[i].out, bands[i])
				jobs[i].out = jobs[i].out[:0]
			}
		}
	}
	floor := bands[0][0].Low
	err := s.chunks(ctx, min(max(chunkBytes/(4*s.tileLen()), 1), chunkTiles), func(chunk []float32) {
		for group := range slices.Chunk(jobs, tileRows) {
			for tile := range slices.Chunk(chunk, s.tileLen()) {
				k.scan(tile, group, floor)
			}
		}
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
