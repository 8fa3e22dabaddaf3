package newton

// This file solves the Newton system, (B·diag(proxJacobian)·Bᵀ + diag(rowJacobian) + damping)·step = −gradient,
// by conjugate gradients. Only the variables off their bounds and corners take part.

import (
	"context"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/linalg/cg"
	"github.com/blockqp/blockqp/internal/linalg/vec"
	"github.com/blockqp/blockqp/internal/sys/par"
)

type system struct {
	*dual
	solver    *cg.Solver
	laplacian *laplacian // nil unless B is a network's, with many rows
	diagonal  []float64  // rowJacobian and the damping

	damping      float64 // of the solve in progress
	diagonalPass func(lo, hi int)
}

func newSystem(d *dual) *system {
	m := len(d.lambda)
	s := &system{dual: d, diagonal: make([]float64, m)}
	s.solver, s.diagonalPass = cg.New(d.Pool, m, s.multiply), s.setDiagonal
	if d.columns == nil && isNetwork(d.Problem) {
		s.laplacian = newLaplacian(d.Problem)
	}
	return s
}

// solve sets step and gradientStep. damping is a share of the diagonal's mean.
func (s *system) solve(ctx context.Context, damping, reduction float64, limit int) {
	squares := s.solver.Inverse
	s.columnSquares(squares)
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
	vectors := steps * cgVectors * engine.VectorEntry * float64(len(s.lambda))
	switch {
	case s.columns != nil:
		return vectors + s.columns.work
	case s.laplacian != nil:
		return vectors + steps*float64(s.M.Entries())
	}
	return vectors + 2*steps*float64(s.M.Entries()+s.F.Entries()+s.N)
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

// columnSquares sets dst to the diagonal of B·diag(proxJacobian)·Bᵀ.
func (s *system) columnSquares(dst []float64) {
	vec.Clear(s.Pool, dst)
	switch {
	case s.columns != nil:
		s.columns.weigh(s.proxJacobian)
		s.columns.addSquares(dst)
	case s.laplacian != nil:
		s.laplacian.weigh(dst, s.proxJacobian)
	default:
		s.M.AddRowSquares(dst[:s.M.Rows], s.proxJacobian)
		s.F.AddRowSquares(dst[s.M.Rows:], s.proxJacobian)
	}
}

func (s *system) multiply(dst, v []float64) {
	scratch := s.gradientStep // free until the solve is over
	switch {
	case s.columns != nil:
		vec.Multiply(s.Pool, dst, s.diagonal, v)
		s.columns.addGramProduct(dst, v)
	case s.laplacian != nil:
		s.laplacian.multiply(dst, s.diagonal, v)
	case s.F.Rows == 0 && s.M.HasEntries():
		s.M.MulGram(dst, s.proxJacobian, s.diagonal, v, scratch)
	default:
		vec.Multiply(s.Pool, dst, s.diagonal, v)
		s.setColumns(scratch, v)
		vec.Multiply(s.Pool, scratch, scratch, s.proxJacobian)
		s.addRows(dst, scratch)
	}
}
