package cg_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/cg"
	"github.com/blockqp/blockqp/internal/testkit"
)

// solverFor returns a solver that starts from zero.
func solverFor(m mat.Matrix, right []float64) *cg.Solver {
	s := cg.New(nil, len(right), func(dst, x []float64) { copy(dst, testkit.Times(m, x)) })
	for i := range right {
		s.Inverse[i], s.Residual[i] = 1/math.Abs(m.At(i, i)), right[i]
	}
	return s
}

// I + BᵀB has rank(B) + 1 distinct eigenvalues, and takes as many steps in any units that the
// preconditioner undoes.
func TestSolveTakesOneStepForEachEigenvalue(t *testing.T) {
	const n = 30
	for seed := range 20 {
		r, rank := testkit.Seeded(seed), 1+seed%4
		m, want, unit := testkit.ToDense(testkit.Rows(n, r.Gram(rank, n, 1, 1))), r.Vector(n), r.Vector(n)
		m.Apply(func(i, j int, v float64) float64 { return v * unit[i] * unit[j] }, m)
		s, x := solverFor(m, testkit.Times(m, want)), make([]float64, n)
		for i, u := range unit {
			s.Inverse[i] = 1 / (u * u)
		}
		if !s.Solve(t.Context(), x, 1e-11, rank+2) || !floats.EqualApprox(x, want, 1e-6) {
			t.Errorf("seed %d: off by %g after %d steps", seed, floats.Distance(x, want, 2), s.Steps)
		}
	}
}

func TestSolveStopsAtItsLimitWithACurrentResidual(t *testing.T) {
	const n = 20
	r := testkit.Seeded(1)
	m, right := testkit.ToDense(testkit.Rows(n, r.Gram(n, n, 1, 0.1))), r.Vector(n)
	s, x := solverFor(m, right), make([]float64, n)
	solved := s.Solve(t.Context(), x, 1e-12, 3)
	floats.Sub(right, testkit.Times(m, x))
	if solved || s.Steps != 3 || !floats.EqualApprox(s.Residual, right, 1e-12) {
		t.Errorf("solved: %v after %d steps, residual %v, want %v", solved, s.Steps, s.Residual, right)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if s.Solve(ended, x, 1e-12, 100) || s.Steps != 3 {
		t.Errorf("%d steps after the context ended", s.Steps-3)
	}
}

func TestSolveReportsAFlatDirection(t *testing.T) {
	s, x := solverFor(mat.NewDense(2, 2, []float64{1, 1, 1, 1}), []float64{1, -1}), make([]float64, 2)
	if s.Solve(t.Context(), x, 1e-9, 10) || !s.Flat || !slices.Equal(x, []float64{0, 0}) {
		t.Errorf("flat: %v, x = %v", s.Flat, x)
	}
}
