package solve_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

func identity(n int) *mat.DiagDense { return mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)) }

var seekingRays = []solve.Options{{}, {Method: solve.Split, Inner: solve.Cholesky}, {Method: solve.ADMM}}

// A row of C keeps Kx + e beyond a plane that supports the set.
func TestSetsOnRowsTakePartInProofsOfInfeasibility(t *testing.T) {
	for seed, term := range everyTerm {
		if _, isSet := term.Func.(prox.Set); !isSet {
			continue
		}
		s, n := seeded(seed), term.Size
		term.Count = 1
		edge, normal, _ := s.onGraph(term)
		for largest(normal) < 0.3 {
			edge, normal, _ = s.onGraph(term)
		}
		e := s.vector(n)
		p := &solve.Problem{H: identity(n), K: identity(n), E: e, RowTerms: []solve.Term{term},
			C: mat.NewDense(1, n, normal), L: []float64{exactDot(normal, edge) - exactDot(normal, e) + 1}}
		for _, o := range seekingRays {
			res, what := minimize(t, p, o), fmt.Sprintf("%T by %v", term.Func, o.Method)
			if res.Status != solve.PrimalInfeasible {
				t.Errorf("%s: %v", what, res.Status)
				continue
			}
			for i := range res.Ray.V {
				res.Ray.V[i] /= res.Ray.Nu[0]
			}
			res.Ray.Nu[0] = 1
			requireNear(t, what, res.Ray.V, normal, 1e-6)
			if status, _ := solve.VerifyRay(p, res.Ray); status != solve.PrimalInfeasible {
				t.Errorf("%s: the ray does not verify", what)
			}
			feasible := *p
			feasible.L = []float64{p.L[0] - 1.001}
			if status, _ := solve.VerifyRay(&feasible, res.Ray); status != 0 {
				t.Errorf("%s: the ray passes for a feasible problem", what)
			}
		}
	}
}

func TestTermsOnRowsDecideWhetherADirectionIsUnbounded(t *testing.T) {
	for _, c := range []struct {
		term      prox.Term
		direction []float64
		growth    float64 // of the term along it
	}{
		{prox.Cone{}, []float64{2, 1, 1}, 0}, {prox.Cone{}, []float64{1, 1, 1e-3}, inf},
		{prox.RotatedCone{}, []float64{1, 1, 1}, 0}, {prox.RotatedCone{}, []float64{1, 0, 1e-6}, inf},
		{prox.ExpCone{}, []float64{-1, 1, 1}, 0}, {prox.ExpCone{}, []float64{1, 1, 2}, inf},
		{prox.PowerCone{Alpha: 0.3}, []float64{1, 1, 0.5}, 0}, {prox.PowerCone{Alpha: 0.3}, []float64{1, 1, 2}, inf},
		{prox.PSDCone{}, []float64{1, 1, 1}, 0}, {prox.PSDCone{}, []float64{1, 2, 1}, inf},
		{prox.L1{Weight: 2}, []float64{1, -1, 0}, 4}, {prox.Hinge{Weight: 2}, []float64{1, -1, 0}, 2},
		{prox.Logistic{Weight: 2}, []float64{1, -1, 0}, 2}, {prox.GroupL2{Weight: 2}, []float64{3, 4, 0}, 10},
		{prox.ElasticNet{L2: 1}, []float64{1, 0, 0}, inf}, {prox.Ball{Radius: 1}, []float64{1, 0, 0}, inf}, {quartic{}, []float64{1, 0, 0}, inf},
	} {
		for _, fall := range []float64{0.5, min(c.growth, 1e3) + 0.5} {
			p := &solve.Problem{G: []float64{-fall}, K: mat.NewDense(3, 1, c.direction), RowTerms: []solve.Term{{Func: c.term}}}
			what, unbounded := fmt.Sprintf("%T along %v at the rate %g", c.term, c.direction, fall), fall > c.growth
			if status, _ := solve.VerifyRay(p, solve.Point{X: []float64{1}}); (status == solve.DualInfeasible) != unbounded {
				t.Errorf("%s: the verdict is %v", what, status)
			}
			if !unbounded {
				continue
			}
			for _, o := range seekingRays {
				if res := minimize(t, p, o); res.Status != solve.DualInfeasible || !(res.Ray.X[0] > 0) {
					t.Errorf("%s by %v: %v", what, o.Method, res.Status)
				}
			}
		}
	}
}

// With t ≥ x² as a cone, directions and multipliers come very near to certificates that are none.
func TestASquareAsAConeIsNeitherUnboundedNorInfeasible(t *testing.T) {
	for _, k := range []float64{1e3, 1e5, 1e7} {
		p := &solve.Problem{G: []float64{1, -k}, K: mat.NewDense(3, 2, []float64{1, 0, 1, 0, 0, 2}), E: []float64{1, -1, 0},
			RowTerms: []solve.Term{{Func: prox.Cone{}}}}
		if status, _ := solve.VerifyRay(p, solve.Point{X: []float64{1, 3 / k}}); status != 0 {
			t.Errorf("min t − %g·x is called %v", k, status)
		}
		p.G, p.LB = []float64{1, 0}, []float64{-inf, k}
		if status, _ := solve.VerifyRay(p, solve.Point{V: []float64{-math.Hypot(1, 2/k), 1, 2 / k}}); status != 0 {
			t.Errorf("min t with x ≥ %g is called %v", k, status)
		}
	}
}

func TestRowTermsOfFixedVariablesGetTheirMultipliers(t *testing.T) {
	p := &solve.Problem{LB: []float64{3, -4}, UB: []float64{3, -4}, K: identity(2)}
	for term, want := range map[prox.Term][]float64{&prox.L1{Weight: 2}: {2, -2}, prox.GroupL2{Weight: 10}: {6, -8}} {
		p.RowTerms = []solve.Term{{Func: term}}
		requireNear(t, fmt.Sprintf("%T", term), minimize(t, p, solve.Options{}).V, want, 1e-2)
	}
	p.RowTerms = []solve.Term{{Func: prox.Cone{}}}
	if res := minimize(t, p, solve.Options{}); res.Status != solve.PrimalInfeasible {
		t.Errorf("(3, −4) in the cone is %v", res.Status)
	}
}
