package auxiliary_test

import (
	"math"
	"slices"
	"testing"

	"github.com/blockqp/blockqp/internal/problem/auxiliary"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/prox"
)

var inf = math.Inf(1)

func TestFeasibilityKeepsTheSetsAndDropsTheCosts(t *testing.T) {
	d := testkit.Dense{G: []float64{1, 2, 3}, F: [][]float64{{1, 1, 1}}, A: [][]float64{{1, 0, 1}}}.Data()
	d.Theta.Add(prox.L1{Weight: 1}, 0, 1)
	d.Theta.Add(prox.Cone{}, 1, 3)
	q := auxiliary.Feasibility(d)
	if slices.Max(q.G) != 0 || q.F.Rows != 0 || q.M != d.M || q.Theta.HasTerm(0) || q.Theta.GroupOf(2) == nil || d.G[2] != 3 {
		t.Errorf("the problem is %+v", q.Problem)
	}
}

// Of x₁ + x₂ + x₃ ≥ 1, x₁ ≤ 5 as a row, and x ≥ 0, the first row and the last bound are active.
func TestAFaceHoldsWhatIsActiveAndHasBoundedCosts(t *testing.T) {
	d := testkit.Dense{G: []float64{1, 1, 2}, C: [][]float64{{1, 1, 1}, {1}}, Lo: []float64{1, -inf}, Hi: []float64{inf, 5}, LB: make([]float64, 3)}.Data()
	z := &form.Point{X: []float64{0.5, 0.5, 0}, Lambda: []float64{1, 0}}
	face, surplus := auxiliary.Face(d, z, form.Equilibrate(t.Context(), &d.Problem), testkit.Seeded(1).Rand)
	if surplus != 1 || face.Hi[0] != 1 || face.Hi[1] != 5 || !slices.Equal(face.Theta.UB, []float64{inf, inf, 0}) || !(face.G[1] > 0) || d.Hi[0] != inf {
		t.Errorf("the surplus is %d, on the face %+v", surplus, face.Problem)
	}
}

// x₁ + x₂ ≥ 3 conflicts with x ≤ 1, by a value of 1 for a multiplier of 1.
func TestARayIsAPointOfTheAlternative(t *testing.T) {
	d := testkit.Dense{G: make([]float64, 2), C: [][]float64{{1, -1}, {1, 1}}, Lo: []float64{0, 3}, UB: []float64{1, 1}}.Data()
	a := auxiliary.NewAlternative(d, form.Equilibrate(t.Context(), &d.Problem), []int32{1})
	x, activity, lambda := []float64{1, 1, 1}, make([]float64, 3), make([]float64, 2)
	a.M.Mul(activity, x)
	a.Ray(lambda, x)
	if value := -(a.G[0] + a.G[1] + a.G[2]); value != 1 || activity[0] != 0 || activity[1] != 0 || !slices.Equal(lambda, []float64{0, 1}) {
		t.Errorf("the value is %g, the rows %v, and the ray %v", value, activity, lambda)
	}
}
