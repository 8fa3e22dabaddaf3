package solve_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

// The least gᵀx with ‖Kx‖ ≤ 1 is at x = −K⁻¹u/‖u‖, for u = K⁻ᵀg. The gap bounds the error along the
// ellipsoid only by its square root, so an iterate that has just passed may be far from that.
func TestALinearCostFindsItsPointOnACurvedSet(t *testing.T) {
	worst := 0.0
	for seed := range 100 {
		s := seeded(seed)
		n := 2 + s.IntN(8)
		k, g := mat.NewDense(n, n, s.vector(n*n)), s.vector(n)
		for j := range n {
			k.Set(j, j, k.At(j, j)+5)
		}
		var u, want mat.VecDense
		if u.SolveVec(k.T(), mat.NewVecDense(n, g)) != nil || want.SolveVec(k, &u) != nil {
			t.Fatal("K is singular")
		}
		want.ScaleVec(-1/u.Norm(2), &want)
		lb := make([]float64, n) // idle, but they bend the central path
		for j := range lb {
			lb[j] = want.AtVec(j) - 0.5 - s.Float64()
		}
		res := minimize(t, &solve.Problem{G: g, LB: lb, K: k, RowTerms: []solve.Term{{Func: prox.Ball{Radius: 1}}}}, solve.Options{})
		if res.Status != solve.Solved {
			t.Errorf("seed %d: %v", seed, res.Status)
		}
		worst = math.Max(worst, floats.Distance(res.X, want.RawVector().Data, inf)/want.Norm(inf))
	}
	if worst > 2e-5 {
		t.Errorf("x is off by up to %g", worst)
	}
}
