package solve_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

// makeInfeasible adds a row that contradicts a combination of the others and of the bounds.
func (s source) makeInfeasible(d *dense) {
	mu := s.vector(len(d.a))
	row, least := transposeTimes(d.a, mu, len(d.g)), floats.Dot(mu, d.b)
	for i, other := range d.c {
		if weight := s.Float64(); d.l[i] > -inf {
			floats.AddScaled(row, weight, other)
			least += weight * d.l[i]
		}
	}
	for j := range row {
		if weight := s.Float64(); d.ub[j] < inf {
			row[j] -= weight
			least -= weight * d.ub[j]
		}
	}
	d.c, d.l, d.u = append(d.c, row), append(d.l, -inf), append(d.u, least-0.1-s.Float64())
}

// makeUnbounded opens a direction of endless descent from the feasible point.
func (s source) makeUnbounded(d *dense) {
	n := len(d.g)
	way := s.vector(n)
	floats.Scale(1/floats.Norm(way, 2), way)
	remove := func(row []float64) {
		floats.AddScaled(row, -floats.Dot(row, way), way)
		if largest(row) < 1e-12 {
			clear(row) // what is left of a row along the way is rounding, not a constraint
		}
	}
	for _, row := range slices.Concat(d.a, d.f) {
		remove(row)
	}
	root := s.matrix(n/2*s.IntN(2), n)
	for _, row := range root {
		remove(row)
	}
	for j := range n {
		clear(d.h[j])
		for _, row := range root {
			for k := range n {
				d.h[j][k] += row[j] * row[k]
			}
		}
	}
	d.b = times(d.a, d.x)
	open := func(rate float64, lo, hi *float64) {
		if rate > 0 {
			*hi = inf
		} else {
			*lo = -inf
		}
	}
	for i, rate := range times(d.c, way) {
		open(rate, &d.l[i], &d.u[i])
	}
	for j, rate := range way {
		open(rate, &d.lb[j], &d.ub[j])
	}
	floats.AddScaled(d.g, -floats.Dot(d.g, way)-floats.Sum(d.l1)-1, way)
}

func (d *dense) infeasibilityError(ray solve.Point) float64 {
	value, unmet := floats.Dot(d.b, ray.Mu), 0.0
	for i, nu := range ray.Nu {
		value -= support(-nu, 0, d.l[i], d.u[i])
	}
	for j, s := range d.pull(ray.Mu, ray.Nu) {
		if cost := support(s, 0, d.lb[j], d.ub[j]); cost < inf {
			value -= cost
		} else {
			unmet = max(unmet, math.Abs(s))
		}
	}
	return unmet / max(value, 0)
}

func (d *dense) unboundednessError(way []float64) float64 {
	fall, unmet := -floats.Dot(d.g, way), largest(times(d.h, way), times(d.f, way), times(d.a, way))
	lo, hi := slices.Concat(d.l, d.lb), slices.Concat(d.u, d.ub)
	for i, rate := range slices.Concat(times(d.c, way), way) {
		if rate > 0 && hi[i] < inf || rate < 0 && lo[i] > -inf {
			unmet = max(unmet, math.Abs(rate))
		}
	}
	for j, weight := range d.l1 {
		fall -= weight * math.Abs(way[j])
	}
	return unmet / max(fall, 0)
}

func TestPlantedRaysAreFound(t *testing.T) {
	for _, decades := range []float64{0, 3} {
		for _, want := range []solve.Status{solve.PrimalInfeasible, solve.DualInfeasible} {
			t.Run(fmt.Sprintf("%v-1e%g", want, decades), func(t *testing.T) {
				for seed := range *seeds {
					s := seeded(seed)
					d := s.planted()
					if want == solve.PrimalInfeasible {
						s.makeInfeasible(d)
					} else {
						s.makeUnbounded(d)
					}
					s.degrade(d, decades)
					d.requireRay(t, seed, want, minimize(t, d.problem(), solve.Options{}))
				}
			})
		}
	}
}

func (d *dense) requireRay(t *testing.T, seed int, want solve.Status, res *solve.Result) {
	t.Helper()
	if res.Status != want {
		t.Errorf("seed %d: %v by %v after %d iterations, want %v", seed, res.Status, res.Methods, res.Iterations, want)
		return
	}
	var err float64
	if want == solve.PrimalInfeasible {
		err = d.infeasibilityError(res.Ray)
	} else {
		err = d.unboundednessError(res.Ray.X)
	}
	if !(err <= 1e-6*recomputed) {
		t.Errorf("seed %d: the ray's error is %g of its value", seed, err)
	}
	if got, err := solve.VerifyRay(d.problem(), res.Ray); got != want || err != nil {
		t.Errorf("seed %d: VerifyRay gives %v, %v", seed, got, err)
	}
}

func TestConflictIsNamed(t *testing.T) {
	p := &solve.Problem{
		C: mat.NewDense(2, 3, []float64{1, 1, 0, 0, 1, 1}), L: []float64{3, -10}, U: []float64{inf, 10},
		LB: []float64{0, 0, 0}, UB: []float64{1, 1, 1},
		Names: solve.Names{Variables: []string{"coal", "gas", "wind"}, C: []string{"demand", "spare"}},
	}
	for _, method := range []solve.Method{solve.Auto, solve.Split, solve.Newton} {
		res := minimize(t, p, solve.Options{Method: method})
		for _, part := range []string{"row demand >= 3", "variable coal <= 1", "variable gas <= 1"} {
			if res.Status != solve.PrimalInfeasible || !strings.Contains(res.Message, part) {
				t.Errorf("%v: %v with the message %q, which should name %q", method, res.Status, res.Message, part)
			}
		}
	}
}

func TestLargeRightSideIsNoCertificate(t *testing.T) {
	p := &solve.Problem{A: mat.NewDense(1, 2, []float64{1, 1}), B: []float64{1e8}}
	if status, _ := solve.VerifyRay(p, solve.Point{Mu: []float64{1}}); status != 0 {
		t.Errorf("x₁ + x₂ = 1e8 is called %v", status)
	}
}

func TestSetsTakePartInCertificates(t *testing.T) {
	sum := mat.NewDense(1, 3, []float64{1, 1, 1})
	for _, c := range []struct {
		p    solve.Problem
		want solve.Status
	}{
		{solve.Problem{A: sum, B: []float64{2}, Terms: []solve.Term{{Func: prox.Simplex{Total: 1}}}}, solve.PrimalInfeasible},
		{solve.Problem{A: sum, B: []float64{1.8}, Terms: []solve.Term{{Func: prox.Ball{Radius: 1}}}}, solve.PrimalInfeasible},
		{solve.Problem{A: sum, B: []float64{1.7}, Terms: []solve.Term{{Func: prox.Ball{Radius: 1}}}}, solve.Solved},
		{solve.Problem{A: mat.NewDense(1, 3, []float64{2, 1, 1}), B: []float64{-1}, Terms: []solve.Term{{Func: prox.Cone{}}}}, solve.PrimalInfeasible},
		{solve.Problem{G: []float64{1, -2, 0}, Terms: []solve.Term{{Func: prox.Cone{}}}}, solve.DualInfeasible},
		{solve.Problem{G: []float64{3, -2, 0}, Terms: []solve.Term{{Func: prox.Cone{}}}}, solve.Solved},
		{solve.Problem{G: []float64{3, 4}, Terms: []solve.Term{{Func: prox.GroupL2{Weight: 4.9}}}}, solve.DualInfeasible},
	} {
		if res := minimize(t, &c.p, solve.Options{}); res.Status != c.want {
			t.Errorf("%T: %v, want %v", c.p.Terms[0].Func, res.Status, c.want)
		}
	}
}

// x₁ ≥ 1 and xₖ₊₁ ≥ 2xₖ are feasible, and x₁ ≤ 1 and xₖ₊₁ ≤ 2xₖ are bounded, however long the chain.
func TestDoublingChainIsNoCertificate(t *testing.T) {
	for _, n := range []int{20, 35, 50} {
		c := mat.NewDense(n, n, nil)
		for k := range n {
			c.Set(k, k, 1)
			if k > 0 {
				c.Set(k, k-1, -2)
			}
		}
		side, last := make([]float64, n), make([]float64, n)
		side[0], last[n-1] = 1, 1
		for _, p := range []*solve.Problem{{C: c, L: side, G: last}, {C: c, U: side, G: last, Maximize: true}} {
			res := minimize(t, p, solve.Options{MaxIterations: 2000})
			if res.Status == solve.PrimalInfeasible || res.Status == solve.DualInfeasible ||
				res.Status == solve.Solved && math.Abs(math.Ldexp(res.Objective, 1-n)-1) > 1e-3 {
				t.Errorf("%d variables: %v at %g", n, res.Status, res.Objective)
			}
		}
	}
}

func TestASmallCostOnAnUnusedVariableIsUnbounded(t *testing.T) {
	inf := math.Inf(1)
	for _, cost := range []float64{1e-3, 1e-7, 1e-9} {
		p := &solve.Problem{G: []float64{cost, -60, -1e4}, C: matrixOf([][]float64{{0, 1, 1}}), U: []float64{1},
			LB: []float64{-inf, 0, 0}, UB: []float64{inf, 0.25, 2}}
		if res := minimize(t, p, solve.Options{}); res.Status != solve.DualInfeasible || !(res.Ray.X[0] < 0) {
			t.Errorf("with the cost %g: %v, along %v", cost, res.Status, res.Ray.X)
		}
		p.Terms = []solve.Term{{Func: prox.L1{Weight: 2 * cost}, Size: 1}}
		if res := minimize(t, p, solve.Options{}); res.Status != solve.Solved || math.Abs(res.Objective+1e4) > 0.02 {
			t.Errorf("with the cost %g under a penalty: %v at %g", cost, res.Status, res.Objective)
		}
	}
}
