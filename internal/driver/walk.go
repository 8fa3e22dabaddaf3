package driver

// This file walks the route: it decides which stages run, with what budget and from where.

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/driver/run"
	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/memory"
)

// repricing is the factor by which the trials' work may grow before the main stage, which has so far
// proved dearer, is priced again. Each pricing takes an ordering, or a part of one.
const repricing = 4

// A walk is the progress of one solve along its route.
type walk struct {
	next      int           // the first stage not yet considered
	reduced   *form.Problem // nil until a stage needs it
	trialWork float64       // spent by the trials that have ended
	lastRun   *stage
	lastWarm  bool         // that stage had a start
	leftOut   [kinds]int64 // the bytes of each engine that would pass the memory limit
	atVertex  bool         // the solution has been moved to a corner

	// The stage in hand.
	current *stage
	cost    engine.Cost
}

// iterate runs the stages until one ends the solve, or all have given up.
func (d *Driver) iterate(r *run.Run) error {
	var status engine.Status
	var message string
	for r.GaveUp() || !r.Done() {
		if err := d.admitNext(r); err != nil {
			r.Reopen() // it is the context that has ended the solve
			return err
		}
		if d.current == nil {
			break
		}
		if err := d.runStage(r); err != nil {
			return err
		}
		if d.current.role != retry {
			status, message = r.Status, r.Message
		}
		if d.current.role == mainStage && r.GaveUp() {
			if err := d.finish(r); err != nil {
				r.Reopen()
				return err
			}
		}
	}
	if r.GaveUp() && message != "" { // the user hears why the method failed, and not its retries
		r.Status, r.Message = status, message
	}
	return nil
}

// admitNext makes current the next stage that is worth running, and readies its task. It leaves nil
// if there is none, or if presolve has ended the solve.
func (d *Driver) admitNext(r *run.Run) error {
	for d.next < len(d.stages) {
		st := &d.stages[d.next]
		d.next++
		if st.cold && !(d.lastRun == &d.stages[d.next-2] && d.lastWarm) {
			continue
		}
		if d.checkRoomToScale(st.kind) != nil {
			continue
		}
		if err := d.readyProblem(r, st); err != nil || r.Concluded() || d.task.Problem.N == 0 {
			d.current = nil
			return err
		}
		d.current = st
		if err := d.setBudget(r); !errors.Is(err, engine.ErrTooCostly) {
			return err
		}
	}
	d.current = nil
	if err := d.tooLarge(); err != nil && d.lastRun == nil {
		return err
	}
	if d.lastRun == nil {
		return &engine.InputError{Field: r.FactorOption(), Reason: fmt.Sprintf(
			"needs a factor that would not fit in %s; the default method does without one", memory.Format(float64(r.Memory())))}
	}
	return nil
}

// readyProblem gives the task the problem that the stage's engine works on.
func (d *Driver) readyProblem(r *run.Run, st *stage) error {
	full := &d.Data.Problem
	d.task, r.Reduction = r.Task(), nil
	d.task.Continued, d.task.Finisher = d.continuesIn(st), d.finisher()
	if !engineList[st.kind].presolved {
		return nil
	}
	first := d.reduced == nil
	if first {
		d.reduced = d.presolver.Reduce(r, full, d.Settings.Method != engine.Split) // split takes terms on rows as they are
	}
	d.task.Problem, d.task.Scaled = d.reduced, &d.scaled
	if d.reduced != full {
		r.Reduction = &d.presolver
	}
	switch {
	case !first || r.Status == engine.PrimalInfeasible:
		return nil
	case d.reduced.N == 0:
		r.CheckActiveSet(d.reduced.NewPoint(), nil, true)
		r.GiveUp(engine.Stalled, "every variable is fixed, at values that miss the tolerance")
		return nil
	}
	return d.scaled.Load(r.Context, d.reduced)
}

// setStart gives the task its start, on the problem that it works on.
func (d *Driver) setStart(r *run.Run, st *stage) {
	d.task.Start = d.startOf(r, st)
	if d.task.Start != nil && r.Reduction != nil {
		d.task.Start = d.presolver.Project(d.task.Start)
	}
}

// setBudget predicts the current stage's cost and sets its budget. It returns engine.ErrTooCostly if
// the stage does not fit in memory, or is a trial that the budget does not cover.
func (d *Driver) setBudget(r *run.Run) (err error) {
	st := d.current
	d.setStart(r, st)
	if d.cost, err = d.price(st.kind, math.Inf(1)); err != nil {
		return err
	}
	budget := &d.task.Budget
	if st.role != trial {
		budget.Work, _ = d.allowance(math.Inf(1))
		return nil
	}
	needed := d.trialWork + d.cost.Work
	allowed, exact := d.allowance(needed)
	if allowed < needed {
		return engine.ErrTooCostly
	}
	budget.Work = allowed - d.trialWork
	if !exact {
		if d.extend == nil {
			d.extend = d.extendBudget
		}
		budget.Extend = d.extend
	}
	return r.Context.Err()
}

// allowance returns the work that the current stage's budget stands for. If that is more than
// ceiling, it may return the ceiling instead, and says so.
func (d *Driver) allowance(ceiling float64) (work float64, exact bool) {
	st := d.current
	if st.share == 0 {
		return st.work, true
	}
	at := slices.IndexFunc(d.stages, func(s stage) bool { return s.role == mainStage })
	if at < 0 {
		return math.Inf(1), true
	}
	cost, err := d.price(d.stages[at].kind, ceiling/st.share)
	if err != nil { // too costly, or the context has ended the solve anyway
		return ceiling, false
	}
	return st.work + st.share*cost.Work, true
}

func (d *Driver) extendBudget(spent float64) float64 {
	allowed, _ := d.allowance(repricing * (d.trialWork + spent))
	return allowed - d.trialWork
}

func (d *Driver) runStage(r *run.Run) error {
	st := d.current
	if r.Logger != nil {
		d.explain(r)
	}
	method, _ := st.kind.choices(d.Settings)
	r.Enter(method)
	d.makeRoom()
	d.lastRun, d.lastWarm = st, d.task.Start != nil
	err := d.engine(st.kind).Solve(&d.task)
	if st.role == trial {
		d.trialWork += d.task.Budget.Spent
	}
	return err
}

func (d *Driver) explain(r *run.Run) {
	if r.GaveUp() {
		r.Explain("%s gave up: %s", d.lastRun.name(), r.Message)
	}
	r.Explain("%s, since %s; predicted to take the work of %.2g entries and %s",
		d.current.name(), d.current.reason, d.cost.Work, memory.Format(float64(d.cost.Bytes)))
}

func (st *stage) name() string {
	if st.cold {
		return engineList[st.kind].name + " from zero"
	}
	return engineList[st.kind].name
}

// CountedWork returns what the last stage has counted of its own work. Those with a factor count less, or none.
func (d *Driver) CountedWork() float64 { return d.task.Budget.Spent }

// skipToResumed takes a solve that goes on from a snapshot or a limit to the stage that was running.
func (d *Driver) skipToResumed(r *run.Run) {
	at := slices.IndexFunc(d.stages, func(st stage) bool {
		method, _ := st.kind.choices(d.Settings)
		return method == r.Resumed() || d.continuesIn(&st)
	})
	d.next = max(at, 0)
}
