package sweep

// This file drives the sweep to a solution.

import (
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/problem/judge"
	"github.com/blockqp/blockqp/internal/sys/plural"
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
// problem keeps its matrices and its shape. The zero value is ready for use.
type Engine struct {
	matrices form.Matrices
	shape    []role
	state    *State
	tuner    *tuner       // nil if the penalties are in the user's units
	shrinker *shrinker    // nil if no variable can be skipped
	anderson *accelerator // nil until it is needed

	point, anchor form.Point // under test, and at the last search for a certificate

	monitor            monitor
	accelerating       bool
	checked            int // the sweep of the last test
	nextCheck, nextRay int
}

// passes is what a solve is predicted to take.
const passes = 37_500

// Accepts implements engine.Engine.
func (e *Engine) Accepts(p *form.Problem, s *engine.Settings) error { return checkMethod(p, s) }

// Cost implements engine.Engine. It divides the problem into blocks and factors them, within the
// memory limit, since only that shows whether each can be updated as asked.
func (e *Engine) Cost(task *engine.Task, _ float64) (engine.Cost, error) {
	if err := e.setUp(task, task.Problem); err != nil {
		e.state = nil
		return engine.Cost{}, err
	}
	cost := engine.CostWithoutFactor(task.Method, task.Problem, passes)
	cost.Bytes += e.state.factorBytes()
	return cost, nil
}

// Solve implements engine.Engine.
func (e *Engine) Solve(task *engine.Task) error {
	s := e.begin(task, task.Start)
	e.keep(task)
	defer e.describe(task, s)
	for task.Next() {
		whole := s.Sweep(task.Context, s.permutes())
		if !whole {
			return e.abandon(task)
		}
		if s.sweeps >= e.nextCheck || task.AtLastIteration() {
			if err := e.review(task); err != nil {
				e.state = nil
				return err
			}
		}
		if e.accelerating && s.sweeps >= unaccelerated && !task.Done() && !task.AtLastIteration() {
			e.accelerate()
		}
	}
	if task.Stopped() {
		e.checkLast(task)
	}
	return nil
}

func (e *Engine) setUp(task *engine.Task, p *form.Problem) error {
	shape := shapeOf(p)
	if e.state != nil && e.matrices == p.Matrices() && slices.Equal(e.shape, shape) {
		e.state.problem = p
		return e.state.resume(task.Context)
	}
	*e = Engine{matrices: p.Matrices(), shape: shape}
	pl, err := NewPlan(task.Context, p, task.Blocks, task.Settings)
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
	task.Explain("sweep: %s", plural.Of(pl.Blocks(), "block"))
	return pl.Prepare(task.Context)
}

func (e *Engine) begin(task *engine.Task, start *form.Point) *State {
	s := e.state
	if start == nil {
		start = &form.Point{}
	}
	s.Load(start.X, start.Lambda)
	s.Seed(task.Seed, 0)
	e.monitor, e.checked = monitor{}, 0
	e.monitor.resetRecords(0)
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
func (e *Engine) abandon(task *engine.Task) error {
	task.Uncount()
	task.Done()
	e.checkLast(task)
	return nil
}

// checkLast tests the point at which a run was stopped, unless it has been, or Plain wants a whole sweep.
func (e *Engine) checkLast(task *engine.Task) {
	if !task.Checked() || !e.state.plain() && e.state.sweeps != e.checked {
		e.check(task)
	}
}

func (e *Engine) check(task *engine.Task) judge.Report {
	e.checked = e.state.sweeps
	e.state.Multipliers(e.point.Lambda)
	return task.Check(&e.point, nil)
}

// review tests the iterate, and acts on what it sees.
func (e *Engine) review(task *engine.Task) error {
	s := e.state
	report := e.check(task)
	e.nextCheck = s.sweeps + 1
	if task.Done() {
		return nil
	}
	if !s.finite() {
		task.GiveUp(engine.Diverged, s.divergedMessage())
	}
	if s.plain() && task.Tolerance.IsZero() && task.MaxIterations > 0 {
		return nil // a fixed number of sweeps was asked for
	}
	e.seekRays(task)
	e.judgeProgress(task, &report)
	if task.Done() || s.plain() {
		return nil
	}
	return e.adapt(task, &report)
}

// adapt chooses the skipped variables, the time of the next test and the penalties.
func (e *Engine) adapt(task *engine.Task, report *judge.Report) error {
	s := e.state
	if e.shrinker != nil {
		e.shrinker.choose()
	}
	e.nextCheck = s.sweeps + int(math.Sqrt(float64(min(s.sweeps, maxCheckGap*maxCheckGap)*s.thinning())))
	if e.tuner == nil || task.Beta != 0 || !e.tuner.observe(s, report) {
		return nil
	}
	e.forgetHistory()
	err := s.reweigh(task.Context)
	if e.shrinker != nil {
		e.shrinker.remember()
	}
	return err
}

// seekRays tries the change since the last search as a certificate.
func (e *Engine) seekRays(task *engine.Task) {
	sweeps := e.state.sweeps
	if sweeps < e.nextRay {
		return
	}
	if e.nextRay > firstRay {
		task.CheckDrift(&e.anchor, &e.point, nil)
	}
	e.anchor.CopyFrom(&e.point)
	e.nextRay = int(rayGrowth * float64(sweeps))
}

func (e *Engine) judgeProgress(task *engine.Task, report *judge.Report) {
	s := e.state
	switch diverged, stalled := e.monitor.observe(s.sweeps, report); {
	case diverged:
		task.GiveUp(engine.Diverged, s.divergedMessage())
	case stalled && e.accelerating:
		e.accelerating = false
		e.monitor.resetRecords(s.sweeps)
	case stalled:
		task.GiveUp(engine.Stalled, "the sweeps stopped making progress short of the tolerance; try fewer blocks, a looser tolerance, or the method auto")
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
