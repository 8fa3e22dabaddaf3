// Package coordinate minimizes ½xᵀHx + gᵀx + ½‖Fx − y‖² + θ(x), a problem without rows, by
// coordinate descent on working sets (Bertrand et al., "Beyond L1", NeurIPS 2022).
//
// A round takes the whole gradient on all cores, picks the variables that are free to move or most
// want to, and descends on those alone. Sweeps run in a fresh random order, which is far faster
// than a fixed one when columns share a common component (Lee and Wright, IMA J. Numer. Anal. 39,
// 2019). When they slow down, Newton steps on the current face finish the work, or
// extrapolation if there are groups. An iteration is one sweep, or under extrapolation one each way.
package coordinate

import (
	"github.com/blockqp/blockqp/internal/driver/run"
	"github.com/blockqp/blockqp/internal/problem/form"
)

// largestSuitableGroup bounds the groups of a problem that suits. A group takes gradient steps, so
// a large one gains nothing from this method.
const largestSuitableGroup = 256

// An Engine keeps the columns' norms, the Gram matrix and its factor while the matrices stay.
type Engine struct {
	// Budget bounds the counted work of a solve, in passes over the entries. The engine gives up
	// once it is spent, or when the observed rate shows that it will be. Zero means no bound.
	Budget float64

	matrices form.Matrices
	state    state
	set      workingSet
	descent  descent
	pace     pace
}

// New returns an engine without a budget.
func New() *Engine { return &Engine{} }

// Suits reports whether the engine takes p and is worth trying on it.
func Suits(p *form.Problem) bool {
	for _, g := range p.Theta.Groups {
		if g.Separable == nil && g.Hi-g.Lo > largestSuitableGroup {
			return false
		}
	}
	return refusal(p) == nil
}

func refusal(p *form.Problem) error {
	switch {
	case p.M.Rows > 0:
		return &run.InputError{Field: "Method", Reason: "coordinate descent takes no rows in A or C; use auto"}
	case !p.Matrices().HasEntries():
		return &run.InputError{Field: "Method", Reason: "coordinate descent needs the entries of H and F, not an operator; use auto"}
	}
	return nil
}

// Solve implements run.Engine.
func (e *Engine) Solve(r *run.Run, p *form.Problem, start *form.Point) error {
	if err := refusal(p); err != nil {
		return err
	}
	if err := e.begin(r, p, start); err != nil {
		return err
	}
	s := &e.state
	for s.measure(); !e.finished(r); s.measure() {
		if err := e.set.choose(r); err != nil {
			s.check(r)
			return err
		}
		e.descent.run(r, s.goal(e.set.isWhole()))
		if r.Context.Err() != nil {
			r.Check(&form.Point{X: s.x}, nil) // and no further pass, as time is up
			return r.Context.Err()
		}
		s.differentiate()
	}
	return nil
}

func (e *Engine) begin(r *run.Run, p *form.Problem, start *form.Point) error {
	if e.matrices != p.Matrices() {
		e.matrices, e.pace = form.Matrices{}, pace{}
		e.state.reset(p, &e.pace)
		if err := e.set.reset(r, &e.state); err != nil {
			return err
		}
		e.descent.reset(&e.set, &e.pace)
		e.matrices = p.Matrices()
	}
	e.pace.begin(p, e.Budget)
	e.state.begin(p, r.Tolerance, start)
	e.descent.begin(r.Seed)
	return nil
}

// finished ends a round. It asks for the optimality test only if the point should pass, or is the
// last one.
func (e *Engine) finished(r *run.Run) bool {
	s := &e.state
	reason := e.pace.review(&s.estimate)
	promising := s.distance*s.underestimate <= 1
	if promising || reason != "" || r.Done() {
		if report := s.check(r); promising && !report.Passed() {
			s.correctEstimate(report.Distance)
		}
	} else if r.Watched() {
		r.Show(&form.Point{X: s.x}, nil)
	}
	if !r.Done() && (reason != "" || e.pace.suspectsRay()) {
		e.lookForRay(r)
	}
	if reason != "" {
		r.GiveUp(run.Stalled, reason)
	}
	return r.Done()
}

// lookForRay tries the last round's step, and then the point itself, which may have run far out.
func (e *Engine) lookForRay(r *run.Run) {
	if !r.CheckUnbounded(e.set.lastStep(), nil) && !r.CheckUnbounded(e.state.x, nil) && !r.Checked() {
		e.state.check(r)
	}
}
