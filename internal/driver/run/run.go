// Package run is what every engine sees of one solve: its limits, the optimality test, the best
// point so far, and how it ended. An engine's loop has this shape:
//
//	for r.Next() {
//		step()
//		if due() {
//			r.Check(point, scaling)
//		}
//	}
//
// Only this package sets the statuses that make a claim, and only on the judge's word.
package run

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/problem/judge"
)

// An Engine is a method with whatever it keeps between solves of related problems.
type Engine interface {
	// Solve iterates on p until r is done, or until it gives up through r.GiveUp. start is a point
	// of p, or nil for a cold start; it is not modified. Before it returns it has checked its last
	// point, if it took a step. An error is an *InputError, or the context's.
	Solve(r *Run, p *form.Problem, start *form.Point) error
}

// A Yield is asked now and then whether an engine should give up, so that another can take over.
// work is what the engine has done in this solve, in entries of matrices and vectors read.
type Yield func(work float64) bool

// A Reduction maps points and rays of the problem that the engines see to those of the user's.
type Reduction interface {
	// Reduced returns storage for a point of the reduced problem, which the Restore methods read.
	Reduced() *form.Point
	Restore(z *form.Point)
	RestoreInfeasibility(z *form.Point)
	RestoreUnboundedness(z *form.Point)
}

// Progress describes one optimality check.
type Progress struct {
	Method    Method
	Iteration int
	Elapsed   time.Duration
	Report    judge.Report
	Point     *form.Point
}

// A Run is the state of one solve. It can be reused for the next.
type Run struct {
	*Settings
	Context   context.Context
	Data      *form.Data
	Judge     *judge.Judge
	Reduction Reduction // or nil
	// Watch, unless nil, sees each checked x, and returns an error if the problem proves unfit.
	Watch func(x []float64) error
	// Fault is Watch's error, which ends the solve.
	Fault error

	Status     Status
	Message    string
	Warnings   []string
	Methods    []Method
	Iterations int
	Sweep      *SweepResult

	// Best is the best point so far, of the user's problem, or the last one under Plain.
	Best       *form.Point
	BestReport judge.Report
	// Last is the last point of a solve that a limit cut short, or nil. Going on from the best point
	// instead could repeat the same steps for ever.
	Last *form.Point
	// Continued says that the start is the Last of the solve before, and the problem the same.
	Continued bool
	// Ray holds the certificate of an infeasible status.
	Ray *form.Point

	Began, FirstStep time.Time

	candidate, spare *form.Point
	checked          bool
	progress         Progress
	shown            time.Duration // when the last was published
}

// New returns a run for solves of d.
func New(d *form.Data, s *Settings) *Run {
	return &Run{Settings: s, Data: d, Judge: judge.New(d, s.Tolerance), Best: d.NewPoint(), candidate: d.NewPoint()}
}

// Begin starts a solve.
func (r *Run) Begin(ctx context.Context, began time.Time) {
	*r = Run{Settings: r.Settings, Context: ctx, Data: r.Data, Judge: r.Judge, Methods: r.Methods[:0],
		Best: r.Best, candidate: r.candidate, spare: r.spare, Began: began}
	r.BestReport.Distance = math.Inf(1)
}

// Release makes sure that the next solve does not write to z, which may be its start.
func (r *Run) Release(z *form.Point) {
	for _, own := range [...]**form.Point{&r.Best, &r.candidate} {
		if *own == z {
			if r.spare == nil {
				r.spare = r.Data.NewPoint()
			}
			*own, r.spare = r.spare, z
		}
	}
}

// Enter records that a method takes over.
func (r *Run) Enter(m Method) {
	if len(r.Methods) == 0 || r.Methods[len(r.Methods)-1] != m {
		r.Methods = append(r.Methods, m)
	}
	r.Resume()
}

// Resume lets the solve go on after an engine gave up.
func (r *Run) Resume() {
	if r.GaveUp() {
		r.Status, r.Message = Running, ""
	}
}

// Next reports whether another iteration may start, and counts it.
func (r *Run) Next() bool {
	if r.Done() || r.Keeper != nil && !r.snapshot() {
		return false
	}
	if r.MaxIterations > 0 && r.Iterations >= r.MaxIterations {
		r.Status = IterationLimit
		return false
	}
	if r.FirstStep.IsZero() {
		r.FirstStep = time.Now()
	}
	r.Iterations++
	return true
}

// Done reports whether the solve has ended, by the context's wish among other things.
func (r *Run) Done() bool {
	if r.Status == Running {
		if err := r.Context.Err(); errors.Is(err, context.DeadlineExceeded) {
			r.Status = TimeLimit
		} else if err != nil {
			r.Status = Interrupted
		}
	}
	return r.Status != Running
}

// GiveUp ends an engine's work as Diverged or Stalled, unless the solve has ended already.
// Another engine may take over.
func (r *Run) GiveUp(status Status, message string) {
	if status != Diverged && status != Stalled {
		panic("run: an engine may only give up as diverged or stalled")
	}
	if !r.Done() {
		r.Status, r.Message = status, message
	}
}

// GaveUp reports whether the last engine gave up.
func (r *Run) GaveUp() bool { return r.Status == Stalled || r.Status == Diverged }

// Explain tells the logger, if there is one, of a choice and its reason. Its arguments are
// allocated either way, so it does not belong in an iteration.
func (r *Run) Explain(format string, args ...any) {
	if r.Logger != nil {
		r.Logger.InfoContext(r.Context, fmt.Sprintf(format, args...))
	}
}
