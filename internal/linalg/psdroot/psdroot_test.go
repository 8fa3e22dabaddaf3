package psdroot

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
)

// randomGram returns a matrix of at most the given rank, in units that differ by up to 10¹².
func randomGram(r *rand.Rand, n, rank int, density float64) *mat.Dense {
	b := mat.NewDense(rank, n, nil)
	for j := range n {
		unit := math.Pow(10, 6*r.Float64()-3)
		for i := range rank {
			if r.Float64() < density {
				b.Set(i, j, unit*r.NormFloat64())
			}
		}
	}
	var q mat.Dense
	q.Mul(b.T(), b)
	return &q
}

func sparseOf(q *mat.Dense) *csr.Matrix {
	n, _ := q.Dims()
	var lower csr.Triplets
	for i := range n {
		for j := range i + 1 {
			if q.At(i, j) != 0 {
				lower.Add(i, j, q.At(i, j))
			}
		}
	}
	return csr.Assemble(n, n, []csr.Triplets{lower}, 1, nil)
}

// worstError returns the largest entry of Q − RᵀR, scaled to a unit diagonal.
func worstError(q, root *csr.Matrix) (worst float64) {
	for i := range q.Rows {
		for j := range i + 1 {
			difference := q.At(i, j)
			for k := range root.Rows {
				difference -= root.At(k, i) * root.At(k, j)
			}
			if difference != 0 {
				worst = max(worst, math.Abs(difference)/math.Sqrt(q.At(i, i)*q.At(j, j)))
			}
		}
	}
	return worst
}

func TestRootOfSingularAndRoundedMatrices(t *testing.T) {
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 1))
		n, rank := 1+r.IntN(40), 1+r.IntN(40)
		dense := randomGram(r, n, rank, []float64{0.05, 0.3, 1}[seed%3])
		q := sparseOf(dense)
		root, remainder, err := Factor(t.Context(), q)
		if err != nil || root.Rows > rank || remainder > Rounding || worstError(q, root) > 1e-11 {
			t.Fatalf("seed %d: order %d and rank %d gave %v with the remainder %g", seed, n, rank, err, remainder)
		}
		dense.Apply(func(_, _ int, v float64) float64 { return v * (1 + 1e-7*r.NormFloat64()) }, dense)
		q = sparseOf(dense)
		root, remainder, err = Factor(t.Context(), q)
		if err != nil || worstError(q, root) > remainder+1e-11 {
			t.Fatalf("seed %d: rounded, order %d and rank %d gave %v with the remainder %g", seed, n, rank, err, remainder)
		}
	}
}

func TestIndefiniteMatricesAreRefused(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 2))
		n := 2 + r.IntN(20)
		q := randomGram(r, n, 1+r.IntN(n-1), 1)
		for j := range n {
			q.Set(j, j, 0.99*q.At(j, j))
		}
		_, _, err := Factor(t.Context(), sparseOf(q))
		if _, indefinite := errors.AsType[*IndefiniteError](err); !indefinite {
			t.Fatalf("seed %d: got %v", seed, err)
		}
	}
}

func TestRootOfAnArrowStaysSparse(t *testing.T) {
	const n = 5000
	var lower csr.Triplets
	lower.Add(0, 0, n-1)
	for i := 1; i < n; i++ {
		lower.Add(i, 0, -1)
		lower.Add(i, i, 1)
	}
	root, _, err := Factor(t.Context(), csr.Assemble(n, n, []csr.Triplets{lower}, 1, nil))
	if err != nil {
		t.Fatal(err)
	}
	if root.Rows > n || len(root.Val) > 2*n {
		t.Errorf("the root has %d rows and %d entries", root.Rows, len(root.Val))
	}
}
