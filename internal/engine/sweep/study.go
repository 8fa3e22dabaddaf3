package sweep

// This file holds what a study of the iteration needs, and a solve does not.

import (
	"math"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

// DropConstants sets g, y and b to zero in a plan that is affine and not yet prepared. Its sweep is
// then the linear part of the original one.
func (pl *Plan) DropConstants() {
	linear := *pl.problem
	linear.G, linear.Y = make([]float64, linear.N), make([]float64, linear.F.Rows)
	linear.Lo = make([]float64, linear.M.Rows)
	linear.Hi = linear.Lo
	pl.problem = &linear
}

// Members returns the variables of a block, counted from 0 in cyclic order.
func (pl *Plan) Members(block int) []int32 {
	if visit := pl.visits[block]; visit < 0 {
		return pl.blocks[^visit].members
	}
	return pl.visits[block : block+1]
}

// Primal returns all that Update changes in an affine plan. The caller may overwrite it with a mean
// of values that it has had since the last DualStep.
func (s *State) Primal() []float64 { return s.v }

// Gradient sets dst to that of L in x.
func (s *State) Gradient(dst []float64) {
	copy(dst, s.problem.G)
	s.coupling.Pattern.AddRows(dst, 1, s.coupling.Val, s.v, 0, len(dst))
}

// Residual returns the Euclidean norm of x − prox(x − ∇f + Mᵀλ) and Mx − prox(Mx − λ) together. It
// is zero just at a KKT point, and in an affine plan it is the norm of (∇f − Mᵀλ, Mx − b). The state
// must be a replica.
func (s *State) Residual() float64 {
	p, sum := s.problem, s.termResidual()
	for k, multiplierEstimate := range s.multiplierEstimate[:p.FirstTermRow()] {
		miss := (multiplierEstimate + s.dual[k]) / s.root[k]
		if p.Lo[k] != p.Hi[k] {
			activity := s.activity(k)
			miss = activity - form.Clip(activity-s.dual[k]*s.root[k], p.Lo[k], p.Hi[k])
		}
		sum += miss * miss
	}
	copy(s.spare, s.multiplierEstimate)
	kernels.Combine(s.multiplierEstimate, -1, s.dual, 0, s.dual)
	s.Gradient(s.target)
	copy(s.multiplierEstimate, s.spare)
	s.projectGradient()
	return math.Sqrt(sum + kernels.Dot(s.target, s.target))
}

// projectGradient replaces the gradient in target by x − prox(x − gradient).
func (s *State) projectGradient() {
	theta := &s.problem.Theta
	for j := 0; j < len(s.x); j++ {
		if theta.Free(j) {
			continue
		}
		g := jointTerm(theta, j)
		if g == nil {
			s.target[j] = s.x[j] - theta.ProxAt(j, s.x[j]-s.target[j], 1)
			continue
		}
		x, gradient, next := s.x[g.Lo:g.Hi], s.target[g.Lo:g.Hi], s.result[g.Lo:g.Hi]
		kernels.Combine(gradient, 1, x, -1, gradient)
		g.Prox(next, gradient, 1)
		kernels.Combine(gradient, 1, x, -1, next)
		j = g.Hi - 1
	}
}
