package driver

// This file decides how far a problem is presolved.

import (
	"github.com/blockqp/blockqp/internal/driver/run"
	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/problem/presolve"
)

// firstLevel returns the level with which a solve begins. Any update could undo a full presolve, so
// from the first one on it is light, and keeps its matrices and their factors.
func (d *Driver) firstLevel() presolve.Level {
	if d.lightOnly || d.Data.GroupCount() > 0 {
		return presolve.Light
	}
	return presolve.Full
}

// presolve sets d.reduced.
func (d *Driver) presolve(r *run.Run) {
	useSlacks := d.Settings.Method != engine.Split // split takes terms on rows as they are
	d.reduced = d.presolver.Reduce(r, &d.Data.Problem, r.Presolve, useSlacks)
}

// mayPresolveLess reports whether the stages have given up on a problem that a light presolve would not
// have made. Mapping its points back may have magnified their errors.
func (d *Driver) mayPresolveLess(r *run.Run) bool {
	return r.GaveUp() && d.reduced != nil && d.presolver.BeyondLight()
}

// presolveLess takes the walk back to the given stage, with a light presolve from now on.
func (d *Driver) presolveLess(r *run.Run, stage int) {
	r.Explain("the presolved problem gave no answer, so going on with a light presolve")
	d.lightOnly, r.Presolve, d.reduced, d.next = true, presolve.Light, nil, stage
	d.mainWork = 0
}

// Presolved returns what presolve removed in the last plan or solve, or nil if nothing.
func (d *Driver) Presolved() *presolve.Summary {
	if d.reduced == nil {
		return nil
	}
	return d.presolver.Summary()
}
