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

// everyTerm lists each kind of term with a size that suits it.
var everyTerm = []solve.Term{
	{Func: prox.Zero{}, Size: 2}, {Func: prox.L1{Weights: []float64{0.6, 1, 2}}, Size: 3}, {Func: prox.ElasticNet{L1: 0.6, L2: 0.3}, Size: 2},
	{Func: prox.Hinge{Weight: 0.8}, Size: 2}, {Func: prox.Huber{Weight: 0.7, Delta: 0.4}, Size: 2},
	{Func: prox.Quantile{Level: 0.3, Weight: 1.5}, Size: 2}, {Func: prox.Logistic{Weights: []float64{0.5, 2}}, Size: 2},
	{Func: prox.GroupL2{Weight: 1.6}, Size: 3}, {Func: prox.Simplex{Total: 1}, Size: 3}, {Func: prox.Ball{Radius: 1.5}, Size: 3},
	{Func: prox.Cone{}, Size: 4}, {Func: prox.RotatedCone{}, Size: 4}, {Func: prox.ExpCone{}, Size: 3},
	{Func: prox.PowerCone{Alpha: 0.3}, Size: 3}, {Func: prox.PSDCone{}, Size: 6}, {Func: ownBall{}, Size: 3}, {Func: quartic{}, Size: 2},
}

// A plantedTerm is a strongly convex problem with copies of a term, and its solution.
type plantedTerm struct {
	*solve.Problem
	solve.Point
	objective float64
	units     []float64 // of the variables
}

// onGraph returns values of the repeated term, subgradients there, and the sum of the term.
func (s source) onGraph(term solve.Term) (values, slopes []float64, sum float64) {
	slopes, values = s.vector(term.Size*term.Count), make([]float64, term.Size*term.Count)
	for lo := 0; lo < len(values); lo += term.Size {
		term.Func.Prox(values[lo:lo+term.Size], slopes[lo:lo+term.Size], 1)
		sum += term.Func.Value(values[lo : lo+term.Size])
	}
	for i, value := range values {
		slopes[i] -= value
	}
	return values, slopes, sum
}

// plantTerm puts three copies of the term on rows, or on variables, beside an equality, an active
// inequality and a fixed variable. The units of the variables without a term spread over some decades.
func (s source) plantTerm(term solve.Term, onRows bool, decades float64) plantedTerm {
	term.Count = 3
	values, slopes, sum := s.onGraph(term)
	n := len(values) + 4
	p := plantedTerm{Problem: &solve.Problem{}, objective: sum, units: slices.Repeat([]float64{1}, n)}
	p.X, p.W, p.Mu, p.Nu = s.vector(n), make([]float64, n), s.vector(1), []float64{0.5 + s.Float64()}
	for j := range n {
		if onRows || j >= len(values) {
			p.units[j] = math.Pow(10, decades*(s.Float64()-0.5))
			p.X[j] *= p.units[j]
		}
	}
	rows := func(count int) (m [][]float64) {
		for range count {
			row := s.vector(n)
			for j := range row {
				row[j] /= p.units[j] * math.Sqrt(float64(n))
			}
			m = append(m, row)
		}
		return m
	}
	a, c, k := rows(1), rows(1), [][]float64(nil)
	if onRows {
		k, p.V, p.RowTerms = rows(len(values)), slopes, []solve.Term{term}
		p.K, p.E = matrixOf(k), times(k, p.X)
		for i, value := range values {
			p.E[i] = value - p.E[i]
		}
	} else {
		copy(p.X, values)
		copy(p.W, slopes)
		p.Terms = []solve.Term{term}
	}
	p.A, p.B, p.C, p.L = matrixOf(a), times(a, p.X), matrixOf(c), times(c, p.X)
	p.LB, p.UB = slices.Repeat([]float64{-inf}, n), slices.Repeat([]float64{inf}, n)
	p.LB[n-1], p.UB[n-1], p.W[n-1] = p.X[n-1], p.X[n-1], 1/p.units[n-1]

	curvature, push := make([]float64, n), transposeTimes(k, p.V, n)
	p.H, p.G = mat.NewDiagDense(n, curvature), transposeTimes(slices.Concat(a, c), slices.Concat(p.Mu, p.Nu), n)
	for j, x := range p.X {
		curvature[j] = (0.5 + s.Float64()) / (p.units[j] * p.units[j])
		p.G[j] -= curvature[j]*x + push[j] + p.W[j]
		p.objective += x * (curvature[j]*x/2 + p.G[j])
	}
	return p
}

func (p plantedTerm) requireSolution(t *testing.T, what string, res *solve.Result, tolerance float64) {
	t.Helper()
	if res.Status != solve.Solved {
		t.Errorf("%s: %v: %s", what, res.Status, res.Message)
		return
	}
	errors := make([]float64, len(p.X))
	for j, x := range p.X {
		errors[j] = (res.X[j] - x) / p.units[j]
	}
	requireNear(t, what+": the error of x", errors, make([]float64, len(errors)), tolerance)
	requireNear(t, what+": v", res.V, p.V, 30*tolerance)
	requireNear(t, what+": the objective", []float64{res.Objective}, []float64{p.objective}, tolerance)
	if verdict, err := solve.Verify(p.Problem, res.Point, nil); err != nil || !verdict.Passed {
		t.Errorf("%s: the answer does not verify: %s %v", what, verdict.Reason, err)
	}
}

func forEachPlanted(rounds int, decades float64, do func(what string, p plantedTerm)) {
	for seed := range rounds * len(everyTerm) {
		term := everyTerm[seed%len(everyTerm)]
		do(fmt.Sprintf("seed %d, %T on rows", seed, term.Func), seeded(seed).plantTerm(term, true, decades))
		do(fmt.Sprintf("seed %d, %T on variables", seed, term.Func), seeded(seed).plantTerm(term, false, decades))
	}
}

var byProx = []solve.Options{
	{Method: solve.Split, Inner: solve.Cholesky}, {Method: solve.Split, Inner: solve.CG}, {Method: solve.Split, Inner: solve.Linearized},
	{Method: solve.ADMM}, {Method: solve.RPADMM},
}

func TestPlantedSolutionsOfEveryTermAreFound(t *testing.T) {
	forEachPlanted(max(1, *seeds/150), 6, func(what string, p plantedTerm) {
		for _, o := range append([]solve.Options{{}}, byProx...) {
			o.Tolerance = &solve.Tolerance{Abs: 1e-9, Rel: 1e-9}
			p.requireSolution(t, fmt.Sprintf("%s by %v with %v", what, o.Method, o.Inner), minimize(t, p.Problem, o), 1e-3)
		}
	})
}

func TestPlainSweepsTakeEveryTermOnRows(t *testing.T) {
	for seed, term := range everyTerm {
		p := seeded(seed).plantTerm(term, true, 0)
		res := minimize(t, p.Problem, solve.Options{Method: solve.RPADMM, Sweep: solve.Sweep{Plain: true}})
		p.requireSolution(t, fmt.Sprintf("%T", term.Func), res, 1e-3)
	}
}

func TestVerifyTellsPlantedSolutionsFromTheirNeighbours(t *testing.T) {
	passes := func(p *solve.Problem, z solve.Point) bool {
		verdict, err := solve.Verify(p, z, &solve.Tolerance{Abs: 1e-9, Rel: 1e-9})
		return err == nil && verdict.Passed
	}
	forEachPlanted(5, 4, func(what string, p plantedTerm) {
		if !passes(p.Problem, p.Point) {
			t.Errorf("%s: the solution fails", what)
		}
		if p.K == nil {
			return
		}
		// A change of v that g makes up for leaves only the term to object, and so does one of e.
		moved, z, change := *p.Problem, p.Point, seeded(1).vector(len(p.V))
		moved.G, z.V = slices.Clone(p.G), slices.Clone(p.V)
		for i := range change {
			z.V[i] += 1e-2 * change[i]
			for j := range moved.G {
				moved.G[j] -= 1e-2 * change[i] * p.K.(mat.Matrix).At(i, j)
			}
		}
		shifted := *p.Problem
		shifted.E = slices.Clone(p.E)
		for i := range change {
			shifted.E[i] += 1e-2 * change[i]
		}
		if passes(&moved, z) && passes(&shifted, p.Point) {
			t.Errorf("%s: both a wrong multiplier and a wrong value pass", what)
		}
	})
}

// On the central path of min −x over a set with x ≤ 1, the point is strictly inside and the gap is μ.
func TestPointsStrictlyInsideASetPassByTheirGap(t *testing.T) {
	for _, c := range []struct {
		term          prox.Term
		edge, normal  []float64
		inward, slack []float64 // take the two strictly inside
	}{
		{prox.Cone{}, []float64{5, 3, 4}, []float64{-5, 3, 4}, []float64{1, 0, 0}, []float64{-1, 0, 0}},
		{prox.RotatedCone{}, []float64{1, 2, 2}, []float64{-2, -1, 2}, []float64{1, 1, 0}, []float64{-1, -1, 0}},
		{prox.ExpCone{}, []float64{0, 1, 1}, []float64{1, 1, -1}, []float64{-1, 1, 1}, []float64{1, -1, -1}},
		{prox.PowerCone{Alpha: 0.5}, []float64{1, 1, 1}, []float64{-1, -1, 2}, []float64{1, 1, 0}, []float64{-1, -1, 0}},
		{prox.PSDCone{}, []float64{1, math.Sqrt2, 1}, []float64{-1, math.Sqrt2, -1}, []float64{1, 0, 1}, []float64{-1, 0, -1}},
		{prox.Ball{Radius: 5}, []float64{0, 3, 4}, []float64{0, 6, 8}, []float64{0, -1, -1}, []float64{1, 0, 0}},
		{prox.Simplex{Total: 1}, []float64{0, 0.5, 0.5}, []float64{-1, 1, 1}, []float64{2, -1, -1}, []float64{0, 1, 0}},
		{prox.GroupL2{Weight: 5}, []float64{0, 3, 4}, []float64{0, 3, 4}, []float64{1, 0, 0}, []float64{0, -1, -1}},
	} {
		for mu, want := range map[float64]bool{1e-9: true, 1e-2: false} {
			x, w, g := make([]float64, 3), make([]float64, 3), make([]float64, 3)
			for j := range x {
				x[j], w[j] = c.edge[j]+mu*c.inward[j], c.normal[j]+mu*c.slack[j]
				g[j] = -w[j]
			}
			terms := []solve.Term{{Func: c.term}}
			onVariables, _ := solve.Verify(&solve.Problem{G: g, Terms: terms}, solve.Point{X: x, W: w}, nil)
			onRows, _ := solve.Verify(&solve.Problem{G: g, K: mat.NewDiagDense(3, []float64{1, 1, 1}), RowTerms: terms}, solve.Point{X: x, V: w}, nil)
			if onVariables.Passed != want || onRows.Passed != want {
				t.Errorf("%T at μ = %g: on variables %+v, on rows %+v", c.term, mu, onVariables, onRows)
			}
		}
	}
}
