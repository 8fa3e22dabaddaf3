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
	"slices"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/problem/form"
)

// A solve is predicted to take a few passes, since the working sets are small. A group of more than
// smallGroup variables takes gradient steps, and so gains nothing from this method.
const (
	usualPasses, gradientPasses = 15, 37_500
	smallGroup                  = 256
)

var (
	errRows     = &engine.InputError{Field: "Method", Reason: "coordinate descent takes no rows in A or C; use auto"}
	errOperator = &engine.InputError{Field: "Method", Reason: "coordinate descent needs the entries of H and F, not an operator; use auto"}
)

// An Engine keeps the columns' norms, the Gram matrix and its factor while the matrices stay. The
// zero value is ready for use.
type Engine struct {
	matrices form.Matrices
	state    state
	set      workingSet
	descent  descent
	work     workCounter
}

// Accepts implements engine.Engine.
func (e *Engine) Accepts(p *form.Problem, s *engine.Settings) error {
	switch {
	case p.M.Rows > 0:
		return errRows
	case !p.Matrices().HasEntries():
		return errOperator
	}
	return engine.RefuseADMMOptions(p, s, engine.AutoInner)
}

// Cost implements engine.Engine.
func (e *Engine) Cost(task *engine.Task, _ float64) (engine.Cost, error) {
	passes := float64(usualPasses)
	if slices.ContainsFunc(task.Problem.Theta.Groups, func(g form.Group) bool { return g.Separable == nil && g.Hi-g.Lo > smallGroup }) {
		passes = gradientPasses
	}
	cost := engine.CostWithoutFactor(engine.Coordinate, task.Problem, passes)
	cost.Bytes += mostDenseBytes(task)
	return cost, nil
}

// Solve implements engine.Engine. It gives up once the observed rate shows that the budget will not do.
func (e *Engine) Solve(task *engine.Task) error {
	if err := e.begin(task, task.Problem, task.Start); err != nil {
		return err
	}
	defer func() { task.Budget.Spent = e.work.spent }()
	s := &e.state
	for e.review(task); !task.Done(); e.review(task) {
		if err := e.set.choose(task); err != nil {
			s.check(task)
			return err
		}
		e.descent.run(task, s.goal(e.set.isWhole()))
		if task.Context.Err() != nil {
			task.Check(&form.Point{X: s.x}, nil) // and no further pass, as time is up
			return task.Context.Err()
		}
		s.differentiate()
	}
	return nil
}

func (e *Engine) begin(task *engine.Task, p *form.Problem, start *form.Point) error {
	if e.matrices != p.Matrices() {
		e.matrices, e.work = form.Matrices{}, workCounter{}
		e.state.reset(p, &e.work)
		if err := e.set.reset(task, &e.state); err != nil {
			return err
		}
		e.descent.reset(&e.set, &e.work)
		e.matrices = p.Matrices()
	}
	e.work.begin(p, task.Budget.Work)
	e.state.begin(p, task.Tolerance, start)
	e.descent.begin(task.Seed)
	return nil
}

// review ends a round. It asks for the optimality test only if the point should pass, or is the
// last one.
func (e *Engine) review(task *engine.Task) {
	s := &e.state
	s.measure()
	reason := e.work.review(&s.estimate)
	promising := s.distance*s.underestimate <= 1
	if promising || reason != "" || task.Done() {
		report := s.check(task)
		if promising && !report.Passed() {
			s.correctEstimate(report.Distance)
		}
	} else if task.Watched() {
		task.Show(&form.Point{X: s.x}, nil)
	}
	if !task.Done() && (reason != "" || e.work.suspectsRay()) {
		e.lookForRay(task)
	}
	if reason != "" {
		task.GiveUp(engine.Stalled, reason)
	}
}

// lookForRay tries the last round's step, and then the point itself, which may have run far out.
func (e *Engine) lookForRay(task *engine.Task) {
	task.CheckUnbounded(e.set.lastStep(), nil)
	task.CheckUnbounded(e.state.x, nil)
	if !task.Done() && !task.Checked() {
		e.state.check(task)
	}
}
