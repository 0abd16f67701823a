package pipeline

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"github.com/tailrisk/tailrisk/data/results"
)

// Output says where a job's tables go. Every field is optional.
type Output struct {
	// Dir is the result folder. A job that was killed carries on from the shards that it left beside it.
	Dir string
	// Draw makes the folder's report.
	Draw func(*results.Folder) ([]byte, error)
	// Observe sees every batch, in order. A batch is valid during the call.
	Observe func(results.Batch) error
	// Progress is told how many items are done: once at the start, and after each shard.
	Progress func(done, total int)
	// Elsewhere computes the missing shards into the store, in place of this process. It needs Dir,
	// runs beside Observe, and reports its own progress.
	Elsewhere func(ctx context.Context, store results.Shards, missing []int) error
}

// Outcome is what a finished job has to say besides its tables.
type Outcome struct {
	Manifest results.Manifest
	// Failures counts the estimates that have no value, and FirstFailure says why one has none.
	Failures     int
	FirstFailure string
}

// NewRunID returns a name for one run, to join its logs with its manifest.
func NewRunID() string { return strings.ToLower(rand.Text()[:12]) }

// run is one execution of a job.
type run struct {
	Outcome
	job    *Job
	out    Output
	mem    memory.Allocator
	writer *results.Writer
	store  *results.Shards
	// next is the first shard that has not been delivered.
	next int
}

// Run does the job. The result folder appears whole or not at all.
func (j *Job) Run(ctx context.Context, out Output) (outcome Outcome, err error) {
	r := &run{job: j, out: out, mem: Settings{Allocator: j.Allocator}.allocator(), Outcome: Outcome{Manifest: j.Manifest}}
	m := &r.Manifest
	m.ProgramVersion, m.RunID, m.Created = Version(), cmp.Or(m.RunID, NewRunID()), time.Now().UTC().Truncate(time.Second)
	m.Timings, m.Notes = slices.Clone(m.Timings), slices.Clone(m.Notes)
	if out.Dir != "" {
		if r.writer, err = results.Create(out.Dir, r.mem); errors.Is(err, results.ErrOccupied) {
			return Outcome{}, InputError{fmt.Errorf("--out: %w", err)}
		} else if err != nil {
			return Outcome{}, err
		}
		defer func() { err = cmp.Or(err, r.writer.Close()) }()
	}
	j.logWarnings(ctx)
	if j.Begin != nil {
		j.Begin(ctx, out.Dir)
	}
	for _, step := range []func(context.Context) error{r.shards, r.conclude, r.commit} {
		if err = ctx.Err(); err == nil {
			err = step(ctx)
		}
		if err != nil {
			return Outcome{}, err
		}
	}
	return r.Outcome, nil
}

// shards delivers every shard in order, from the store if it is there.
func (r *run) shards(ctx context.Context) error {
	missing, err := r.openStore(ctx)
	if err != nil || r.job.Shards() == 0 {
		return err
	}
	if r.out.Elsewhere != nil && len(missing) > 0 {
		return r.await(ctx, missing)
	}
	done := r.job.Shards() - len(missing)
	r.progress(done)
	err = r.job.Compute(ctx, missing, func(shard results.Shard) error {
		defer shard.Release()
		if r.store != nil {
			if err := r.store.Store(shard); err != nil {
				return fmt.Errorf("cannot write beside %s: %w; any earlier results there are untouched", r.out.Dir, err)
			}
		}
		if err := r.deliverStored(ctx, shard.Index); err != nil {
			return err
		}
		r.next, done = r.next+1, done+1
		defer r.progress(done)
		return r.deliver(shard, r.job.Gather)
	})
	if err != nil {
		return err
	}
	return r.deliverStored(ctx, r.job.Shards())
}

// arrivalInterval is how often a run looks for the next shard that is computed elsewhere.
const arrivalInterval = 200 * time.Millisecond

// await delivers shards while others compute them, so that writing the tables adds little to the wait.
func (r *run) await(ctx context.Context, missing []int) error {
	both, ctx := errgroup.WithContext(ctx)
	computed := make(chan struct{})
	both.Go(func() error {
		err := r.out.Elsewhere(ctx, *r.store, missing)
		if err == nil {
			close(computed)
		}
		return err
	})
	both.Go(func() error {
		for ctx.Err() == nil {
			if r.store.Has(r.next) {
				if err := r.deliverStored(ctx, r.next+1); err != nil {
					return err
				}
				continue
			}
			select {
			case <-computed:
				return r.deliverStored(ctx, r.job.Shards())
			case <-time.After(arrivalInterval):
			case <-ctx.Done():
			}
		}
		return ctx.Err()
	})
	return both.Wait()
}

func (r *run) progress(shards int) {
	if r.out.Progress != nil {
		r.out.Progress(min(shards*r.job.ShardSize, r.job.Items), r.job.Items)
	}
}

// openStore returns the shards that remain to be computed.
func (r *run) openStore(ctx context.Context) (missing []int, err error) {
	if r.out.Elsewhere != nil && r.writer == nil {
		return nil, InputError{errors.New("the workers need a result folder that they all share; give --out")}
	}
	if r.writer != nil && (r.job.Shards() > 1 || r.out.Elsewhere != nil) {
		fingerprint, err := r.job.Fingerprint()
		if err != nil {
			return nil, err
		}
		store, err := r.writer.Shards(fingerprint)
		if err != nil {
			return nil, err
		}
		r.store = &store
	}
	for index := range r.job.Shards() {
		if r.store == nil || !r.store.Has(index) {
			missing = append(missing, index)
		}
	}
	if stored := r.job.Shards() - len(missing); stored > 0 {
		zerolog.Ctx(ctx).Info().Int("stored_shards", stored).Msgf("carrying on: %d of %d shards were already done", stored, r.job.Shards())
	}
	return missing, nil
}

func (r *run) deliverStored(ctx context.Context, until int) error {
	for ; r.next < until && ctx.Err() == nil; r.next++ {
		shard, err := r.store.Load(r.next, r.mem)
		if err == nil {
			err = r.deliver(shard, r.job.Gather)
			shard.Release()
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (r *run) deliver(shard results.Shard, gather func(results.Batch) error) error {
	started := time.Now()
	r.Failures, r.FirstFailure = r.Failures+shard.Failures, cmp.Or(r.FirstFailure, shard.FirstFailure)
	takers := []func(results.Batch) error{r.count, gather, r.out.Observe}
	if r.writer != nil {
		takers = append(takers, r.writer.Write)
	}
	for _, batch := range shard.Batches {
		for _, take := range takers {
			if take == nil {
				continue
			}
			if err := take(batch); err != nil {
				return err
			}
		}
	}
	for _, timing := range slices.Concat(shard.Timings, []results.Timing{since("results", started)}) {
		r.addTiming(timing)
	}
	return nil
}

// count keeps the tables' sizes in the manifest, also if no folder is written.
func (r *run) count(batch results.Batch) error {
	tables := &r.Manifest.Tables
	i := slices.IndexFunc(*tables, func(t results.TableFile) bool { return t.Name == batch.Table })
	if i < 0 {
		i, *tables = len(*tables), append(*tables, results.TableFile{Name: batch.Table})
	}
	(*tables)[i].Rows += batch.Record.NumRows()
	return nil
}

func (r *run) addTiming(timing results.Timing) {
	timings := &r.Manifest.Timings
	if i := slices.IndexFunc(*timings, func(t results.Timing) bool { return t.Stage == timing.Stage }); i >= 0 {
		(*timings)[i].Seconds += timing.Seconds
	} else {
		*timings = append(*timings, timing)
	}
}

func (r *run) conclude(ctx context.Context) error {
	if r.job.Conclude != nil {
		started := time.Now()
		last, err := r.job.Conclude(ctx, &r.Manifest)
		if err != nil {
			return err
		}
		defer last.Release()
		r.addTiming(since("summary", started))
		if err := r.deliver(last, nil); err != nil {
			return err
		}
	}
	quality, err := r.job.quality(r.mem)
	if err != nil {
		return err
	}
	defer quality.Release()
	return r.deliver(quality, nil)
}

func (r *run) commit(context.Context) error {
	if r.writer == nil {
		return nil
	}
	return r.writer.Commit(&r.Manifest, r.out.Draw)
}
