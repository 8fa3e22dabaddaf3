package sweep

// This file saves and restores a plain run between two sweeps, with its running products and its
// stream of permutations, so that it goes on to the same bits.

import (
	"slices"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/sys/tape"
)

// keep puts a plain run into the snapshots, and goes on from a saved one.
func (e *Engine) keep(task *engine.Task) {
	if e.state.plain() {
		task.Keep(e)
	}
}

// Transfer implements engine.State.
func (e *Engine) Transfer(t *tape.Tape) {
	w := &e.monitor
	tape.Integers(t, &e.checked, &e.nextCheck, &e.nextRay, &w.improved)
	t.Numbers(&w.early)
	t.Vectors(w.records[:], e.anchor.X, e.anchor.Lambda)
	e.state.transfer(t)
}

func (s *State) transfer(t *tape.Tape) {
	tape.Integers(t, &s.sweeps)
	t.Vectors(s.v, s.dual, s.slack)

	stream, _ := s.random.MarshalBinary() // it cannot fail
	t.Bytes(&stream)
	t.Expect(len(s.order))
	for k := range s.order {
		tape.Integers(t, &s.order[k])
	}
	if t.Playing() {
		t.Require(s.random.UnmarshalBinary(stream) == nil)
		t.Require(slices.Equal(slices.Sorted(slices.Values(s.order)), slices.Sorted(slices.Values(s.visits))))
	}
}
