package cluster

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"
	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/converter"
	"go.temporal.io/sdk/testsuite"
	"go.temporal.io/sdk/workflow"
	"pgregory.net/rapid"
)

// simulate runs the workflow in the SDK's test environment, and follows it when it continues as a new one.
func simulate(t *testing.T, b backlog, compute func(context.Context, assignment) (pace, error)) (runs int, err error) {
	var suite testsuite.WorkflowTestSuite
	suite.SetLogger(sdkLog{new(zerolog.Nop())})
	for runs = 1; ; runs++ {
		env := suite.NewTestWorkflowEnvironment().SetTestTimeout(time.Minute)
		env.RegisterWorkflowWithOptions(distribute, workflow.RegisterOptions{Name: workflowName})
		env.RegisterActivityWithOptions(compute, activity.RegisterOptions{Name: activityName})
		env.ExecuteWorkflow(workflowName, b)
		next, continues := errors.AsType[*workflow.ContinueAsNewError](env.GetWorkflowError())
		if !continues {
			return runs, env.GetWorkflowError()
		}
		if err := converter.GetDefaultDataConverter().FromPayloads(next.Input, &b); err != nil {
			t.Fatal(err)
		}
	}
}

func (s span) indices() (indices []int) {
	for index := s.First; index < s.End; index++ {
		indices = append(indices, index)
	}
	return indices
}

func TestABacklogHandsOutEachMissingShardOnce(t *testing.T) {
	for seed := range 300 {
		missing := rapid.SliceOfDistinct(rapid.IntRange(0, 60), rapid.ID).Example(seed)
		slices.Sort(missing)
		b := backlog{Spans: spansOf(missing), InFlight: 1 + seed%4, Pace: pace{seed % 3, time.Duration(seed%7) * time.Second}}
		var got []int
		for len(b.Spans) > 0 && len(got) <= len(missing) {
			got = append(got, b.take().indices()...)
		}
		if !slices.Equal(got, missing) {
			t.Fatalf("of %v it handed out %v", missing, got)
		}
	}
}

func TestWorkflowBoundsItsActivities(t *testing.T) {
	for _, c := range []struct {
		name                    string
		shards                  int
		each                    time.Duration
		fewest, most, workflows int
	}{
		{"quick shards share activities", 50_000, 100 * time.Millisecond, 50_000 / 40, 50_000/40 + 100, 1},
		{"slow shards outlast one history", runActivities + 5, time.Minute, runActivities + 5, runActivities + 5, 2},
	} {
		t.Run(c.name, func(t *testing.T) {
			const inFlight = 8
			var mutex sync.Mutex
			var done []int
			var activities, running, peak int
			all := span{0, c.shards}
			workflows, err := simulate(t, backlog{Spans: []span{all}, InFlight: inFlight}, func(_ context.Context, a assignment) (pace, error) {
				mutex.Lock()
				activities, running, peak, done = activities+1, running+1, max(peak, running+1), append(done, a.Shards.indices()...)
				mutex.Unlock()
				time.Sleep(time.Millisecond)
				mutex.Lock()
				running--
				mutex.Unlock()
				return pace{a.Shards.len(), time.Duration(a.Shards.len()) * c.each}, nil
			})
			if slices.Sort(done); err != nil || !slices.Equal(done, all.indices()) {
				t.Fatalf("%d of %d shards were computed: %v", len(done), c.shards, err)
			}
			if activities < c.fewest || activities > c.most || workflows != c.workflows || peak > inFlight || peak < 2 {
				t.Errorf("there were %d activities in %d workflows, and %d at once", activities, workflows, peak)
			}
		})
	}
}

func TestOnlyAFailureThatMayPassIsTriedAgain(t *testing.T) {
	for want, c := range map[string]struct {
		prepare  func(*rig)
		attempts int
	}{
		"prices.csv is not as it was": {func(r *rig) { r.writePrices(2) }, 1},
		"cannot write in":             {func(r *rig) { r.block("00000000.shard") }, attempts},
	} {
		r, worker, tries := newRig(t), new(bench), 0
		r.describe(r.job("risk"))
		c.prepare(r)
		_, err := simulate(t, backlog{Dir: r.store.Dir, Spans: []span{{0, 3}}, InFlight: 1}, func(ctx context.Context, a assignment) (pace, error) {
			tries++
			return worker.activity(ctx, a)
		})
		if err = verdict(err); err == nil || !strings.Contains(err.Error(), want) || tries != c.attempts || isBadInput(err) != (tries == 1) {
			t.Errorf("after %d attempts the error is %#v; want %d and %q", tries, err, c.attempts, want)
		}
	}
}
