package cluster

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/rs/zerolog"
	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline"
)

const (
	// One shard can use every core. A second activity fills the gaps while the first talks to the server.
	workerSlots = 2
	// keptJobs is how many rebuilt jobs wait for further shards.
	keptJobs = 2 * workerSlots
	// stopTime is how long a worker that is told to stop lets its activities finish.
	stopTime = 2 * activityTime
)

// The types of an activity's error.
const badInput, failed = "BadInput", "Failed"

// Work computes shards for any job on the queue, on GOMAXPROCS cores, until the context ends.
// It only makes calls to the server, and listens on no port.
func (c *Cluster) Work(ctx context.Context) error {
	fatal := make(chan error, 1)
	w := worker.New(c.client, c.options.Queue, worker.Options{
		MaxConcurrentActivityExecutionSize: workerSlots,
		MaxHeartbeatThrottleInterval:       heartbeatInterval,
		WorkerStopTimeout:                  stopTime,
		DeadlockDetectionTimeout:           time.Minute, // shards keep every core busy
		BackgroundActivityContext:          context.WithoutCancel(ctx),
		OnFatalError:                       func(err error) { fatal <- err },
	})
	w.RegisterWorkflowWithOptions(distribute, workflow.RegisterOptions{Name: workflowName})
	w.RegisterActivityWithOptions(new(bench).activity, activity.RegisterOptions{Name: activityName})
	if err := w.Start(); err != nil {
		return c.options.explain(err)
	}
	zerolog.Ctx(ctx).Info().Str("queue", c.options.Queue).Msgf("ready for shards from the queue %q at %s", c.options.Queue, c.options.Address)
	select {
	case err := <-fatal: // the worker stops itself
		return c.options.explain(err)
	case <-ctx.Done():
		w.Stop()
		return nil
	}
}

// bench is where a worker computes. It keeps the latest jobs, so that their
// inputs are read once. An activity has a job to itself until it puts it back.
type bench struct {
	mutex sync.Mutex
	idle  []rebuilt
}

func (b *bench) activity(ctx context.Context, a assignment) (pace, error) {
	ctx, cancel := context.WithCancel(ctx)
	var heart sync.WaitGroup
	defer heart.Wait()
	defer cancel()
	heart.Go(func() { beat(ctx) })

	p, err := b.compute(ctx, a)
	if err == nil || ctx.Err() != nil {
		return p, err
	}
	host, _ := os.Hostname() // only for the message
	message := fmt.Sprintf("the worker on %s: %v", host, err)
	if errors.As(err, new(pipeline.InputError)) {
		return p, temporal.NewNonRetryableApplicationError(message, badInput, nil)
	}
	return p, temporal.NewApplicationError(message, failed)
}

// beat tells the server that the activity lives. If its job is gone, the answer ends the context.
func beat(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(heartbeatInterval):
			activity.RecordHeartbeat(ctx)
		}
	}
}

// compute stores those of the shards that an earlier attempt has not.
func (b *bench) compute(ctx context.Context, a assignment) (pace, error) {
	job, err := b.take(ctx, a.Dir)
	if err != nil {
		return pace{}, err
	}
	defer b.put(job)
	if a.Shards.First < 0 || a.Shards.End > job.Shards() {
		return pace{}, refusal("the job in %s has no shards %d to %d", a.Dir, a.Shards.First, a.Shards.End-1)
	}
	store := results.Shards{Dir: a.Dir}
	var missing []int
	for index := a.Shards.First; index < a.Shards.End; index++ {
		if !store.Has(index) {
			missing = append(missing, index)
		}
	}
	log, started := zerolog.Ctx(ctx).With().Str("job", job.fingerprint).Int("first", a.Shards.First).Int("shards", len(missing)).Logger(), time.Now()
	log.Debug().Msgf("computing shards %d to %d of the job %s", a.Shards.First, a.Shards.End-1, job.fingerprint)
	err = job.Compute(ctx, missing, func(shard results.Shard) error {
		defer shard.Release()
		if err := store.Store(shard); err != nil {
			return fmt.Errorf("cannot write in %s: %w", a.Dir, err)
		}
		return nil
	})
	if err != nil {
		return pace{}, err
	}
	p := pace{len(missing), time.Since(started)}
	log.Info().Float64("seconds", p.Time.Seconds()).Msgf("stored shards %d to %d of the job %s", a.Shards.First, a.Shards.End-1, job.fingerprint)
	return p, nil
}

func (b *bench) take(ctx context.Context, dir string) (rebuilt, error) {
	d, err := readDescription(dir)
	if err != nil {
		return rebuilt{}, err
	}
	if job, ok := b.takeIdle(d.Fingerprint); ok {
		return job, nil
	}
	return d.rebuild(ctx)
}

func (b *bench) takeIdle(fingerprint string) (job rebuilt, ok bool) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	i := slices.IndexFunc(b.idle, func(job rebuilt) bool { return job.fingerprint == fingerprint })
	if i >= 0 {
		job = b.idle[i]
		b.idle = slices.Delete(b.idle, i, i+1)
	}
	return job, i >= 0
}

func (b *bench) put(job rebuilt) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.idle = append(b.idle, job); len(b.idle) > keptJobs {
		b.idle[0].release()
		b.idle = slices.Delete(b.idle, 0, 1)
	}
}
