package newton

// This file solves the Newton system, (B·diag(proxJacobian)·Bᵀ + diag(rowJacobian) + damping)·step = −gradient,
// by conjugate gradients. Only the variables off their bounds and corners take part.

import (
	"context"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/linalg/cg"
	"github.com/blockqp/blockqp/internal/sys/par"
)

type system struct {
	*dual
	solver   *cg.Solver
	matrix   normalMatrix
	diagonal []float64 // rowJacobian and the damping

	damping      float64 // of the solve in progress
	diagonalPass func(lo, hi int)
}

func newSystem(d *dual) *system {
	m := len(d.lambda)
	s := &system{dual: d, matrix: newNormalMatrix(d), diagonal: make([]float64, m)}
	s.solver, s.diagonalPass = cg.New(d.Pool, m, s.multiply), s.setDiagonal
	return s
}

// solve sets step and gradientStep. damping is a share of the diagonal's mean.
func (s *system) solve(ctx context.Context, damping, reduction float64, limit int) {
	squares := s.solver.Inverse
	s.matrix.weigh(squares, s.proxJacobian)
	mean := s.Pool.Zip(par.Operands{X: squares}, sum).Sum[0] / float64(len(squares))
	if mean == 0 {
		mean = 1 / s.proximal
	}
	s.damping = damping * mean
	s.Pool.Range(len(squares), s.diagonalPass)
	s.solver.Steps = 0
	s.solver.Solve(ctx, s.step, reduction, limit)
	s.setColumns(s.gradientStep, s.step)
}

// solveWork returns the work of the last solve's steps of CG.
func (s *system) solveWork() float64 {
	const cgVectors = 12
	steps := float64(s.solver.Steps)
	return steps*cgVectors*engine.VectorEntry*float64(len(s.lambda)) + s.matrix.productWork(steps)
}

func sum(o par.Operands) (t par.Tally) {
	for _, v := range o.X {
		t.Sum[0] += v
	}
	return t
}

// setDiagonal damps the diagonal, and turns the columns' squares into the preconditioner. It starts the
// step at zero.
func (s *system) setDiagonal(lo, hi int) {
	for i := lo; i < hi; i++ {
		s.diagonal[i] = s.rowJacobian[i]
		if i < s.M.Rows {
			s.diagonal[i] += s.damping
		}
		s.solver.Inverse[i] = 1 / (s.solver.Inverse[i] + s.diagonal[i])
		s.solver.Residual[i], s.step[i] = -s.gradient[i], 0
	}
}

func (s *system) multiply(dst, v []float64) { s.matrix.multiply(dst, s.diagonal, v) }
