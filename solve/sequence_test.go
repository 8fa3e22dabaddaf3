package solve_test

// This file runs one solver through random updates, plans and interruptions, and compares each
// answer with that of a new solver on the same data. The data are small integers, so ties, empty
// rows, and infeasible and unbounded problems are common.

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
	"gonum.org/v1/gonum/mat"
)

// A countdown is a context that is cancelled once it has been asked so many times.
type countdown struct {
	context.Context
	cancel context.CancelFunc
	left   int
}

func cancelAfter(questions int) *countdown {
	ctx, cancel := context.WithCancel(context.Background())
	return &countdown{ctx, cancel, questions}
}

func (c *countdown) Err() error {
	c.left--
	if c.left < 0 {
		c.cancel()
	}
	return c.Context.Err()
}

// A shape holds the numbers of variables, and of the rows of F, A, C and K.
type shape struct{ n, f, a, c, k int }

func (s source) integers(n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = float64((s.IntN(7) - 3) * min(1, s.IntN(4)))
	}
	return v
}

func (s source) integerMatrix(rows, cols int) solve.Matrix {
	if rows == 0 {
		return nil
	}
	return mat.NewDense(rows, cols, s.integers(rows*cols))
}

func (s source) integerBounds(n int) (lo, hi []float64) {
	lo, hi = s.integers(n), make([]float64, n)
	for i := range lo {
		lo[i]--
		hi[i] = lo[i] + float64(s.IntN(5))
		if s.IntN(3) == 0 {
			lo[i] = math.Inf(-1)
		}
		if s.IntN(2) == 0 {
			hi[i] = math.Inf(1)
		}
	}
	return lo, hi
}

func (s source) piecewiseTerms(n int) (terms []solve.Term) {
	kinds := []prox.Term{prox.Zero{}, prox.L1{Weight: 1}, prox.Huber{Weight: 1, Delta: 1}, prox.Hinge{Weight: 2}, prox.ElasticNet{L1: 1, L2: 1}}
	for i := range n {
		terms = append(terms, solve.Term{Func: kinds[s.IntN(len(kinds))], Offset: i, Size: 1})
	}
	return terms
}

func (s source) integerProblem(z shape) *solve.Problem {
	p := &solve.Problem{G: s.integers(z.n), F: s.integerMatrix(z.f, z.n), Y: s.integers(z.f), A: s.integerMatrix(z.a, z.n), B: s.integers(z.a),
		C: s.integerMatrix(z.c, z.n), K: s.integerMatrix(z.k, z.n), E: s.integers(z.k), RowTerms: s.piecewiseTerms(z.k), Terms: []solve.Term{}}
	p.L, p.U = s.integerBounds(z.c)
	p.LB, p.UB = s.integerBounds(z.n)
	h := mat.NewDense(z.n, z.n, nil)
	if s.IntN(3) == 0 {
		root := mat.NewDense(2, z.n, s.integers(2*z.n))
		h.Mul(root.T(), root)
	}
	p.H = h
	if s.IntN(3) == 0 {
		p.Terms = s.piecewiseTerms(z.n)
	}
	return p
}

// adopt gives p some fields of q, and returns them.
func (s source) adopt(p, q *solve.Problem) (c solve.Change) {
	for _, take := range []func(){
		func() { c.H, p.H = q.H, q.H },
		func() { c.G, p.G = q.G, q.G },
		func() { c.F, p.F, c.A, p.A, c.C, p.C, c.K, p.K = q.F, q.F, q.A, q.A, q.C, q.C, q.K, q.K },
		func() { c.Y, p.Y, c.B, p.B, c.E, p.E = q.Y, q.Y, q.B, q.B, q.E, q.E },
		func() { c.L, p.L, c.U, p.U = q.L, q.L, q.U, q.U },
		func() { c.LB, p.LB, c.UB, p.UB = q.LB, q.LB, q.UB, q.UB },
		func() { c.Terms, p.Terms, c.RowTerms, p.RowTerms = q.Terms, q.Terms, q.RowTerms, q.RowTerms },
	} {
		if s.IntN(3) == 0 {
			take()
		}
	}
	return c
}

func isClaim(status solve.Status) bool {
	return status == solve.Solved || status == solve.PrimalInfeasible || status == solve.DualInfeasible
}

// surplus returns how many more variables and rows lie inside their bounds than at a corner.
func surplus(p *solve.Problem, x []float64) int {
	count := -len(p.B) - len(p.L)
	for j, v := range x {
		if p.LB[j] < v && v < p.UB[j] && (v != 0 || !math.IsInf(p.LB[j], 0) || !math.IsInf(p.UB[j], 0)) {
			count++
		}
	}
	for i := range p.L {
		if v := exactDot(p.C.(*mat.Dense).RawRowView(i), x); p.L[i]+1e-9 < v && v < p.U[i]-1e-9 {
			count++
		}
	}
	return count
}

// disagreement says what is wrong with got, an answer to p of which want is the right one.
func disagreement(p *solve.Problem, o solve.Options, got, want *solve.Result) string {
	accuracy := 1e-4
	if got.Finished && want.Finished {
		accuracy = 1e-9
	}
	switch {
	case slices.ContainsFunc(got.X, math.IsNaN):
		return "x has a NaN"
	case got.Finished && got.Status != solve.Solved:
		return fmt.Sprint(got.Status, ", but finished")
	case !isClaim(got.Status):
		return ""
	case got.Status != want.Status:
		return fmt.Sprintf("%v by %v, but a new solver ends as %v", got.Status, got.Methods, want.Status)
	case got.Status != solve.Solved:
		return ""
	case !(math.Abs(got.Objective-want.Objective) <= accuracy*(1+math.Abs(want.Objective))):
		return fmt.Sprintf("the objective is %v by %v, but a new solver's is %v", got.Objective, got.Methods, want.Objective)
	case o.Vertex && len(got.Warnings) == 0 && surplus(p, got.X) > 0:
		return fmt.Sprintf("%v is no corner, and there is no warning", got.X)
	}
	return ""
}

func TestUpdatesAndInterruptionsLeaveTheAnswerRight(t *testing.T) {
	for seed := range *seeds {
		s := seeded(seed)
		z := shape{1 + s.IntN(6), s.IntN(2) * s.IntN(4), s.IntN(2) * s.IntN(3), s.IntN(2) * s.IntN(5), s.IntN(2) * s.IntN(3)}
		p, o := s.integerProblem(z), solve.Options{Vertex: s.IntN(2) == 0, Threads: 1}
		solver := newSolver(t, p, o)
		for step := range 5 {
			want := minimize(t, p, solve.Options{Method: solve.Interior})
			if s.IntN(3) == 0 {
				if _, err := solver.Plan(t.Context()); err != nil {
					t.Fatal(err)
				}
			}
			for _, questions := range []int{s.IntN(20), s.IntN(100), math.MaxInt}[:1+s.IntN(3)] {
				got, err := solver.Solve(cancelAfter(questions))
				if err != nil {
					t.Fatalf("seed %d, step %d: %v", seed, step, err)
				}
				if fault := disagreement(p, o, got, want); fault != "" {
					t.Errorf("seed %d, step %d: %s", seed, step, fault)
				} else if questions == math.MaxInt && !isClaim(got.Status) {
					t.Errorf("seed %d, step %d: %v by %v, but a new solver ends as %v", seed, step, got.Status, got.Methods, want.Status)
				}
			}
			if err := solver.Update(s.adopt(p, s.integerProblem(z))); err != nil {
				t.Fatal(err)
			}
		}
	}
}
