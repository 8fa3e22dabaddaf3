package kkt

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/ldl"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/internal/testkit"
)

// differences returns a problem whose rows each join a few of six variables and have up to two
// slacks, which come before them. With coupled, H joins two of the six, and one of those to a slack.
func differences(r testkit.Random, coupled bool) testkit.Dense {
	const joined, rows, slacks = 6, 14, 16
	n := slacks + joined
	p := testkit.Dense{G: make([]float64, n), H: r.Rows(n, n, 0), A: r.Rows(rows, n, 0)}
	for i, row := range p.A {
		length := pairRow
		if i < 2 {
			length = 2 * pairRow
		}
		for k := range length {
			row[slacks+(i+k)%joined] = r.NormFloat64()
		}
	}
	for j := range slacks {
		p.A[j%(rows-1)][j] = math.Pow(10, float64(r.IntN(3)-1))
	}
	for j := 0; j < n; j += 2 {
		p.H[j][j] = 2 + r.Float64()
	}
	if coupled {
		p.H[0][slacks], p.H[slacks][0], p.H[slacks][slacks+2], p.H[slacks+2][slacks] = 0.5, 0.5, -1, -1
	}
	p.A, p.F = p.A[:rows-3], p.A[rows-3:]
	return p
}

// repeated returns the matrices of so many separate copies of p.
func repeated(p testkit.Dense, copies int, pool *par.Pool) form.Matrices {
	n := len(p.G)
	diagonal := func(block [][]float64) *csr.Matrix {
		var t testkit.Triplets
		for c := range copies {
			for i, row := range block {
				for j, v := range row {
					if v != 0 {
						t.Add(c*len(block)+i, c*n+j, v)
					}
				}
			}
		}
		return testkit.Stored(t.Matrix(copies*len(block), copies*n))
	}
	return form.Matrices{H: linop.FromSymmetric(diagonal(p.H), pool), M: linop.FromRows(diagonal(p.A), pool), F: linop.FromRows(diagonal(p.F), pool)}
}

func TestEliminatingSingletonsSolvesEachCopyOfADenseSystem(t *testing.T) {
	const copies = 1600
	pool := par.New(3)
	defer pool.Stop()
	for seed := range 4 {
		r := testkit.Seeded(seed)
		p := differences(r, seed%2 == 1)
		n, rows := len(p.G), len(p.A)
		s, err := Analyze(t.Context(), pool, repeated(p, copies, pool), Natural, ldl.Budget{Entries: 1 << 30, Flops: 1e12})
		if err != nil || s.singletons == nil || s.schur.matrix.Rows > s.Size/3 {
			t.Fatalf("seed %d: the singletons and short rows are not eliminated: %v", seed, err)
		}
		forAll := func(v []float64) []float64 {
			return slices.Concat(slices.Repeat(v[:n], copies), slices.Repeat(v[n:n+rows], copies), slices.Repeat(v[n+rows:], copies))
		}
		for range 2 {
			shift, slack, want := positive(r, n), positive(r, rows), r.Vector(n+rows+len(p.F))
			factorize(t, s, slices.Repeat(shift, copies), slices.Repeat(slack, copies))
			for _, solver := range []*System{s, s.Share()} {
				v := forAll(testkit.Times(denseSystem(p, shift, slack), want))
				solver.Solve(v)
				if !floats.EqualApprox(v, forAll(want), 1e-9) {
					t.Fatalf("seed %d: the solution is off by %g", seed, floats.Distance(v, forAll(want), math.Inf(1)))
				}
			}
			for _, row := range slices.Concat(p.H, p.A, p.F) {
				floats.Scale(1.5, row)
			}
			if !s.Adopt(repeated(p, copies, pool), Natural) {
				t.Fatalf("seed %d: the same pattern is refused", seed)
			}
		}
	}
}
