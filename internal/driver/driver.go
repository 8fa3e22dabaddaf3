// Package driver drives a solve from the user's data to its outcome: it checks convexity, presolves,
// chooses the engines and hands over between them.
package driver

import (
	"context"
	"errors"
	"time"

	"github.com/blockqp/blockqp/internal/driver/run"
	"github.com/blockqp/blockqp/internal/engine/common/prepared"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/problem/presolve"
	"github.com/blockqp/blockqp/prox"
)

// A Driver holds a problem and all that is kept between its solves.
type Driver struct {
	Data     *form.Data
	Settings *run.Settings
	// Start is where the next solve starts, or nil for zero. Its W may be nil.
	Start *form.Point
	// GroupTerms holds, for each group of Data.Theta, its term before the bounds were joined to it.
	GroupTerms []prox.Term
	// Spent is the time of set-up since the last solve, which the next one counts as its own.
	Spent time.Duration
	// Loading is how long it took to check and copy the problem.
	Loading time.Duration

	run      *run.Run
	changed  bool        // Data, since the last solve
	last     *form.Point // where the last solve ended
	cutShort bool        // by a limit

	convexity convexity
	presolver presolve.Presolver
	scaled    prepared.Problem
	engines
}

// A Handle is a Driver that only this module can open. The public solver is defined on it.
type Handle struct{ driver Driver }

// Open returns the driver in h.
func Open(h *Handle) *Driver { return &h.driver }

// Changed records that Data was modified.
func (d *Driver) Changed() { d.changed = true }

// Solve runs to the end, and returns the run, which is valid until the next solve.
func (d *Driver) Solve(ctx context.Context) (*run.Run, error) {
	began := time.Now().Add(-d.Spent)
	d.Spent = 0
	if deadline, ok := d.deadline(ctx, began); ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, deadline)
		defer cancel()
	}
	d.Data.Pool.Attach(ctx)
	defer d.Data.Pool.Stop()

	r, worthChecking := d.begin(ctx, began)
	err := d.work(r, worthChecking)
	if err != nil && !(errors.Is(err, ctx.Err()) && r.Done()) {
		return nil, err
	}
	d.finish(r)
	if r.Fault != nil {
		d.Start = nil
		return nil, d.blameH(r.Fault)
	}
	return r, nil
}

// Winding down a solve means finishing the pass in hand, and testing and copying the last point. That
// takes up to windDown times as long as loading a sparse problem did, and at most windDownPerEntry
// for each entry. It goes unnoticed unless there are more than slowToWindDown of them.
const (
	windDown         = 10
	windDownPerEntry = 150 * time.Nanosecond
	slowToWindDown   = 1 << 20
)

// deadline returns when to start winding down so as to be done by the caller's limits, unless ctx
// ends at that time by itself.
func (d *Driver) deadline(ctx context.Context, began time.Time) (deadline time.Time, needed bool) {
	deadline, limited := ctx.Deadline()
	if limit := d.Settings.TimeLimit; limit > 0 && (!limited || began.Add(limit).Before(deadline)) {
		deadline, limited, needed = began.Add(limit), true, true
	}
	if size := bulk(&d.Data.Problem); limited && size > slowToWindDown {
		return deadline.Add(-min(windDown*d.Loading, windDownPerEntry*time.Duration(size))), true
	}
	return deadline, needed
}

// begin readies the run, and reports whether the start may be a solution already.
func (d *Driver) begin(ctx context.Context, began time.Time) (r *run.Run, worthChecking bool) {
	worthChecking = d.Start != nil && !d.Settings.Sweep.Plain && (!d.changed || d.Start != d.last)
	if d.run == nil {
		d.run = run.New(d.Data, d.Settings)
	} else if d.changed {
		d.run.Judge.Refresh()
	}
	continued := d.cutShort && !d.changed && d.Start == d.last
	d.changed = false
	d.run.Release(d.Start)
	d.run.Begin(ctx, began)
	d.run.Continued = continued
	if d.Settings.Method != run.Auto {
		d.run.Enter(d.Settings.Method)
	}
	return d.run, worthChecking
}

func (d *Driver) work(r *run.Run, worthChecking bool) error {
	if err := checkSuitability(r.Settings, &d.Data.Problem); err != nil {
		return err
	}
	if r.Keeper == nil && r.Done() { // a checkpoint is taken up even so, lest it be replaced by nothing
		return nil
	}
	if err := d.CheckConvex(r.Context); err != nil {
		return err
	}
	r.Watch = d.convexity.watch
	if message := run.CrossedBounds(d.Data); message != "" {
		r.Status, r.Message = run.PrimalInfeasible, message
		return nil
	}
	if err := d.restore(r); err != nil {
		return err
	}
	if worthChecking && !r.Checked() && !refusesRows(r.Method, d.Data) {
		r.CheckOwn(d.Start)
	}
	if r.Done() {
		return nil
	}
	return d.dispatch(r)
}

// refusesRows reports whether the method's engine is going to refuse the problem for its rows.
func refusesRows(m run.Method, d *form.Data) bool {
	return d.M.Rows > 0 && (m == run.BCD || m == run.RPBCD || m == run.BCPG || m == run.Coordinate)
}

// finish makes sure that there is a point and a message, and sets the start of the next solve.
func (d *Driver) finish(r *run.Run) {
	if status := r.Status; !r.Checked() {
		r.CheckOwn(d.startOrZero())
		if d.convexity.of != d.Data.H {
			r.Status = status // a stationary point is no solution until H is known to be convex
		}
	}
	r.Warnings = append(r.Warnings, d.convexity.warnings...)
	if r.Message == "" {
		r.Message = limitMessages[r.Status]
	}
	if r.Status == run.PrimalInfeasible || r.Status == run.DualInfeasible || r.Status == run.Diverged {
		d.Start = nil
		return
	}
	d.last, d.cutShort = r.Best, r.Status != run.Solved && r.Last != nil
	if d.cutShort {
		d.last = r.Last
	}
	d.Start = d.last
}

var limitMessages = [run.Stalled + 1]string{
	run.IterationLimit: "the iteration limit came before the tolerance; this is the best point seen",
	run.TimeLimit:      "the time limit came before the tolerance; this is the best point seen",
	run.Interrupted:    "the solve was interrupted; this is the best point seen",
}

func (d *Driver) startOrZero() *form.Point {
	if d.Start != nil {
		return d.Start
	}
	return &form.Point{X: make([]float64, d.Data.N), Lambda: make([]float64, d.Data.M.Rows)}
}
