package driver

import (
	"context"
	"time"

	"github.com/blockqp/blockqp/internal/engine"
)

// Winding down a solve means finishing the pass in hand, and testing and copying the last point. That
// takes up to windDown times as long as loading a sparse problem did, and at most windDownPerEntry
// for each entry. It goes unnoticed unless there are more than slowToWindDown entries. A solve that
// follows another finds its set-up done, and needs only the time of windDownTests tests of a point.
// Half of the time is always left for work.
const (
	windDown         = 10
	windDownPerEntry = 150 * time.Nanosecond
	windDownTests    = 4
	slowToWindDown   = 1 << 20
)

// deadline returns when to start winding down so as to be done by the caller's limits, unless ctx
// ends at that time by itself.
func (d *Driver) deadline(ctx context.Context, began time.Time) (deadline time.Time, needed bool) {
	deadline, limited := ctx.Deadline()
	if limit := d.Settings.TimeLimit; limit > 0 && (!limited || began.Add(limit).Before(deadline)) {
		deadline, limited, needed = began.Add(limit), true, true
	}
	if size := engine.Pass(&d.Data.Problem); limited && size > slowToWindDown {
		margin := min(windDown*d.Loading, windDownPerEntry*time.Duration(size), deadline.Sub(began)/2)
		if d.run != nil && d.run.TestTime > 0 {
			margin = min(margin, windDownTests*d.run.TestTime)
		}
		return deadline.Add(-max(margin, 0)), true
	}
	return deadline, needed
}

// timerWorthwhile is the size of problem from which a timer costs less than reading the clock at each
// poll. Setting one wakes another thread, which takes as long as a small re-solve.
const timerWorthwhile = 1 << 14

func (d *Driver) withDeadline(ctx context.Context, deadline time.Time) (context.Context, context.CancelFunc) {
	if engine.Pass(&d.Data.Problem) >= timerWorthwhile {
		return context.WithDeadline(ctx, deadline)
	}
	return &polledDeadline{ctx, deadline}, func() {}
}

// A polledDeadline shows only in Err, and not in Done, on which nothing in a solve waits.
type polledDeadline struct {
	context.Context
	deadline time.Time
}

func (c *polledDeadline) Deadline() (time.Time, bool) { return c.deadline, true }

func (c *polledDeadline) Err() error {
	if time.Until(c.deadline) <= 0 {
		return context.DeadlineExceeded
	}
	return c.Context.Err()
}
