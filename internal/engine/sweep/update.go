package sweep

// This file holds the updates of whole blocks. Each is a step from the current point, so that the
// proximal term ½‖xᵢ − xᵢᵏ‖² in the metric Rᵢ needs no product of its own.

import "math"

// Without Plain, CG shrinks a block's gradient by firstReduction/k^reductionPower in sweep k. The
// power exceeds 1, so that the errors are summable.
const (
	firstReduction = 0.05
	reductionPower = 1.1
)

// A pass is a loop over a block's variables whose turns do not depend on each other.
type pass int

const (
	updatePass  pass = iota // update each variable of a disjoint block
	proposePass             // set target to the proximal gradient step
	descentPass             // set target to minus the gradient
	passKinds
)

func (s *State) bindPasses() {
	for kind := range passKinds {
		s.passes[kind] = func(lo, hi int) { s.runPass(kind, s.current, lo, hi) }
	}
}

// over runs a pass over the block, on the pool unless other blocks are using that.
func (s *State) over(kind pass, b *block, alone bool) {
	if !alone || s.pool == nil {
		s.runPass(kind, b, 0, len(b.members))
		return
	}
	s.current = b
	s.pool.Range(len(b.members), s.passes[kind])
}

func (s *State) runPass(kind pass, b *block, lo, hi int) {
	members, target := b.members[lo:hi], s.target[b.offset+lo:]
	switch kind {
	case updatePass:
		s.updateEach(members)
	case proposePass:
		for at, j := range members {
			target[at] = s.propose(j, &s.coordinates[j])
		}
	case descentPass:
		k := s.coupling
		for at, j := range members {
			target[at] = -s.problem.G[j] - k.dot(j, k.Ptr[j], k.Ptr[j+1], s.v)
		}
	}
}

// Update minimizes over one block, counted from 0 in cyclic order.
func (s *State) Update(block int) {
	if visit := s.visits[block]; visit < 0 {
		s.update(^visit, true)
	} else {
		s.updateEach(s.visits[block : block+1])
	}
}

// update minimizes over blocks[k]. alone says that no other block is being updated.
func (s *State) update(k int32, alone bool) {
	switch b := &s.blocks[k]; b.kind {
	case separate:
		s.over(updatePass, b, alone)
	case joint:
		s.updateJoint(b, alone)
	case solved:
		s.updateSolved(k, alone)
	case slacks:
		s.updateSlacks()
	}
}

// updateJoint takes the step xᵢ ← prox(xᵢ − step∘∇ᵢ).
func (s *State) updateJoint(b *block, alone bool) {
	s.over(proposePass, b, alone)
	target, result := s.target[b.offset:], s.result[b.offset:]
	for _, at := range b.terms {
		g := s.problem.Theta.GroupOf(int(b.members[at]))
		end := at + g.Hi - g.Lo
		g.Prox(result[at:end], target[at:end], s.coordinates[g.Lo].step)
		copy(target[at:end], result[at:end])
	}
	for at, j := range b.members {
		s.move(j, target[at])
	}
}

// updateSolved takes the step xᵢ −= (Sᵢᵢ + Rᵢ)⁻¹∇ᵢ.
func (s *State) updateSolved(k int32, alone bool) {
	b := &s.blocks[k]
	s.over(descentPass, b, alone)
	descent, step := s.target[b.offset:][:len(b.members)], s.result[b.offset:][:len(b.members)]
	clear(step)
	s.solvers[k].Solve(step, nil, descent, nil, s.reduction())
	for at, j := range b.members {
		s.move(j, s.x[j]+step[at])
	}
}

func (s *State) reduction() float64 {
	if s.plain() {
		return toRounding
	}
	return max(toRounding, firstReduction/math.Pow(float64(s.sweeps+1), reductionPower))
}

// move sets xⱼ, and keeps the rest of v current.
func (s *State) move(j int32, next float64) {
	if now := s.x[j]; next != now {
		s.x[j] = next
		s.coupling.spread(s.coupling.tail[j], s.coupling.Ptr[j+1], next-now, s.v)
	}
}
