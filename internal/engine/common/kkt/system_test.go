package kkt

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/ldl"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/testkit"
)

func analyze(t *testing.T, p testkit.Dense, shape Shape) *System {
	t.Helper()
	s, err := Analyze(t.Context(), nil, p.Problem().Matrices(), shape, ldl.Budget{Entries: 1 << 30, Flops: 1e12})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func factorize(t *testing.T, s *System, shift, slack []float64) {
	t.Helper()
	if outcome, err := s.Factorize(t.Context(), shift, slack, 0); err != nil || outcome.Failed != 0 {
		t.Fatal(outcome, err)
	}
}

// denseSystem writes out the matrix of the package's comment.
func denseSystem(p testkit.Dense, shift, slack []float64) *mat.SymDense {
	n, below := len(p.G), slices.Concat(p.A, p.F)
	k := mat.NewSymDense(n+len(below), nil)
	for i, row := range slices.Concat(p.H, below) {
		for j, v := range row {
			k.SetSym(i, j, v)
		}
	}
	for j, v := range shift {
		k.SetSym(j, j, k.At(j, j)+v)
	}
	for i, v := range slices.Concat(slack, form.Filled(len(p.F), 1)) {
		k.SetSym(n+i, n+i, -v)
	}
	return k
}

func positive(r testkit.Random, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = 0.1 + r.Float64()
	}
	return v
}

// randomProblem has a diagonal H for half the seeds, and columns on both sides of shortColumn.
func randomProblem(r testkit.Random) testkit.Dense {
	n, density := 1+r.IntN(40), r.Float64()
	p := testkit.Dense{G: make([]float64, n), H: r.Gram(2, n, float64(r.IntN(2)), 0.5)}
	p.A, p.F = r.Rows(r.IntN(3)*r.IntN(15), n, density), r.Rows(r.IntN(3), n, density)
	return p
}

func checkSolve(t *testing.T, r testkit.Random, s *System, p testkit.Dense) {
	t.Helper()
	shift, slack, want := positive(r, s.N), positive(r, s.Rows), r.Vector(s.Size)
	factorize(t, s, shift, slack)
	for _, solver := range []*System{s, s.Share()} {
		v := testkit.Times(denseSystem(p, shift, slack), want)
		solver.Solve(v)
		if !floats.EqualApprox(v, want, 1e-9) {
			t.Fatalf("on the rows: %v; the solution is off by %g", s.onRows, floats.Distance(v, want, 2))
		}
	}
}

func TestSolveInvertsTheDenseSystemBeforeAndAfterAdopt(t *testing.T) {
	for seed := range 200 {
		for _, shape := range []Shape{Natural, Normal} {
			r := testkit.Seeded(seed)
			p := randomProblem(r)
			s := analyze(t, p, shape)
			checkSolve(t, r, s, p)
			for _, row := range slices.Concat(p.H, p.A, p.F) {
				floats.Scale(1.5, row)
			}
			if !s.Adopt(p.Problem().Matrices(), shape) {
				t.Fatalf("seed %d: the same pattern is refused", seed)
			}
			checkSolve(t, r, s, p)
		}
	}
}

func TestAdoptRefusesAnotherPattern(t *testing.T) {
	p := testkit.Dense{G: make([]float64, 2), A: [][]float64{{1, 0}}}
	for _, shape := range []Shape{Natural, Normal} {
		other := testkit.Dense{G: p.G, A: [][]float64{{0, 1}}}
		if analyze(t, p, shape).Adopt(other.Problem().Matrices(), shape) {
			t.Errorf("shape %d adopts another pattern", shape)
		}
	}
}

func TestNaturalLeavesTheRowsWhenTheyOutnumberTheJoiningColumns(t *testing.T) {
	for _, c := range []struct {
		rows, joining int
		onRows        bool
	}{{2, 4, true}, {5, 4, true}, {6, 4, false}, {20, 4, false}, {7, 0, true}} {
		// Each row also has a column of its own, which joins nothing.
		n := c.joining + c.rows
		p := testkit.Dense{G: make([]float64, n)}
		for i := range c.rows {
			row := make([]float64, n)
			form.Fill(row[:c.joining], 1)
			row[c.joining+i] = 1
			p.A = append(p.A, row)
		}
		if got := analyze(t, p, Natural).onRows; got != c.onRows {
			t.Errorf("%d rows and %d joining columns: on the rows is %v", c.rows, c.joining, got)
		}
	}
}

func TestNaturalAssemblesTheRowsOfALargeSystemIfAllAreShort(t *testing.T) {
	const n = leastAssembled / 2
	for longest, keepsRows := range map[int]bool{tripleRow: false, tripleRow + 1: true} {
		r := testkit.Seeded(longest)
		p := testkit.Dense{G: make([]float64, n), H: r.Gram(2, n, 1, 0.5)}
		for i := range n {
			row := make([]float64, n)
			copy(row[i:], r.Vector(1+i%longest))
			p.A = append(p.A, row)
		}
		s := analyze(t, p, Natural)
		if s.KeepsRows() != keepsRows {
			t.Errorf("rows of up to %d entries: keeping them is %v", longest, s.KeepsRows())
		}
		checkSolve(t, r, s, p)
	}
}

func TestRefinerRemovesTheRegularization(t *testing.T) {
	const regularization, accuracy = 1e-3, 1e-10
	for seed := range 50 {
		r := testkit.Seeded(seed)
		p := randomProblem(r)
		s := analyze(t, p, Natural)
		shift, slack, want := positive(r, s.N), positive(r, s.Rows), r.Vector(s.Size)
		right := testkit.Times(denseSystem(p, shift, slack), want)
		refiner := NewRefiner(nil, s)
		copy(refiner.Diagonal, shift)
		floats.ScaleTo(refiner.Diagonal[s.N:s.N+s.Rows], -1, slack)
		form.Fill(refiner.Weight, 1/accuracy)
		floats.AddConst(regularization, shift)
		floats.AddConst(regularization, slack)
		factorize(t, s, shift, slack)
		v := make([]float64, s.Size)
		if residual, steps := refiner.Solve(v, right); residual > 1 || steps == 0 || !floats.EqualApprox(v, want, 100*accuracy) {
			t.Errorf("seed %d: residual %g after %d steps, off by %g", seed, residual, steps, floats.Distance(v, want, 2))
		}
	}
}
