package sweep

// This file lets lone variables rest while their update would do nothing: those that sit on a bound
// or in a corner of their term, with a gradient that is far from moving them. The choice is made
// anew at every test, from the full gradient, so a variable that should move waits at most until
// then. The others keep their cyclic order, or get a uniform one, as if all were visited.

import (
	"math"
)

const (
	// restMargin is how many times its recent drift a gradient must be from moving its variable.
	restMargin = 1.5
	// restBlocks is the number of blocks below which resting saves nothing.
	restBlocks = 64
	// restShare is the least share of pinned variables that is worth a pass over K.
	restShare = 0.2
)

// A roster holds the workspace for choosing the resting variables of one state.
type roster struct {
	state   *State
	resting []bool
	drift   []float64 // v at the last choice, and during a choice how far it has moved
	primed  bool
	decide  func(lo, hi int)
}

// newRoster returns nil for a plan in which nothing can rest.
func newRoster(s *State) *roster {
	if s.plain() || !s.hasLone() || s.count < restBlocks {
		return nil
	}
	r := &roster{state: s, resting: make([]bool, len(s.x)), drift: make([]float64, len(s.v))}
	r.decide = func(lo, hi int) {
		for j := lo; j < hi; j++ {
			r.resting[j] = r.settled(j)
		}
	}
	return r
}

// choose sets the state's visits to the blocks that do not rest.
func (r *roster) choose() {
	s := r.state
	clear(r.resting)
	if r.primed && r.manyPinned() {
		for i, now := range s.v {
			r.drift[i] = math.Abs(now - r.drift[i])
		}
		s.pool.Range(len(s.x), r.decide)
	}
	s.awake = s.awake[:0]
	for _, visit := range s.visits {
		if visit < 0 || !r.resting[visit] {
			s.awake = append(s.awake, visit)
		}
	}
	s.order = append(s.order[:0], s.awake...)
	r.remember()
}

// remember takes the current point as the one that drift is measured from.
func (r *roster) remember() {
	copy(r.drift, r.state.v)
	r.primed = true
}

func (r *roster) manyPinned() bool {
	s, pinned := r.state, 0
	for j, x := range s.x {
		if math.IsInf(s.problem.Theta.Curvature(j, x), 1) {
			pinned++
		}
	}
	return float64(pinned) >= restShare*float64(len(s.x))
}

// settled reports whether variable j is a block of its own that may rest.
func (r *roster) settled(j int) bool {
	s := r.state
	c := &s.coordinates[j]
	least, most := s.problem.Theta.Subgradients(j, s.x[j])
	if !(least < most) || c.custom || s.visits[s.labels[j]] < 0 {
		return false
	}
	pull, drift := -c.g, 0.0
	values := s.coupling.Val[c.lo:c.hi]
	for k, i := range s.coupling.Idx[c.lo:c.hi] {
		pull -= values[k] * s.v[i]
		drift += math.Abs(values[k]) * r.drift[i]
	}
	return min(pull-least, most-pull) > restMargin*drift
}
