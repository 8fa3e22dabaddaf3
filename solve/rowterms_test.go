package solve_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/testkit"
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
		options := append([]solve.Options{{}}, byProx...)
		if _, piecewise := slices.Concat(p.Terms, p.RowTerms)[0].Func.(prox.Piecewise); piecewise {
			options = append(options, solve.Options{Method: solve.Interior}, solve.Options{Method: solve.Newton})
		}
		for _, o := range options {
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

func TestUpdatesOfRowTermsAgreeWithPlantedSolutions(t *testing.T) {
	for _, o := range []solve.Options{{}, {Method: solve.Split}, {Method: solve.RPADMM}} {
		o.Tolerance = &solve.Tolerance{Abs: 1e-9, Rel: 1e-9}
		var s *solve.Solver
		for seed, term := range everyTerm {
			if term.Size != 3 {
				continue
			}
			p := seeded(seed).plantTerm(term, true, 0)
			if s == nil {
				s = newSolver(t, p.Problem, o)
			}
			change := solve.Change{H: p.H, A: p.A, C: p.C, K: p.K, G: p.G, B: p.B, L: p.L, E: p.E, LB: p.LB, UB: p.UB, RowTerms: p.RowTerms}
			if err := s.Update(change); err != nil {
				t.Fatal(err)
			}
			if err := s.Update(solve.Change{E: make([]float64, len(p.E)), RowTerms: []solve.Term{}}); err == nil {
				t.Error("an update left the rows without terms")
			}
			p.requireSolution(t, fmt.Sprintf("%T by %v", term.Func, o.Method), solveAgain(t, s), 1e-3)
		}
	}
}

// With H = K = I and g = 0, x + e is the prox of e. The matrices stay, and so may a scaling that suited the last term.
func TestUpdatesOfOffsetsAndTermsAloneAreFollowed(t *testing.T) {
	const n = 6
	for _, o := range []solve.Options{{}, {Method: solve.Split}, {Method: solve.ADMM}} {
		o.Tolerance = &solve.Tolerance{Abs: 1e-10}
		units, squares := []float64{1, 100, 0.01, 10, 1, 1000}, make([]float64, n)
		for j, unit := range units {
			squares[j] = unit * unit
		}
		s := newSolver(t, &solve.Problem{H: mat.NewDiagDense(n, squares), K: mat.NewDiagDense(n, units), RowTerms: []solve.Term{{Func: prox.Zero{}}}}, o)
		for seed, term := range []prox.Term{prox.L1{Weight: 0.5}, prox.Hinge{Weight: 1}, prox.Cone{}, prox.Huber{Weight: 1, Delta: 0.2}, prox.PSDCone{}} {
			e, want := seeded(seed).vector(n), make([]float64, n)
			term.Prox(want, e, 1)
			if err := s.Update(solve.Change{E: e, RowTerms: []solve.Term{{Func: term}}}); err != nil {
				t.Fatal(err)
			}
			got := solveAgain(t, s).X
			for j := range got {
				got[j] = units[j]*got[j] + e[j]
			}
			requireNear(t, fmt.Sprintf("%T by %v", term, o.Method), got, want, 1e-4)
		}
	}
}

func TestFaultsInRowTermsAreNamed(t *testing.T) {
	cones := func(offset, size, count int) solve.Term {
		return solve.Term{Func: prox.Cone{}, Offset: offset, Size: size, Count: count}
	}
	for words, terms := range map[string][]solve.Term{
		"row 1 of K has no term":   nil,
		"row 3 of K has no term":   {cones(0, 2, 0), cones(3, 3, 0)},
		"row 5 of K has no term":   {cones(0, 2, 2)},
		"both cover row 4":         {cones(0, 2, 2), cones(3, 3, 1)},
		"needs a size":             {cones(0, 0, 2)},
		"the count 3, but":         {cones(0, 3, 3)},
		"the count -1":             {cones(0, 3, -1)},
		"but there are 6 rows":     {cones(0, 4, math.MaxInt/2+1)},
		"has 2 entries for 3":      {{Func: prox.L1{Weights: []float64{1, 2}}, Size: 3, Count: 2}},
		"term 1 has no function":   {{}},
		"offset 6 and the size 0,": {cones(6, 0, 0)},
	} {
		requireInputError(t, &solve.Problem{K: identity(6), RowTerms: terms}, solve.Options{}, "RowTerms", words)
	}
	whole := []solve.Term{cones(0, 0, 0)}
	requireInputError(t, &solve.Problem{G: []float64{1}, RowTerms: whole}, solve.Options{}, "RowTerms", "without their matrix K")
	requireInputError(t, &solve.Problem{G: []float64{1}, E: []float64{1}}, solve.Options{}, "E", "without its matrix K")
	requireInputError(t, &solve.Problem{K: identity(2), E: []float64{1, math.NaN()}, RowTerms: whole}, solve.Options{}, "E", "entry 2")
	requireInputError(t, &solve.Problem{K: identity(2), RowTerms: whole}, solve.Options{Method: solve.Newton}, "Method", "rows 1 to 2 of K")
	requireInputError(t, &solve.Problem{K: identity(2), RowTerms: whole}, solve.Options{Start: &solve.Point{V: []float64{1}}}, "Start.V", "K has 2 rows")
}

func TestKMayBeAnOperator(t *testing.T) {
	for seed, term := range everyTerm {
		p := seeded(seed).plantTerm(term, true, 0)
		p.K = operator{p.K.(mat.Matrix)}
		p.requireSolution(t, fmt.Sprintf("%T", term.Func), minimize(t, p.Problem, solve.Options{Tolerance: &solve.Tolerance{Abs: 1e-8}}), 1e-3)
	}
}

// The terms cut across the chunks of a parallel loop, and one is longer than several.
func TestRowTermsGiveTheSameBitsOnAnyNumberOfThreads(t *testing.T) {
	const n = 21_000
	terms := []solve.Term{{Func: prox.Cone{}, Size: 3, Count: 3000}, {Func: prox.Ball{Radius: 9}, Offset: 9000, Size: 7000},
		{Func: prox.Logistic{Weight: 1}, Offset: 16_000, Size: 2500}, {Func: prox.GroupL2{Weight: 1}, Offset: 18_500, Size: 5, Count: 500}}
	var ones testkit.Triplets
	for j := range n {
		ones.Add(j, j, 1)
	}
	p := &solve.Problem{H: ones.Matrix(n, n), G: seeded(1).vector(n), K: ones.Matrix(n, n), E: seeded(2).vector(n), Terms: terms, RowTerms: terms}
	for _, method := range []solve.Method{solve.Split, solve.RPADMM} {
		one := minimize(t, p, solve.Options{Method: method, MaxIterations: 12, Threads: 1})
		three := minimize(t, p, solve.Options{Method: method, MaxIterations: 12, Threads: 3})
		if !reflect.DeepEqual(one.Point, three.Point) || one.Residuals != three.Residuals || largest(one.V) == 0 {
			t.Errorf("%v differs between one thread and three", method)
		}
	}
}

func TestIterationsWithTermsOnRowsAllocateNothing(t *testing.T) {
	for seed, term := range everyTerm {
		if term.Func == (prox.PSDCone{}) || term.Func == (ownBall{}) {
			continue // the collector may take the first one's spare workspace, and the second allocates
		}
		p := seeded(seed).plantTerm(term, true, 0)
		allocations := func(iterations int) float64 {
			o := solve.Options{Method: solve.Split, Inner: solve.Linearized, Beta: 100, MaxIterations: iterations, Tolerance: &solve.Tolerance{}, Threads: 1}
			return testing.AllocsPerRun(2, func() { minimize(t, p.Problem, o) })
		}
		if few, many := allocations(100), allocations(600); many > few+5 {
			t.Errorf("%T: %g allocations in 100 iterations, and %g in 600", term.Func, few, many)
		}
	}
}
