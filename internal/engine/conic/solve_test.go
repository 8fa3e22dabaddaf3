package conic_test

import (
	"errors"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/batch"
	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

// projection returns the problem whose solution is the prox of a random vector, and that solution.
// With slacks, the term is on copies of x that equalities define, as a modelling tool writes it.
func projection(term solve.Term, slacks bool) (*solve.Problem, []float64) {
	n := term.Size * term.Count
	v, want := testkit.Seeded(n).Vector(n), make([]float64, n)
	for lo := 0; lo < n; lo += term.Size {
		term.Func.Prox(want[lo:lo+term.Size], v[lo:lo+term.Size], 1)
	}
	var identity, copies testkit.Triplets
	for j := range n {
		identity.Add(j, j, 1)
		copies.Add(j, j, 3)
		copies.Add(j, n+j, -3)
	}
	if !slacks {
		return &solve.Problem{F: identity.Matrix(n, n), Y: v, Terms: []solve.Term{term}}, want
	}
	term.Offset = n
	return &solve.Problem{F: identity.Matrix(n, 2*n), Y: v, A: copies.Matrix(n, 2*n), Terms: []solve.Term{term}}, want
}

func TestTermsOnVariablesGiveTheirProx(t *testing.T) {
	for _, term := range slices.Concat(cones, otherTerms) {
		for _, slacks := range []bool{false, true} {
			term.Count = 5
			p, want := projection(term, slacks)
			res := minimize(t, p)
			if off := floats.Distance(res.X[:len(want)], want, math.Inf(1)); res.Status != solve.Solved || !(off < 3e-4) {
				t.Errorf("%T, with slacks %v: %v, and x is off by %g", term.Func, slacks, res.Status, off)
			}
		}
	}
}

func TestEveryConeHasTheSameBitsOnAnyThreads(t *testing.T) {
	for _, term := range cones {
		term.Count = 4000 / term.Size
		p, _ := projection(term, true)
		var points [2]solve.Point
		for k, threads := range []int{1, 5} {
			res, err := solve.Minimize(t.Context(), p, solve.Options{Method: solve.Interior, Threads: threads, MaxIterations: 2})
			if err != nil {
				t.Fatal(err)
			}
			points[k] = res.Point
		}
		if !reflect.DeepEqual(points[0], points[1]) {
			t.Errorf("%T: five threads give other bits than one", term.Func)
		}
	}
}

func TestAResumedSolveHasTheBitsOfAnUnbrokenOne(t *testing.T) {
	for _, term := range slices.Concat(cones, otherTerms) {
		p, file := plant(2, term).problem(), batch.Checkpoint{Path: filepath.Join(t.TempDir(), "checkpoint")}
		_, first := batch.Solve(t.Context(), p, solve.Options{Method: solve.Interior, MaxIterations: 2}, file)
		res, second := batch.Solve(t.Context(), p, solve.Options{Method: solve.Interior}, file)
		if err := errors.Join(first, second); err != nil {
			t.Fatal(err)
		}
		if want := minimize(t, p); res.Iterations != want.Iterations || !slices.Equal(res.X, want.X) {
			t.Errorf("%T: %v after %d iterations, and %v after %d without the break", term.Func, res.X, res.Iterations, want.X, want.Iterations)
		}
	}
}

type ownSet struct{ prox.Term }

func TestATermWithoutAConicFormIsRefused(t *testing.T) {
	p := &solve.Problem{K: mat.NewDiagDense(2, []float64{1, 2}), RowTerms: []solve.Term{{Func: ownSet{prox.Ball{Radius: 1}}}}}
	_, err := solve.Minimize(t.Context(), p, solve.Options{Method: solve.Interior})
	if input, ok := errors.AsType[*solve.InputError](err); !ok || input.Field != "Method" {
		t.Errorf("the error is %v", err)
	}
}

// Newton's method overshoots on log(1 + exp(−t)) + log(1 + exp(t)) from any |t| above 2.2.
func TestLossesAreMinimizedFromTheirFlatTails(t *testing.T) {
	for _, far := range []float64{5, 50, 1e3} {
		for _, lb := range [][]float64{nil, {-10}} {
			p := &solve.Problem{K: mat.NewDense(2, 1, []float64{1, -1}), E: []float64{-far, far}, LB: lb,
				RowTerms: []solve.Term{{Func: prox.Logistic{Weight: 1}}}}
			if res := minimize(t, p); res.Status != solve.Solved || !(math.Abs(res.X[0]-far) < 1e-3) {
				t.Errorf("%v after %d iterations at %v, for the minimum at %g and the bound %v", res.Status, res.Iterations, res.X, far, lb)
			}
		}
	}
}
