package cluster

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/rs/zerolog"
	"go.temporal.io/api/enums/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/temporal"
	"google.golang.org/grpc/codes"

	"github.com/tailrisk/tailrisk/data/results"
	"github.com/tailrisk/tailrisk/pipeline"
)

const (
	progressInterval = time.Second
	// A job that stores no shard for stallTime asks the server why.
	stallTime = 10 * time.Second
)

// Compute has the workers put a job's missing shards into the store, and is
// meant for [pipeline.Output].Elsewhere. The job's paths must be absolute. It waits
// for as long as workers or the server are away, and tells progress how many items are done.
func (c *Cluster) Compute(ctx context.Context, job *pipeline.Job, store results.Shards, missing []int, progress func(done, total int)) error {
	if err := describe(job, store.Dir); err != nil {
		return fmt.Errorf("cannot describe the job to the workers: %w", err)
	}
	// The caller has the result folder's lock, so a workflow for the same folder is that of a killed run.
	folder := sha256.Sum256([]byte(filepath.Dir(store.Dir)))
	run, err := c.client.ExecuteWorkflow(ctx, client.StartWorkflowOptions{
		ID: fmt.Sprintf("tailrisk-%x", folder[:12]), TaskQueue: c.options.Queue,
		WorkflowIDConflictPolicy: enums.WORKFLOW_ID_CONFLICT_POLICY_TERMINATE_EXISTING,
	}, workflowName, backlog{Dir: store.Dir, Spans: spansOf(missing), InFlight: c.options.InFlight})
	if err != nil {
		return c.options.explain(err)
	}
	zerolog.Ctx(ctx).Info().Str("workflow", run.GetID()).Int("shards", len(missing)).Msgf("the workflow %s has %d of %d shards to compute", run.GetID(), len(missing), job.Shards())

	reported := -1
	report := func(shards int) {
		if shards > reported {
			reported = shards
			progress(min(shards*job.ShardSize, job.Items), job.Items)
		}
	}
	report(job.Shards() - len(missing))
	ended := make(chan error, 1)
	go func() { ended <- outcome(ctx, run) }()
	if err = c.watch(ctx, store, report, ended); ctx.Err() != nil {
		c.withdraw(ctx, run.GetID())
		return ctx.Err()
	}
	if err == nil {
		report(job.Shards())
	}
	return err
}

// outcome waits for the workflow to end, through any outage of the server.
func outcome(ctx context.Context, run client.WorkflowRun) error {
	for ctx.Err() == nil {
		err := run.Get(ctx, nil)
		if err == nil || errors.As(err, new(*temporal.WorkflowExecutionError)) ||
			slices.Contains([]codes.Code{codes.NotFound, codes.Unauthenticated, codes.PermissionDenied}, statusOf(err)) {
			return verdict(err)
		}
		select {
		case <-ctx.Done():
		case <-time.After(time.Second):
		}
	}
	return ctx.Err()
}

// verdict unwraps a worker's own words from Temporal's.
func verdict(err error) error {
	const remedy = "the same command carries on from the shards that were stored"
	switch failure, ours := errors.AsType[*temporal.ApplicationError](err); {
	case err == nil:
		return nil
	case !ours:
		return fmt.Errorf("the job did not finish: %w; %s", err, remedy)
	case failure.Type() == badInput:
		return pipeline.InputError{Err: errors.New(failure.Message())}
	default:
		return fmt.Errorf("%s, after %d attempts; %s", failure.Message(), attempts, remedy)
	}
}

// watch reports the stored shards until the workflow has ended.
func (c *Cluster) watch(ctx context.Context, store results.Shards, report func(shards int), ended <-chan error) error {
	stored, moved, warned := store.Count(), time.Now(), ""
	for {
		select {
		case err := <-ended:
			return err
		case <-time.After(progressInterval * time.Duration(1+stored/10_000)): // a large folder is slow to list
		}
		if count := store.Count(); count != stored {
			stored, moved, warned = count, time.Now(), ""
			report(count)
		} else if time.Since(moved) > stallTime {
			if why := c.obstacle(ctx); why != "" && why != warned && ctx.Err() == nil {
				warned = why
				zerolog.Ctx(ctx).Warn().Msg(why)
			}
			moved = time.Now()
		}
	}
}

// obstacle says why no shard arrives, unless they are just slow.
func (c *Cluster) obstacle(ctx context.Context) string {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	// A busy worker stops asking for activities, but never for workflow tasks.
	switch queue, err := c.client.DescribeTaskQueue(ctx, c.options.Queue, enums.TASK_QUEUE_TYPE_WORKFLOW); {
	case err != nil:
		return fmt.Sprintf("waiting for the Temporal server at %s, which does not answer", c.options.Address)
	case len(queue.GetPollers()) == 0:
		return fmt.Sprintf("waiting for a worker on the queue %q; start one with tailrisk-cluster worker", c.options.Queue)
	}
	return ""
}

// withdraw stops the workers from going on with a job that was interrupted.
func (c *Cluster) withdraw(ctx context.Context, workflow string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), callTimeout)
	defer cancel()
	if err := c.client.TerminateWorkflow(ctx, workflow, "", "its run was interrupted"); err != nil && statusOf(err) != codes.NotFound {
		zerolog.Ctx(ctx).Warn().Err(err).Msgf("the workflow %s could not be stopped, and the workers may finish it", workflow)
	}
}
