package sweep

// This file looks for certificates in the drift of the iterates.
//
// On an unbounded problem each order has a drift of its own, so permuted sweeps move along a ray with
// a noise that never fades. A second run therefore starts very far out along the drift. Its sweeps
// bring it back to the cone of rays, up to the same noise, which is nothing beside its length.

import (
	"math"
	"math/bits"
	"slices"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

const (
	// firstRay is the sweep of the first search for a certificate, and rayGrowth the ratio between later ones.
	firstRay  = 20
	rayGrowth = 1.25
	// A far run is tried from the sweep firstFarRun on, each time that the sweeps have quadrupled. It
	// takes a quarter as many, and so adds at most a third to a run that it cannot end.
	firstFarRun = 100
	// steadyDrift is the least share of x that it must have moved since the last search. Moving at a
	// constant speed from zero makes that a fifth.
	steadyDrift = 0.15
	// farOut is the length of the far run's start over that of x. The noise is then near its rounding.
	farOut = 1e14
	// farCheckGap is the sweeps between two tests of the far run.
	farCheckGap = 16
)

// seekRays tries the change since the last search as a certificate, unless the run is converging.
func (e *Engine) seekRays(task *engine.Task) (err error) {
	sweeps := e.state.sweeps
	if sweeps < e.nextRay {
		return nil
	}
	if !e.state.plain() && e.monitor.converging(sweeps) {
		e.nextRay = firstRay // which says that there is no anchor
		return nil
	}
	if e.nextRay > firstRay {
		task.CheckDrift(&e.anchor, &e.point, nil)
		if e.farRunDue() {
			err = e.searchFarOut(task, e.anchor.X, sweeps/4)
		}
	}
	e.anchor.CopyOn(e.state.pool, &e.point)
	e.nextRay = int(rayGrowth * float64(sweeps))
	return err
}

// farRunDue needs the drift in the anchor.
func (e *Engine) farRunDue() bool {
	powerOfFour := func(sweeps int) int { return bits.Len(uint(sweeps)) / 2 }
	now, before := e.state.sweeps, int(float64(e.nextRay)/rayGrowth)
	return now >= firstFarRun && powerOfFour(now) > powerOfFour(before) && kernels.MaxAbs(e.anchor.X) > steadyDrift*kernels.MaxAbs(e.point.X)
}

// seekLastRay is the search of a run that has stalled.
func (e *Engine) seekLastRay(task *engine.Task) error {
	kernels.Combine(e.anchor.X, 1, e.point.X, -1, e.anchor.X)
	return e.searchFarOut(task, e.anchor.X, e.state.sweeps/2)
}

// searchFarOut makes a far run, if the sweeps are permuted. It lends that the first β, since the dual
// error of an unbounded problem drives β down until the rows hardly act.
func (e *Engine) searchFarOut(task *engine.Task, drift []float64, sweeps int) error {
	s := e.state
	if !s.permutes() || !canRecede(&task.Problem.Theta, drift) || task.Done() {
		return nil
	}
	if e.tuner == nil || task.Beta != 0 || s.beta >= e.tuner.first {
		e.runFarOut(task, drift, sweeps)
		return nil
	}
	weight := slices.Clone(s.weight)
	kernels.Combine(s.weight, e.tuner.first/s.beta, weight, 0, weight)
	if err := s.Prepare(task.Context); err != nil {
		return err
	}
	e.runFarOut(task, drift, sweeps)
	copy(s.weight, weight)
	return s.Prepare(task.Context)
}

// canRecede reports whether the drift moves any variable towards a side on which it has no bound.
func canRecede(theta *form.Theta, drift []float64) bool {
	for j, v := range drift {
		if v > 0 && math.IsInf(theta.UB[j], 1) || v < 0 && math.IsInf(theta.LB[j], -1) {
			return true
		}
	}
	return false
}

// runFarOut sweeps from far along the drift, which it overwrites, and tests its points as rays.
func (e *Engine) runFarOut(task *engine.Task, drift []float64, sweeps int) {
	length := kernels.MaxAbs(drift)
	if e.far == nil {
		e.far = e.state.newState(e.state.pool)
	}
	reach := farOut * max(length, kernels.MaxAbs(e.point.X))
	kernels.Combine(drift, reach/length, drift, 0, drift)
	e.far.Load(drift, e.point.Lambda)
	e.far.Seed(task.Seed, 1)
	for e.far.sweeps < sweeps && !task.Done() {
		whole := e.far.Sweep(task.Context, true)
		if !whole {
			return
		}
		task.Spend(e.far.sweepWork())
		if e.far.sweeps%farCheckGap > 0 {
			continue
		}
		if kernels.MaxAbs(e.far.x) < steadyDrift*reach { // most of the drift was no ray
			return
		}
		task.CheckUnbounded(e.far.X(), nil)
	}
}
