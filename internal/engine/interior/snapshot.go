package interior

// This file saves and restores an attempt between two iterations. All else follows from measure.

import (
	"github.com/blockqp/blockqp/internal/driver/run"
	"github.com/blockqp/blockqp/internal/sys/tape"
)

// A course is how far the present attempt has come.
type course struct {
	style     style
	progress  progress
	unchecked int // iterations since the last optimality check
}

// setOut begins an attempt on a path that has its start, or goes on with a saved one.
func (e *Engine) setOut(r *run.Run, s style) *course {
	e.course = course{style: s, progress: newProgress(e.path)}
	if r.Keep(e) {
		e.path.measure()
	}
	return &e.course
}

// Transfer implements run.State.
func (e *Engine) Transfer(record *tape.Tape) {
	t, c := e.path, &e.course
	tape.Integers(record, &c.style)
	record.Require(bold <= c.style && c.style < styles)
	tape.Integers(record, &c.unchecked, &c.progress.idle, &t.refinements)
	record.Numbers(&c.progress.primal, &c.progress.dual, &c.progress.complementarity)
	record.Numbers(&t.regularization, &t.floor, &t.balance, &t.pace, &t.primalStep, &t.dualStep)
	record.Vectors(t.value, t.multiplier)
	record.Expect(len(t.sides))
	for k := range t.sides {
		record.Numbers(&t.sides[k].slack, &t.sides[k].dual)
	}
}
