package presolve

import (
	"math"
	"slices"
	"testing"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/testkit"
)

var inf = math.Inf(1)

// recorder keeps the ray that it is shown, and believes it.
type recorder struct{ ray []float64 }

func (r *recorder) CheckOwnInfeasible(lambda []float64) { r.ray = slices.Clone(lambda) }
func (r *recorder) ProvedInfeasible() bool              { return r.ray != nil }

// The problem is min ½‖x‖² with x₁ = 2 by its bounds, x₁ + 2x₂ = 8, 4x₃ − x₂ ≥ 1, a free row, and
// x₃ + x₄ + x₅ = 1. Its solution is (2, 3, 1, 0, 0).
func chain() *form.Problem {
	return testkit.Dense{G: make([]float64, 5),
		H: [][]float64{{1}, {0, 1}, {0, 0, 1}, {0, 0, 0, 1}, {0, 0, 0, 0, 1}},
		A: [][]float64{{1, 2}, {0, 0, 1, 1, 1}}, B: []float64{8, 1},
		C: [][]float64{{0, -1, 4}, {1, 1, 1, 1, 1}}, Lo: []float64{1, -inf},
		LB: []float64{2, -inf, -inf, -inf, -inf}, UB: []float64{2, inf, inf, inf, inf}}.Problem()
}

func TestRemovedRowsGetTheirMultipliersBack(t *testing.T) {
	var s Presolver
	p := chain()
	q := s.Reduce(new(recorder), p, Light)
	if q.N != 3 || q.M.Rows != 1 || q.Theta.LB[0] != 1 {
		t.Fatalf("%d variables and %d rows remain, with the bounds %v", q.N, q.M.Rows, q.Theta.LB)
	}
	reduced, z := &form.Point{X: []float64{1, 0, 0}, Lambda: []float64{0}, W: []float64{-1, 0, 0}}, p.NewPoint()
	s.Reduced().CopyFrom(reduced)
	s.Restore(z)
	if !slices.Equal(z.X, []float64{2, 3, 1, 0, 0}) || !slices.Equal(z.Lambda, []float64{1.625, 0, 0.25, 0}) || !slices.Equal(z.W, []float64{-0.375, 0, 0, 0, 0}) {
		t.Errorf("the point is %+v", z)
	}
	if back := s.Project(z); !slices.Equal(back.X, reduced.X) || !slices.Equal(back.W, reduced.W) {
		t.Errorf("it projects to %+v", back)
	}
}

func TestAConflictIsTracedThroughTheRemovedRows(t *testing.T) {
	var s Presolver
	var seen recorder
	p := chain()
	p.Theta.UB[2] = 0.5
	s.Reduce(&seen, p, Light)
	if !slices.Equal(seen.ray, []float64{0.5, 0, 1, 0}) {
		t.Errorf("the ray is %v", seen.ray)
	}
}

func TestNewVectorsKeepTheReducedMatrices(t *testing.T) {
	var s Presolver
	p := chain()
	before := s.Reduce(new(recorder), p, Light).Matrices()
	p.Lo[2] = 5
	if q := s.Reduce(new(recorder), p, Light); q.Matrices() != before || q.Theta.LB[0] != 2 {
		t.Errorf("the matrices were built again, or the bounds are %v", q.Theta.LB)
	}
}
