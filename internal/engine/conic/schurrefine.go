package conic

// This file refines a solve of the Schur system, by generalized conjugate residuals as package kkt
// does. It adds to z itself, since computing z afresh from a better x would bring back the rounding of
// H⁻¹. The equations of the semidefinite cones hold by construction.

import (
	"math"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

const (
	mostSchurRefinements = 12
	// Refinement ends after schurIdleSteps in a row that each leave more than schurIdleShare of the residual.
	schurIdleSteps, schurIdleShare = 2, 0.9
)

// A searchStep is a direction without the semidefinite cones' rows, and what it takes from the residual.
type searchStep struct {
	unknowns
	effect []float64
}

func (v unknowns) add(factor float64, other unknowns) {
	kernels.Axpy(factor, other.x, v.x)
	kernels.Axpy(factor, other.z, v.z[:len(other.z)])
	kernels.Axpy(factor, other.image, v.image[:len(other.image)])
}

func (v unknowns) clear() {
	clear(v.x)
	clear(v.z)
	clear(v.image)
}

// multiply sets dst to the matrix times v, in units of the goal.
func (s *schurSystem) multiply(dst []float64, v unknowns, goal *accuracy) {
	x, z := dst[:len(v.x)], dst[len(v.x):]
	s.whole.p.Mul(x, v.x)
	for j, c := range s.curvature {
		x[j] += c * v.x[j]
	}
	s.above.AddMulT(x, 1, v.z[:s.first])
	s.b.AddMulT(x, 1, v.z[s.first:])
	kernels.Combine(x, 1/goal.dual, x, 0, x)
	s.above.Mul(z, v.x)
	kernels.Combine(z, 1/goal.primal, z, -1/goal.primal, v.image[:s.first])
}

func (s *schurSystem) refine(v unknowns, goal *accuracy) (steps int) {
	r, n := s.residual, len(v.x)
	s.multiply(r, v, goal)
	kernels.Combine(r[:n], 1/goal.dual, s.right.x, -1, r[:n])
	kernels.Combine(r[n:], 1/goal.primal, s.right.z, -1, r[n:])
	var lengths [mostSchurRefinements]float64
	for idle := 0; kernels.MaxAbs(r) > 1 && steps < len(lengths) && idle < schurIdleSteps; steps++ {
		effect := s.nextStep(steps, goal)
		length := kernels.Dot(effect, r) / kernels.Dot(effect, effect)
		if math.IsNaN(length) {
			break
		}
		before := kernels.Dot(r, r)
		kernels.Axpy(-length, effect, r)
		lengths[steps], idle = length, idle+1
		if kernels.Dot(r, r) < schurIdleShare*schurIdleShare*before {
			idle = 0
		}
	}
	if steps == 1 && kernels.MaxAbs(r) <= 1 {
		v.add(lengths[0], s.change)
	} else if steps > 0 {
		s.change.clear()
		for k, length := range lengths[:steps] {
			s.change.add(length, s.history[k].unknowns)
		}
		s.followX(s.change)
		v.add(1, s.change)
	}
	return steps
}

// nextStep solves for the residual, and returns the step's effect, made orthogonal to the earlier ones.
func (s *schurSystem) nextStep(k int, goal *accuracy) []float64 {
	n, first := len(s.change.x), s.first
	if s.history == nil { // most problems never get here
		all := form.NewArena(mostSchurRefinements * (2*n + 3*first))
		for range mostSchurRefinements {
			s.history = append(s.history, searchStep{unknowns{all.Take(n), all.Take(first), all.Take(first)}, all.Take(n + first)})
		}
	}
	kernels.Combine(s.change.x, goal.dual, s.residual[:n], 0, s.residual[:n])
	kernels.Combine(s.change.z[:first], goal.primal, s.residual[n:], 0, s.residual[n:])
	s.substitute(s.change)
	step := s.history[k]
	copy(step.x, s.change.x)
	copy(step.z, s.change.z)
	copy(step.image, s.change.image)
	s.multiply(step.effect, s.change, goal)
	for _, old := range s.history[:k] {
		overlap := kernels.Dot(step.effect, old.effect) / kernels.Dot(old.effect, old.effect)
		kernels.Axpy(-overlap, old.effect, step.effect)
		step.add(-overlap, old.unknowns)
	}
	return step.effect
}
