package sweep

// This file drives the sweep to a solution.

import (
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/driver/run"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/problem/judge"
	"github.com/blockqp/blockqp/kernels"
)

const (
	// maxCheckGap bounds the sweeps between two tests. Below it the gap is the root of the sweeps so
	// far, which balances the cost of the tests against that of noticing late.
	maxCheckGap = 32
	// firstRay is the sweep of the first search for a certificate, and rayGrowth the ratio between later ones.
	firstRay  = 20
	rayGrowth = 1.25
)

// An Engine runs the sweep methods. It keeps its blocks, factors and penalties for as long as the
// problem keeps its matrices and its shape.
type Engine struct {
	matrices form.Matrices
	shape    []role
	state    *State
	tuner    *tuner       // nil if the penalties are in the user's units
	shrinker *shrinker    // nil if no variable can be skipped
	anderson *accelerator // nil until it is needed

	point, anchor form.Point // under test, and at the last search for a certificate

	watch              watch
	accelerating       bool
	checked            int // the sweep of the last test
	nextCheck, nextRay int
}

// New returns an engine that has seen no problem.
func New() *Engine { return &Engine{} }

// Solve implements run.Engine.
func (e *Engine) Solve(r *run.Run, p *form.Problem, start *form.Point) error {
	if err := e.setUp(r, p); err != nil {
		e.state = nil
		return err
	}
	s := e.begin(r, start)
	e.keep(r)
	defer e.describe(r, s)
	for r.Next() {
		if !s.Sweep(r.Context, s.permutes()) {
			return e.abandon(r)
		}
		if s.sweeps >= e.nextCheck || r.Iterations == r.MaxIterations {
			if err := e.review(r); err != nil {
				e.state = nil
				return err
			}
		}
		if e.accelerating && s.sweeps >= unaccelerated && !r.Done() && r.Iterations != r.MaxIterations {
			e.accelerate()
		}
	}
	if r.Status == run.TimeLimit || r.Status == run.Interrupted {
		e.checkLast(r)
	}
	return nil
}

func (e *Engine) setUp(r *run.Run, p *form.Problem) error {
	shape := shapeOf(p)
	if e.state != nil && e.matrices == p.Matrices() && slices.Equal(e.shape, shape) {
		e.state.problem = p
		return e.state.resume(r.Context)
	}
	*e = Engine{matrices: p.Matrices(), shape: shape}
	pl, err := NewPlan(r.Context, p, r.Data.Blocks, r.Settings)
	if err != nil {
		return err
	}
	if p.M.Rows > 0 && !pl.inUserUnits() {
		e.tuner = newTuner(pl)
	}
	e.state = pl.newState(p.Pool)
	e.shrinker = newShrinker(e.state)
	e.point = form.Point{X: e.state.x, Lambda: make([]float64, p.M.Rows)}
	e.anchor = form.Point{X: make([]float64, p.N), Lambda: make([]float64, p.M.Rows)}
	r.Explain("sweep: %d blocks", pl.Blocks())
	return pl.Prepare(r.Context)
}

func (e *Engine) begin(r *run.Run, start *form.Point) *State {
	s := e.state
	if start == nil {
		start = &form.Point{}
	}
	s.Load(start.X, start.Lambda)
	s.Seed(r.Seed, 0)
	e.watch, e.checked = watch{}, 0
	e.watch.resetRecords(0)
	e.accelerating, e.nextCheck, e.nextRay = !s.plain() && !s.permutes(), 1, firstRay
	e.forgetHistory()
	if e.tuner != nil {
		e.tuner.restart()
	}
	if e.shrinker != nil {
		e.shrinker.primed = false
	}
	return s
}

// abandon ends a run in the middle of a sweep, which is not counted.
func (e *Engine) abandon(r *run.Run) error {
	r.Iterations--
	r.Done()
	e.checkLast(r)
	return nil
}

// checkLast tests the point at which a run was stopped, unless it has been, or Plain wants a whole sweep.
func (e *Engine) checkLast(r *run.Run) {
	if !r.Checked() || !e.state.plain() && e.state.sweeps != e.checked {
		e.check(r)
	}
}

func (e *Engine) check(r *run.Run) judge.Report {
	e.checked = e.state.sweeps
	e.state.Multipliers(e.point.Lambda)
	return r.Check(&e.point, nil)
}

// review tests the iterate, and acts on what it sees.
func (e *Engine) review(r *run.Run) error {
	s := e.state
	report := e.check(r)
	e.nextCheck = s.sweeps + 1
	if r.Done() {
		return nil
	}
	if !s.finite() {
		r.GiveUp(run.Diverged, s.divergedMessage())
	}
	if s.plain() && r.Tolerance == (judge.Tolerance{}) && r.MaxIterations > 0 {
		return nil // a fixed number of sweeps was asked for
	}
	e.seekRays(r)
	e.judgeProgress(r, &report)
	if r.Done() || s.plain() {
		return nil
	}
	return e.adapt(r, &report)
}

// adapt chooses the skipped variables, the time of the next test and the penalties.
func (e *Engine) adapt(r *run.Run, report *judge.Report) error {
	s := e.state
	if e.shrinker != nil {
		e.shrinker.choose()
	}
	e.nextCheck = s.sweeps + int(math.Sqrt(float64(min(s.sweeps, maxCheckGap*maxCheckGap)*s.thinning())))
	if e.tuner == nil || r.Beta != 0 || !e.tuner.observe(s, report) {
		return nil
	}
	e.forgetHistory()
	err := s.reweigh(r.Context)
	if e.shrinker != nil {
		e.shrinker.remember()
	}
	return err
}

// seekRays tries the change since the last search as a certificate.
func (e *Engine) seekRays(r *run.Run) {
	sweeps := e.state.sweeps
	if sweeps < e.nextRay {
		return
	}
	if e.nextRay > firstRay {
		kernels.Combine(e.anchor.X, 1, e.point.X, -1, e.anchor.X)
		kernels.Combine(e.anchor.Lambda, 1, e.point.Lambda, -1, e.anchor.Lambda)
		_ = r.CheckInfeasible(e.anchor.Lambda, nil) || r.CheckUnbounded(e.anchor.X, nil)
	}
	e.anchor.CopyFrom(&e.point)
	e.nextRay = int(rayGrowth * float64(sweeps))
}

func (e *Engine) judgeProgress(r *run.Run, report *judge.Report) {
	s := e.state
	switch diverged, stalled := e.watch.observe(s.sweeps, report); {
	case diverged:
		r.GiveUp(run.Diverged, s.divergedMessage())
	case stalled && e.accelerating:
		e.accelerating = false
		e.watch.resetRecords(s.sweeps)
	case stalled:
		r.GiveUp(run.Stalled, "the sweeps stopped making progress short of the tolerance; try fewer blocks, a looser tolerance, or the method auto")
	}
}

func (e *Engine) accelerate() {
	if e.anderson == nil {
		e.anderson = newAccelerator(e.state, e.shrinker)
	}
	e.anderson.step(e.state)
}

func (e *Engine) forgetHistory() {
	if e.anderson != nil {
		e.anderson.primed = false
	}
}
