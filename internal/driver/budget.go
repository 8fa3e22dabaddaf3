package driver

// This file turns a stage's share of the main stage's predicted work into its budget.

import (
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/driver/run"
	"github.com/blockqp/blockqp/internal/engine"
)

// repricing is the factor by which the trials' work may grow before the main stage, which has so far
// proved dearer, is priced again. Each pricing takes an ordering, or a part of one.
const repricing = 4

// setBudget predicts the current stage's cost and sets its budget. It returns engine.ErrTooCostly if
// the stage does not fit in memory, or is a trial that the budget does not cover.
func (d *Driver) setBudget(r *run.Run) (err error) {
	st := d.current
	d.setStart(r, st)
	ceiling := math.Inf(1)
	if st.share == 0 {
		ceiling = st.work
	} else if st.role == trial && d.mainWork > 0 {
		ceiling = st.work + st.share*d.mainWork
	}
	d.cost, err = d.price(st.kind, ceiling)
	if err != nil {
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
	budget.Work, budget.Trial = allowed-d.trialWork, st.share > 0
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
	d.mainWork = cost.Work
	return st.work + st.share*cost.Work, true
}

// extendBudget returns a new budget for a trial that has spent one which was only a lower bound.
func (d *Driver) extendBudget(spent float64) (work float64, final bool) {
	allowed, exact := d.allowance(repricing * (d.trialWork + spent))
	return allowed - d.trialWork, exact
}

// CountedWork returns what the last stage has counted of its own work. One with a factor counts only
// a part, or none.
func (d *Driver) CountedWork() float64 { return d.task.Budget.Spent }
