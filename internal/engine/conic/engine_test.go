package conic_test

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

var seeds = flag.Int("seeds", 12, "problems of each kind in a property test")

var cones = []solve.Term{
	{Func: prox.Cone{}, Size: 3}, {Func: prox.Cone{}, Size: 12}, {Func: prox.RotatedCone{}, Size: 4}, {Func: prox.RotatedCone{}, Size: 9}, {Func: prox.PowerCone{Alpha: 0.5}, Size: 3},
	{Func: prox.ExpCone{}, Size: 3}, {Func: prox.PowerCone{Alpha: 0.3}, Size: 3}, {Func: prox.PowerCone{Alpha: 0.9}, Size: 3},
}

var otherTerms = []solve.Term{
	{Func: prox.Ball{Radius: 1.5}, Size: 8}, {Func: prox.GroupL2{Weight: 1.6}, Size: 3}, {Func: prox.Simplex{Total: 2}, Size: 4},
	{Func: prox.Logistic{Weight: 3}, Size: 4}, {Func: prox.Huber{Weight: 0.7, Delta: 0.4}, Size: 3}, {Func: prox.ElasticNet{L1: 0.6, L2: 0.3}, Size: 3},
}

// A planted problem is: minimize gᵀx + ½xᵀdiag(h)x + φ(Kx + e) subject to Ax = b, with φ some copies of a term.
type planted struct {
	testkit.Random
	term       solve.Term
	a, k       [][]float64
	b, e, g, h []float64
	ub         []float64
	objective  float64
}

func product(rows [][]float64, x []float64) (y []float64) {
	for _, row := range rows {
		y = append(y, floats.Dot(row, x))
	}
	return y
}

func addRows(dst []float64, factor float64, rows [][]float64, weights []float64) {
	for i, row := range rows {
		floats.AddScaled(dst, factor*weights[i], row)
	}
}

// onGraph returns arguments of the term, subgradients there, and its value.
func (p *planted) onGraph() (values, slopes []float64, sum float64) {
	size := p.term.Size
	slopes, values = p.Vector(len(p.k)), make([]float64, len(p.k))
	for lo := 0; lo < len(values); lo += size {
		p.term.Func.Prox(values[lo:lo+size], slopes[lo:lo+size], 1)
		sum += p.term.Func.Value(values[lo : lo+size])
	}
	floats.Sub(slopes, values)
	return values, slopes, sum
}

// plant returns a problem with a known objective, which is linear for odd seeds.
func plant(seed int, term solve.Term) *planted {
	p := &planted{Random: testkit.Seeded(seed), term: term}
	p.term.Count = 2 + p.IntN(6)
	rows := p.term.Count * term.Size
	n := 3 + p.IntN(rows/2)
	p.a, p.k, p.h = p.Rows(1+n/8, n, 0.7), p.Rows(rows, n, 0.6), make([]float64, n)
	x := p.Vector(n)
	values, slopes, sum := p.onGraph()
	p.b, p.e, p.g = product(p.a, x), values, make([]float64, n)
	floats.Sub(p.e, product(p.k, x))
	addRows(p.g, 1, p.a, p.Vector(len(p.a)))
	addRows(p.g, -1, p.k, slopes)
	p.objective = sum
	for j := range x {
		p.h[j] = float64(1-seed%2) * p.Float64()
		p.g[j] -= p.h[j] * x[j]
		p.objective += x[j] * (p.g[j] + p.h[j]*x[j]/2)
	}
	return p
}

func (p *planted) decades(spread float64) float64 { return math.Pow(10, spread*(p.Float64()-0.5)) }

// changeUnits gives each variable and equality a unit of its own. With cones, it does so for each of
// them, for the objective and for the constants too.
func (p *planted) changeUnits(spread float64, isCone bool) {
	for j := range p.g {
		unit := p.decades(spread)
		p.g[j], p.h[j] = p.g[j]*unit, p.h[j]*unit*unit
		for _, row := range slices.Concat(p.a, p.k) {
			row[j] *= unit
		}
	}
	scaleRows := func(rows [][]float64, constants []float64, size int) {
		var unit float64
		for i, row := range rows {
			if i%size == 0 {
				unit = p.decades(spread)
			}
			floats.Scale(unit, row)
			constants[i] *= unit
		}
	}
	scaleRows(p.a, p.b, 1)
	if isCone {
		scaleRows(p.k, p.e, p.term.Size)
		cost, length := p.decades(spread), p.decades(spread)
		floats.Scale(length, p.b)
		floats.Scale(length, p.e)
		floats.Scale(cost, p.g)
		floats.Scale(cost/length, p.h)
		p.objective *= cost * length
	}
}

func (p *planted) problem() *solve.Problem {
	n := len(p.g)
	return &solve.Problem{H: mat.NewDiagDense(n, p.h), G: p.g, A: mat.NewDense(len(p.a), n, slices.Concat(p.a...)), B: p.b,
		K: mat.NewDense(len(p.k), n, slices.Concat(p.k...)), E: p.e, RowTerms: []solve.Term{p.term}, UB: p.ub}
}

func minimize(t *testing.T, p *solve.Problem) *solve.Result {
	t.Helper()
	res, err := solve.Minimize(t.Context(), p, solve.Options{Method: solve.Interior})
	if err != nil {
		t.Fatal(err)
	}
	return res
}

// forEachCase runs a test on each term and seed, in plain units and in awkward ones.
func forEachCase(t *testing.T, terms []solve.Term, test func(t *testing.T, p *planted, spread float64)) {
	for _, term := range terms {
		for _, spread := range []float64{0, 8} {
			for seed := range *seeds {
				t.Run(fmt.Sprintf("%T-%d-%g-%d", term.Func, term.Size, spread, seed), func(t *testing.T) { test(t, plant(seed, term), spread) })
			}
		}
	}
}

func (p *planted) requireObjective(t *testing.T, size float64) {
	t.Helper()
	if res := minimize(t, p.problem()); res.Status != solve.Solved || !(math.Abs(res.Objective-p.objective) <= 1e-4*(size+math.Abs(p.objective))) {
		t.Errorf("%v after %d iterations, with the objective %g for %g", res.Status, res.Iterations, res.Objective, p.objective)
	}
}

func TestPlantedConeProgramsAreSolved(t *testing.T) {
	forEachCase(t, cones, func(t *testing.T, p *planted, spread float64) {
		before := p.objective
		p.changeUnits(spread, true)
		p.requireObjective(t, math.Abs(p.objective/before))
	})
}

func TestPlantedProblemsWithOtherTermsAreSolved(t *testing.T) {
	forEachCase(t, otherTerms, func(t *testing.T, p *planted, spread float64) {
		p.changeUnits(spread, false)
		p.requireObjective(t, 1)
	})
}

func TestFarBoundsChangeNothing(t *testing.T) {
	forEachCase(t, cones, func(t *testing.T, p *planted, spread float64) {
		p.changeUnits(spread/2, false)
		for range p.g {
			p.ub = append(p.ub, 1e12*p.decades(12))
		}
		p.requireObjective(t, 1)
	})
}

// project changes the rows by the least that takes x to the given image.
func project(rows [][]float64, x, image []float64) {
	for i, row := range rows {
		floats.AddScaled(row, (image[i]-floats.Dot(row, x))/floats.Dot(x, x), x)
	}
}

// plantConflict changes the rows so that multipliers with v in the polar cone cancel, and b so that their value is 1.
func (p *planted) plantConflict() {
	_, v, _ := p.onGraph()
	mu := append([]float64{1}, p.Vector(len(p.a)-1)...)
	clear(p.a[0])
	addRows(p.a[0], 1, p.k, v)
	addRows(p.a[0], -1, p.a[1:], mu[1:])
	p.b[0] += 1 - floats.Dot(p.b, mu) - floats.Dot(p.e, v)
}

// This problem has a ray of descent too, along which a cone's violation shrinks beside its rows.
func TestAConflictIsNotCalledUnbounded(t *testing.T) {
	p := plant(87, solve.Term{Func: prox.ExpCone{}, Size: 3})
	p.plantConflict()
	if res := minimize(t, p.problem()); res.Status != solve.PrimalInfeasible {
		t.Errorf("%v at %v", res.Status, res.X)
	}
}

func TestPlantedConflictsAreCertified(t *testing.T) {
	forEachCase(t, cones, func(t *testing.T, p *planted, spread float64) {
		p.plantConflict()
		p.changeUnits(spread, true)
		if res := minimize(t, p.problem()); res.Status != solve.PrimalInfeasible {
			t.Errorf("%v after %d iterations", res.Status, res.Iterations)
		}
	})
}

// The rows are changed so that a direction stays in the cones, and g so that the objective falls along it.
func TestPlantedRaysOfDescentAreCertified(t *testing.T) {
	forEachCase(t, cones, func(t *testing.T, p *planted, spread float64) {
		d, x := p.Vector(len(p.g)), p.Vector(len(p.g))
		along, _, _ := p.onGraph()
		project(p.k, d, along)
		project(p.a, d, make([]float64, len(p.a)))
		project([][]float64{p.g}, d, []float64{-1})
		clear(p.h)
		p.b = product(p.a, x)
		clear(p.e)
		for range 4 {
			inside, _, _ := p.onGraph()
			floats.Add(p.e, inside)
		}
		floats.Sub(p.e, product(p.k, x))
		p.changeUnits(spread, true)
		if res := minimize(t, p.problem()); res.Status != solve.DualInfeasible {
			t.Errorf("%v after %d iterations", res.Status, res.Iterations)
		}
	})
}
