// Package split is two-block ADMM on a rewritten problem: one block holds everything smooth, and
// the other θ, the bounds and the rows' ranges. It runs in Douglas-Rachford form, on the scaled
// problem, with an adaptive β, acceleration and polishing. It takes every problem.
package split

import (
	"errors"
	"math"

	"github.com/blockqp/blockqp/internal/driver/run"
	"github.com/blockqp/blockqp/internal/engine/common/inner"
	"github.com/blockqp/blockqp/internal/engine/common/kkt"
	"github.com/blockqp/blockqp/internal/engine/common/prepared"
	"github.com/blockqp/blockqp/internal/engine/polish"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

// Factorizations is about how many a solve takes, for pricing it.
const Factorizations = 8

// cgReduction is the factor by which each inner solve by CG cuts the residual of the last x. As
// that residual shrinks with the steps, so do the errors.
const cgReduction = 0.2

// An Engine keeps its factor and its β between solves.
type Engine struct {
	// Inner is how to take the smooth step: Cholesky, CG or Linearized.
	Inner run.Inner
	// Yield may be nil.
	Yield run.Yield

	scaled   *prepared.Problem
	made     madeFor
	system   *kkt.System // nil without a factor
	version  int         // of the system when it held this engine's factor
	polisher *polish.Polisher

	iteration   *iteration
	accelerator *accelerator
	beta        float64

	point, earlier, lastAdapted *form.Point // now, at the last check, and at the last look at β
	rowChange                   []float64
	changePass                  func(lo, hi int) par.Tally
	schedule
}

type madeFor struct {
	problem *form.Problem
	inner   run.Inner
}

// New returns an engine that works on the given set-up, which its caller keeps loaded.
func New(scaled *prepared.Problem) *Engine { return &Engine{scaled: scaled, beta: startBeta} }

// Solve implements run.Engine.
func (e *Engine) Solve(r *run.Run, _ *form.Problem, start *form.Point) error {
	if err := e.setUp(r); err != nil {
		return err
	}
	if err := e.begin(r, start); err != nil || r.Done() {
		return err
	}
	it := e.iteration
	for r.Next() {
		e.steps++
		it.apply()
		if e.steps >= e.nextCheck || e.accelerator.wantsRestart() {
			restarted, err := e.review(r)
			if err != nil {
				return err
			} else if restarted {
				continue
			}
		}
		e.accelerator.step(it.v, it.next)
		it.v, it.next = it.next, it.v
	}
	if e.steps > 0 && !r.Concluded() && !r.GaveUp() {
		e.check(r)
	}
	return nil
}

// setUp readies what polishing needs. The rest waits for setUpIteration, since a warm start often
// ends with the polish.
func (e *Engine) setUp(r *run.Run) (err error) {
	p := e.scaled.Problem
	if e.made == (madeFor{p, e.Inner}) {
		return nil
	}
	e.system, e.polisher, e.iteration = nil, nil, nil
	if e.Inner == run.Cholesky {
		e.system, err = e.scaled.System(r, 0, Factorizations)
		if err != nil {
			return err
		}
	}
	e.point, e.made = p.NewPoint(), madeFor{p, e.Inner}
	return nil
}

func (e *Engine) setUpIteration() {
	p := e.scaled.Problem
	var solver inner.Solver
	switch e.Inner {
	case run.CG:
		solver = inner.NewCG(p.Pool, p.Matrices())
	case run.Linearized:
		solver = inner.NewLinearized(p.Pool, p.Matrices(), inner.Jacobi)
	default:
		solver = inner.OnSystem(e.system)
	}
	e.iteration = newIteration(p, solver, e.Inner == run.Linearized)
	e.accelerator = newAccelerator(p.Pool, len(e.iteration.v), e.Inner)
	e.earlier, e.lastAdapted = p.NewPoint(), p.NewPoint()
	e.rowChange, e.changePass = make([]float64, p.M.Rows), e.changeChunk
}

// begin loads the start. From a warm one it first tries the active set.
func (e *Engine) begin(r *run.Run, start *form.Point) error {
	e.schedule = schedule{nextCheck: checkEvery, nextAdaptation: 2 * checkEvery, bestDistance: math.Inf(1)}
	e.nextPolish = checkEvery + e.factorCost()
	e.point.Clear()
	if start == nil {
		e.beta = startBeta
	} else {
		e.scaled.Scaling.Scale(e.point, start)
	}
	if start != nil && !r.Continued {
		if err := e.polish(r); err != nil || r.Done() {
			return err
		}
	}
	if e.yields(r) {
		return nil
	}
	if e.iteration == nil {
		e.setUpIteration()
	}
	it := e.iteration
	kernels.Combine(it.cost, -1, it.G, 0, it.G)
	it.F.AddMulT(it.cost, 1, it.Y)
	e.smooth = it.M.Rows == 0 && it.Theta.AllFree()
	if e.smooth {
		e.nextCheck = 1
	}
	it.reduction = e.innerReduction()
	if r.Beta > 0 {
		e.beta, e.nextAdaptation = r.Beta, math.MaxInt
	}
	e.earlier.CopyFrom(e.point)
	e.lastAdapted.CopyFrom(e.point)
	e.accelerator.begin()
	return e.changeBeta(r, e.beta)
}

// changeBeta continues from the point with new penalties.
func (e *Engine) changeBeta(r *run.Run, beta float64) error {
	it, metric := e.iteration, e.accelerator.metric
	e.setPenalties(beta)
	if err := e.prepare(r); err != nil {
		return err
	}
	for c, penalty := range it.penalty {
		metric[c] = math.Sqrt(penalty)
	}
	if linearized, ok := it.inner.(*inner.Linearized); ok {
		for j, step := range linearized.Step {
			metric[it.both+j] = math.Sqrt(0.5 / step) // stands in for P − S
		}
	}
	it.load(e.point)
	e.restart(r)
	return nil
}

func (e *Engine) restart(r *run.Run) {
	e.accelerator.restart()
	e.iteration.gamma = r.Gamma
	if r.Gamma == 0 {
		e.iteration.gamma = e.accelerator.gamma()
	}
}

func (e *Engine) prepare(r *run.Run) error {
	it := e.iteration
	err := it.inner.Prepare(r.Context, it.penalty[:it.N], it.penalty[it.N:])
	if e.system != nil {
		e.version = e.system.Version
	}
	if errors.Is(err, inner.ErrSingular) { // with a positive shift, only overflow can make it so
		r.GiveUp(run.Diverged, overflowMessage)
		return nil
	}
	return err
}
