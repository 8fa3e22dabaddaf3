package sparse_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/sparse"
)

func halfEmpty(random *rand.Rand, rows, cols int) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	m.Apply(func(int, int, float64) float64 { return float64(random.IntN(2) * (random.IntN(9) - 4)) }, m)
	return m
}

func TestCombinationsAgreeWithDenseAlgebra(t *testing.T) {
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 0))
		r, c, k := 1+random.IntN(4), 1+random.IntN(4), 1+random.IntN(4)
		a, below, beside := halfEmpty(random, r, c), halfEmpty(random, k, c), halfEmpty(random, k, r).T()
		check := func(want *mat.Dense) func(*sparse.CSR, error) {
			return func(got *sparse.CSR, err error) {
				t.Helper()
				if err != nil || !mat.Equal(got, want) {
					t.Fatalf("seed %d: got %v and the error %v, want %v", seed, got, err, want)
				}
			}
		}
		var tall, wide, product mat.Dense
		tall.Stack(a, below)
		check(&tall)(sparse.VStack(a, below))
		wide.Augment(a, beside)
		check(&wide)(sparse.HStack(a, beside))
		product.Kronecker(below, beside)
		check(&product)(sparse.Kronecker(below, beside))
		diagonal := mat.NewDense(r+k, 2*c, nil)
		diagonal.Copy(a)
		diagonal.Slice(r, r+k, c, 2*c).(*mat.Dense).Copy(below)
		check(diagonal)(sparse.BlockDiagonal(a, sparse.Diagonal(nil), below))

		b := sparse.NewBuilder(r+k, 2*c)
		b.AddBlock(r, c, below)
		b.AddBlock(0, 0, a)
		first, err := b.CSR()
		b.Add(r, 0, 2)
		b.Add(r, 0, 3)
		check(diagonal)(first, err)
		diagonal.Set(r, 0, 5)
		check(diagonal)(b.CSR())
	}
}

func TestWithValuesKeepsThePatternAndTheOriginal(t *testing.T) {
	old, _ := sparse.ToCSC(mat.NewDense(2, 2, []float64{1, 2, 3, 0}))
	values := []float64{7, 0, 9}
	next, err := old.WithValues(values)
	values[0] = -1
	if err != nil || next.NNZ() != 3 || !mat.Equal(next, mat.NewDense(2, 2, []float64{7, 9, 0, 0})) || old.At(1, 0) != 3 {
		t.Errorf("got %v from %v, and the error %v", next, old, err)
	}
}

func TestCombinationsRefuseBadShapes(t *testing.T) {
	row, long := mat.NewDense(1, 2, nil), sparse.Diagonal(make([]float64, 1<<16))
	message := func(_ *sparse.CSR, err error) string {
		if err == nil {
			return "no error"
		}
		return err.Error()
	}
	entry, block := sparse.NewBuilder(2, 2), sparse.NewBuilder(2, 2)
	entry.Add(2, 0, 1)
	entry.Add(5, 5, 1)
	block.AddBlock(0, 1, row)
	for want, got := range map[string]string{
		"block 1 is 2 by 1": message(sparse.VStack(row, row.T())),
		"block 2 is 2 by 1": message(sparse.HStack(row, row, row.T())),
		"nil, in block 1":   message(sparse.BlockDiagonal(row, nil)),
		"are 4294967296,":   message(sparse.Kronecker(long, long)),
		"entry at (2, 0)":   message(entry.CSR()),
		"1 by 2 at (0, 1)":  message(block.CSR()),
		"are -1, 1":         message(sparse.NewBuilder(-1, 1).CSR()),
		"1 value for":       message(long.WithValues([]float64{1})),
	} {
		if !strings.Contains(got, want) {
			t.Errorf("got %q, want %q in it", got, want)
		}
	}
}
