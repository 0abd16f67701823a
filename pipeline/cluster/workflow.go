package cluster

import (
	"time"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"
)

// The names under which Temporal knows the workflow and its activity.
const workflowName, activityName = "tailrisk-job", "tailrisk-shards"

const (
	// An activity computes as many shards as take about activityTime, so that
	// quick shards do not each pay for a trip to the server.
	activityTime   = 4 * time.Second
	activityShards = 1024
	// runActivities is how many activities a workflow starts before it continues
	// as a new one. Each adds at most six events, and a history may have 51,200.
	runActivities = 4 * maxInFlight
	// A worker that is silent for heartbeatTimeout counts as lost.
	heartbeatTimeout  = 15 * time.Second
	heartbeatInterval = 3 * time.Second
	attempts          = 10
)

// span is the shards from First up to, but without, End.
type span struct{ First, End int }

func (s span) len() int { return s.End - s.First }

// spansOf joins ascending indices into spans.
func spansOf(indices []int) (spans []span) {
	for _, index := range indices {
		if last := len(spans) - 1; last >= 0 && spans[last].End == index {
			spans[last].End++
		} else {
			spans = append(spans, span{index, index + 1})
		}
	}
	return spans
}

// backlog is the workflow's argument, and all of its state.
type backlog struct {
	// Dir is the folder of the job's description and shards.
	Dir      string
	Spans    []span
	InFlight int
	// Pace is that of all activities so far.
	Pace pace
}

// assignment is an activity's argument.
type assignment struct {
	Dir    string
	Shards span
}

// pace is an activity's result: how many shards it computed, and in what time.
type pace struct {
	Shards int
	Time   time.Duration
}

// take removes the next activity's shards. It takes one until the pace is
// known, and fewer towards the end, so that the workers finish together.
func (b *backlog) take() span {
	count, left := 1, 0
	for _, s := range b.Spans {
		left += s.len()
	}
	if b.Pace.Shards > 0 {
		timely := activityTime / max(1, b.Pace.Time/time.Duration(b.Pace.Shards))
		count = max(1, min(int(min(timely, activityShards)), left/b.InFlight, b.Spans[0].len()))
	}
	taken := span{b.Spans[0].First, b.Spans[0].First + count}
	if b.Spans[0].First = taken.End; b.Spans[0].len() == 0 {
		b.Spans = b.Spans[1:]
	}
	return taken
}

// distribute is the workflow. An activity computes its shards in turn, so a bound on activities is one on shards in flight.
func distribute(ctx workflow.Context, b backlog) error {
	ctx = workflow.WithActivityOptions(ctx, workflow.ActivityOptions{
		HeartbeatTimeout:    heartbeatTimeout,
		StartToCloseTimeout: 30 * 24 * time.Hour, // Temporal demands one, but it is the heartbeat that finds a lost worker
		RetryPolicy:         &temporal.RetryPolicy{MaximumAttempts: attempts, MaximumInterval: 30 * time.Second},
	})
	var failure error
	finished, running := workflow.NewSelector(ctx), 0
	for started := 0; failure == nil; running-- {
		for ; running < b.InFlight && len(b.Spans) > 0 && started < runActivities; running, started = running+1, started+1 {
			finished.AddFuture(workflow.ExecuteActivity(ctx, activityName, assignment{b.Dir, b.take()}), func(result workflow.Future) {
				var p pace
				failure = result.Get(ctx, &p)
				b.Pace = pace{b.Pace.Shards + p.Shards, b.Pace.Time + p.Time}
			})
		}
		if running == 0 {
			break
		}
		finished.Select(ctx)
	}
	if failure == nil && len(b.Spans) > 0 {
		return workflow.NewContinueAsNewError(ctx, workflowName, b)
	}
	return failure
}
