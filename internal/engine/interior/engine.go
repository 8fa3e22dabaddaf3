// Package interior is a primal-dual interior-point method on the proximal augmented Lagrangian
// (Pougkakiotis and Gondzio, Comput. Optim. Appl. 78, 2021; Friedlander and Orban, Math. Program.
// Comput. 4, 2012). The proximal terms keep its system quasi-definite, whatever the rank of H and
// of the rows. An iteration costs one factorization and a few solves.
//
// It takes bounds and piecewise linear-quadratic terms, and always starts cold.
package interior

import (
	"github.com/blockqp/blockqp/internal/driver/run"
	"github.com/blockqp/blockqp/internal/engine/common/prepared"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

// Factorizations is about how many a solve takes, for pricing it.
const Factorizations = 15

const (
	// checkEvery is the longest pause between optimality checks.
	checkEvery = 8
	// nearGap is the complementarity, in units of the gap's tolerance, from which every iterate is
	// checked.
	nearGap = 3
)

// An Engine keeps its workspace between solves.
type Engine struct {
	scaled       *prepared.Problem
	path         *path
	point        *form.Point
	attemptState attemptState
}

// New returns an engine that works on the given set-up, which its caller keeps loaded.
func New(scaled *prepared.Problem) *Engine { return &Engine{scaled: scaled} }

// Solve implements run.Engine.
func (e *Engine) Solve(r *run.Run, _ *form.Problem, _ *form.Point) error {
	system, err := e.scaled.System(r, 0, Factorizations)
	if err != nil {
		return err
	}
	if e.path == nil || e.path.system != system {
		e.path, e.point = newPath(e.scaled.Problem, system), e.scaled.NewPoint()
	}
	e.path.Problem = e.scaled.Problem
	for s := aggressive; s < strategies && err == nil && !r.Done(); s = e.attemptState.strategy + 1 {
		if err = e.attempt(r, s); err == nil && e.attemptState.strategy == aggressive {
			err = e.searchRays(r)
		}
	}
	if err == nil {
		r.GiveUp(run.Stalled, "the interior-point steps stopped making progress; the tolerance may be below what rounding allows for this problem")
	}
	return err
}

// attempt follows the central path by one strategy, until the run is done or the path stalls.
func (e *Engine) attempt(r *run.Run, s strategy) error {
	t := e.path
	if err := t.start(r.Context, s); err != nil {
		return err
	}
	c := e.beginAttempt(r, s)
	defer r.Keep(nil)
	for !c.progress.stalled() && r.Next() {
		t.setRefinementTolerances(r.Tolerance)
		if err := t.iterate(r.Context); err != nil {
			return err
		}
		c.unchecked++
		if c.unchecked == checkEvery || t.complementarity <= nearGap*r.Tolerance.At(t.objectiveSize) {
			e.check(r)
			c.unchecked = 0
		} else if r.Watched() {
			t.export(e.point)
			r.Show(e.point, e.scaled.Scaling)
		}
		c.progress.note(t)
		if c.progress.idle > 1 {
			e.testStepAsRay(r)
		}
	}
	if c.unchecked > 0 {
		e.check(r)
	}
	return nil
}

func (e *Engine) check(r *run.Run) {
	e.path.export(e.point)
	r.Check(e.point, e.scaled.Scaling)
}

// testStepAsRay tests the last step as a certificate.
func (e *Engine) testStepAsRay(r *run.Run) {
	t, lambda := e.path, e.point.Lambda
	kernels.Combine(lambda, -1, t.step[t.N:t.rows], 0, t.step[t.N:t.rows])
	if !r.CheckInfeasible(lambda, e.scaled.Scaling) {
		r.CheckUnbounded(t.step[:t.N], e.scaled.Scaling)
	}
}
