package pipeline

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tailrisk/tailrisk/data/results"
)

// cores has room for one token a worker. All stages draw on it, so a slow
// method gets the cores that the quick ones leave.
type cores chan struct{}

// crew is one stage's work on one batch.
type crew struct {
	ctx   context.Context
	cores cores
	start time.Time
	busy  atomic.Int64
}

// work runs a task on a core, and returns how long it and its helpers were busy.
// If the context ends, the task may have skipped work, and the error says so.
func (c cores) work(ctx context.Context, stage string, task func(*crew)) (results.Timing, error) {
	team := &crew{ctx: ctx, cores: c, start: time.Now()}
	team.enter()
	task(team)
	team.leave()
	return results.Timing{Stage: stage, Seconds: time.Duration(team.busy.Load()).Seconds()}, ctx.Err()
}

func (c *crew) enter() { c.enterUnless(nil) }

// enterUnless waits for a core, and gives up if finished is closed first.
func (c *crew) enterUnless(finished <-chan struct{}) bool {
	select {
	case c.cores <- struct{}{}:
		c.busy.Add(-int64(time.Since(c.start)))
		return true
	case <-finished:
		return false
	}
}

func (c *crew) leave() {
	c.busy.Add(int64(time.Since(c.start)))
	<-c.cores
}

// each calls do for 0 to count − 1, on the caller's core and on any that fall
// idle meanwhile. Calls may nest.
func (c *crew) each(count int, do func(i int)) {
	var next atomic.Int64
	var helped atomic.Bool
	var helpers sync.WaitGroup
	finished := make(chan struct{})
	var drain func()
	drain = func() {
		if int(next.Load())+1 < count && cap(c.cores) > 1 && c.ctx.Err() == nil {
			helpers.Go(func() {
				if c.enterUnless(finished) {
					helped.Store(true)
					drain()
					c.leave()
				}
			})
		}
		for i := int(next.Add(1)) - 1; i < count && c.ctx.Err() == nil; i = int(next.Add(1)) - 1 {
			do(i)
		}
	}
	drain()
	if close(finished); helped.Load() { // the helpers may take a while, and another stage can use this core
		c.leave()
		defer c.enter()
	}
	helpers.Wait()
}
