package sweep

// This file holds one run's iterate, and the steps that are not a block's.

import (
	"context"
	"math/rand/v2"

	"github.com/blockqp/blockqp/internal/engine/common/inner"
	"github.com/blockqp/blockqp/internal/linalg/vec"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/memory"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

// A State is an iterate with the workspace to advance it. It serves one goroutine, and after its
// creation allocates nothing.
type State struct {
	*Plan
	v                        []float64 // [x; fit; multiplierEstimate], which K multiplies
	x, fit                   []float64 // fit is Fx − y
	multiplierEstimate, dual []float64 // √β(Mx − s) − dual, and λ/√β
	slack                    []float64 // s, which on an equality is its right-hand side
	sweeps                   int
	active, order            []int32 // the visits that are not skipped, in cyclic and in random order
	random                   rand.PCG

	pool           *par.Pool
	solvers        []inner.Solver
	target, result []float64 // of the blocks' updates, each at its offset
	spare          []float64 // for Residual
	products       *products // nil without an operator
	terms          termSlacks
	current        *block // with pass, what task and rowTask work on
	pass           pass
	task, rowTask  func(index, worker int)
	rowPasses      rowPasses
	waves          *waves
	screen         *screen // nil unless variables may be skipped
}

// rowPasses are a state's loops over the rows, bound once.
type rowPasses struct {
	offset, dualStep, slacks func(lo, hi int)
	gap                      func(lo, hi int) par.Tally
}

// NewReplica returns a state that can sweep while others do, until the plan is prepared again.
func (pl *Plan) NewReplica() *State {
	s := pl.newState(nil)
	s.spare = padded[float64](len(s.multiplierEstimate))
	if s.target == nil {
		s.target, s.result = padded[float64](len(s.x)), padded[float64](len(s.x))
	}
	for k, solver := range s.solvers {
		if pl.blocks[k].kind == solved {
			s.solvers[k] = solver.Share()
		}
	}
	return s
}

// newState returns a state that uses the plan's own solvers.
func (pl *Plan) newState(pool *par.Pool) *State {
	p := pl.problem
	s := &State{Plan: pl, pool: pool, v: padded[float64](pl.coupling.Cols), order: padded[int32](len(pl.visits)),
		dual: padded[float64](p.M.Rows), slack: padded[float64](p.M.Rows), solvers: make([]inner.Solver, len(pl.blocks))}
	s.active = append(s.active, pl.visits...)
	s.x, s.fit, s.multiplierEstimate = s.v[:p.N], s.v[p.N:p.N+p.F.Rows], s.v[p.N+p.F.Rows:]
	for k := range pl.blocks {
		s.solvers[k] = pl.blocks[k].solver
	}
	if len(pl.blocks) > 0 || pl.coloured() {
		s.target, s.result = padded[float64](p.N), padded[float64](p.N)
	}
	s.task, s.rowTask = s.runTask, s.runRowTask
	s.rowPasses = rowPasses{s.offsetRows, s.stepMultipliers, s.updateRangeSlacks, s.sumPrimalGap}
	if pl.hasOperator() {
		s.products = &products{make([]float64, p.N), make([]float64, p.M.Rows)}
	}
	if p.HasRowTerms() {
		s.newTermSlacks()
	}
	if pl.links != nil && pool.Threads() > 1 {
		s.waves = newWaves(s)
	}
	return s
}

// padded returns a slice with room after it, so that small states of different cores share no
// cache line.
func padded[T any](length int) []T {
	const room = 32
	return memory.Make[T](length + room)[:length]
}

// Load sets the iterate to x and the multipliers lambda, with the slacks nearest to Mx. A nil
// vector is zero.
func (s *State) Load(x, lambda []float64) {
	p := s.problem
	if r := s.renumbering; r != nil && x != nil {
		r.gather(s.pool, s.x, x, r.variable)
	} else {
		vec.Clear(s.pool, s.x[copy(s.x, x):])
	}
	vec.Clear(s.pool, s.dual)
	for k, value := range lambda {
		s.dual[k] = value / s.root[k]
	}
	vec.Copy(s.pool, s.slack, p.Lo)
	s.multiply()
	for _, k := range s.withRange() {
		s.slack[k] = form.Clip(s.multiplierEstimate[k]/s.root[k], p.Lo[k], p.Hi[k])
	}
	s.loadTermSlacks()
	s.pool.Range(len(s.root), s.rowPasses.offset)
	s.sweeps = 0
}

// Seed selects the stream of permutations with the given number, among those of the seed, and
// wakes every block.
func (s *State) Seed(seed, stream uint64) {
	s.random.Seed(scramble(seed), scramble(stream^scramble(seed+1)))
	s.active, s.order = append(s.active[:0], s.visits...), append(s.order[:0], s.visits...)
}

// scramble is the output function of SplitMix64, which takes neighbouring numbers far apart.
func scramble(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// X returns the iterate's variables in the user's order. The caller must not modify them, and they
// are valid until the state next changes.
func (s *State) X() []float64 {
	if r := s.renumbering; r != nil {
		return r.gather(s.pool, s.target, s.x, r.place)
	}
	return s.x
}

// Multipliers sets dst to λ.
func (s *State) Multipliers(dst []float64) { vec.Multiply(s.pool, dst, s.dual, s.root) }

// refresh computes afresh the parts of v that the updates keep current.
func (s *State) refresh() {
	s.multiply()
	s.pool.Range(len(s.root), s.rowPasses.offset)
}

// multiply sets fit to Fx − y and multiplierEstimate to √βMx.
func (s *State) multiply() {
	if len(s.v) == len(s.x) {
		return
	}
	kernels.Combine(s.fit, -1, s.problem.Y, 0, s.problem.Y)
	vec.Clear(s.pool, s.multiplierEstimate)
	for _, visit := range s.visits {
		if visit < 0 {
			s.over(&s.blocks[^visit], true, (*State).takeVariablesAsMoves)
			s.spread(&s.blocks[^visit], true)
		} else if x := s.x[visit]; x != 0 {
			s.coupling.spread(s.coupling.tail[visit], s.coupling.Ptr[visit+1], x, s.v)
		}
	}
}

func (s *State) takeVariablesAsMoves(b *block, lo, hi int) {
	result := b.share(s.result)[lo:hi]
	for at, j := range b.members[lo:hi] {
		result[at] = s.x[j]
	}
}

func (s *State) offsetRows(lo, hi int) {
	for k := lo; k < hi; k++ {
		s.multiplierEstimate[k] -= s.root[k]*s.slack[k] + s.dual[k]
	}
}

// DualStep takes the step λ −= γβ(Mx − s).
func (s *State) DualStep() { s.pool.Range(len(s.dual), s.rowPasses.dualStep) }

func (s *State) stepMultipliers(lo, hi int) {
	dual, estimate := s.dual[lo:hi], s.multiplierEstimate[lo:hi]
	for k := range dual {
		step := s.gamma * (estimate[k] + dual[k])
		dual[k] -= step
		estimate[k] += step
	}
}

// updateSlacks minimizes L over the slacks.
func (s *State) updateSlacks() {
	s.pool.Range(len(s.withRange()), s.rowPasses.slacks)
	s.updateTermSlacks()
}

func (s *State) updateRangeSlacks(lo, hi int) {
	p := s.problem
	for _, k := range s.ranged[lo:hi] {
		next := form.Clip(s.slack[k]+s.multiplierEstimate[k]/s.root[k], p.Lo[k], p.Hi[k])
		s.multiplierEstimate[k] -= s.root[k] * (next - s.slack[k])
		s.slack[k] = next
	}
}

// finite reports whether no value has overflowed.
func (s *State) finite() bool {
	const huge = 1e300
	return vec.MaxAbs(s.pool, s.x) < huge && vec.MaxAbs(s.pool, s.multiplierEstimate) < huge
}

// reweigh takes up the plan's new penalties, and keeps x, λ and the slacks. It takes no product.
func (s *State) reweigh(ctx context.Context) error {
	violation := s.multiplierEstimate
	vec.Axpy(s.pool, 1, s.dual, violation)
	vec.Divide(s.pool, violation, 1, violation, s.root)
	s.Multipliers(s.dual)
	err := s.Prepare(ctx)
	vec.Divide(s.pool, s.dual, 1, s.dual, s.root)
	vec.Multiply(s.pool, violation, violation, s.root)
	vec.Axpy(s.pool, -1, s.dual, s.multiplierEstimate)
	return err
}
