package solve_test

// This file tests re-solves under a limit, as a controller runs them.

import (
	"math"
	"slices"
	"testing"

	"github.com/blockqp/blockqp/internal/testkit/control"
	"github.com/blockqp/blockqp/solve"
)

func TestAControllerUnderALimitComesHome(t *testing.T) {
	for _, method := range []solve.Method{solve.Auto, solve.Split} {
		for _, limit := range []int{5, 8, 12, 20, 0} {
			p, position, speed := control.Cart(), 10.0, 0.0
			solver := newSolver(t, p, solve.Options{Method: method, MaxIterations: limit})
			var start solve.Point
			for step := range 300 {
				p.B[0], p.B[1] = position+0.1*speed, speed
				if err := solver.Update(solve.Change{B: p.B}); err != nil {
					t.Fatal(err)
				}
				res := solveAgain(t, solver)
				before, _ := solve.Verify(p, start, nil)
				if method == solve.Auto && !(res.Distance <= max(1, before.Distance)) {
					t.Fatalf("limit %d, step %d: %v at %g times the tolerance, from a start at %g", limit, step, res.Status, res.Distance, before.Distance)
				}
				start, position, speed = res.Point, p.B[0]+0.005*res.X[0], speed+0.1*res.X[0]
			}
			if !(math.Abs(position) < 1e-3 && math.Abs(speed) < 1e-3) {
				t.Errorf("%v with the limit %d: the cart ends at %g, with the speed %g", method, limit, position, speed)
			}
		}
	}
}

func TestAnUpdateThatChangesNothingLosesNothing(t *testing.T) {
	for limit := 1; limit <= 12; limit++ {
		p := control.Cart()
		p.B[0] = 10
		solver := newSolver(t, p, solve.Options{MaxIterations: limit})
		best := solveAgain(t, solver).Distance
		for range 5 {
			if err := solver.Update(solve.Change{B: p.B}); err != nil {
				t.Fatal(err)
			}
			res := solveAgain(t, solver)
			if !(res.Distance <= max(1, best)) {
				t.Fatalf("limit %d: from %g to %g times the tolerance", limit, best, res.Distance)
			}
			best = res.Distance
		}
	}
}

func TestASolveThatWasCutOffGoesOnWhereItWas(t *testing.T) {
	p := control.Cart()
	p.B[0] = 10
	want, total := minimize(t, p, solve.Options{}), 0
	solver := newSolver(t, p, solve.Options{MaxIterations: 2})
	for range want.Iterations {
		total += solveAgain(t, solver).Iterations
	}
	if got := solveAgain(t, solver); total != want.Iterations || !slices.Equal(got.X, want.X) {
		t.Errorf("%v after %d iterations in all, but %d at once", got.Status, total, want.Iterations)
	}
}

func TestAStartFromXAloneCostsLittle(t *testing.T) {
	warm, cold := 0, 0
	for seed := range *seeds {
		s := seeded(seed)
		d := s.unique()
		fromZero := minimize(t, d.problem(), solve.Options{})
		exact := minimize(t, d.problem(), solve.Options{Start: &solve.Point{X: d.x}})
		wild := minimize(t, d.problem(), solve.Options{Start: &solve.Point{X: s.vector(len(d.x))}})
		d.requireSolution(t, seed, exact)
		d.requireSolution(t, seed, wild)
		if exact.Iterations > 1 || wild.Iterations > fromZero.Iterations+8 {
			t.Errorf("seed %d: %d iterations from the solution, %d from a random x and %d from zero", seed, exact.Iterations, wild.Iterations, fromZero.Iterations)
		}
		warm, cold = warm+wild.Iterations, cold+fromZero.Iterations
	}
	t.Logf("%d iterations from random starts, and %d from zero", warm, cold)
}

func TestAnAnswerFromAFarStartIsFinishedExactly(t *testing.T) {
	p := &solve.Problem{H: matrixOf([][]float64{{3, 1, 0}, {1, 5, 2}, {0, 2, 7}}), G: []float64{-4, -16, -24},
		A: matrixOf([][]float64{{1, 1, 1}}), B: []float64{6}}
	for far := 1.1; far < 1e20; far *= 10 {
		res := minimize(t, p, solve.Options{Start: &solve.Point{X: []float64{far, -3 * far, 0.7 * far}}})
		if !res.Finished {
			t.Errorf("from %g: %v, and not finished", far, res.Status)
		}
		requireNear(t, "x", res.X, []float64{1, 2, 3}, 1e-11)
	}
}
