package linop_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/internal/testkit"
)

type operator struct{ *mat.Dense }

func (o operator) MulVec(dst, x []float64)  { copy(dst, testkit.Times(o.Dense, x)) }
func (o operator) MulVecT(dst, x []float64) { copy(dst, testkit.Times(o.T(), x)) }

func forms(m *csr.Matrix, pool *par.Pool) map[string]*linop.Matrix {
	return map[string]*linop.Matrix{
		"rows":     linop.FromRows(m, pool),
		"columns":  linop.FromColumns(m.Transpose(nil), pool),
		"operator": linop.FromOperator(operator{testkit.ToDense(m)}),
	}
}

func checkProducts(t *testing.T, name string, r testkit.Random, m *linop.Matrix, want mat.Matrix) {
	t.Helper()
	check := func(product string, by mat.Matrix, keep, alpha float64, multiply func(dst, x []float64)) {
		rows, cols := by.Dims()
		dst, x := r.Vector(rows), r.Vector(cols)
		expected := floats.ScaleTo(make([]float64, rows), keep, dst)
		floats.AddScaled(expected, alpha, testkit.Times(by, x))
		multiply(dst, x)
		if !floats.EqualApprox(dst, expected, 1e-10) {
			t.Errorf("%s: %s is off by %g", name, product, floats.Distance(dst, expected, 2))
		}
	}
	check("Mul", want, 0, 1, m.Mul)
	check("MulT", want.T(), 0, 1, m.MulT)
	check("AddMul", want, 1, -2, func(dst, x []float64) { m.AddMul(dst, -2, x) })
	check("AddMulT", want.T(), 1, 3, func(dst, x []float64) { m.AddMulT(dst, 3, x) })
	check("PlainMul", want, 0, 1, func(dst, x []float64) { m.PlainMul(dst, nil, x) })
	check("PlainMulT", want.T(), 0, 1, func(dst, x []float64) { m.PlainMulT(dst, nil, x) })
	check("PreciseMul", want, 0, 1, m.PreciseMul)
	check("PreciseMulT", want.T(), 0, 1, m.PreciseMulT)
	if m.HasEntries() {
		var squares mat.Dense
		squares.MulElem(want, want)
		check("AddRowSquares", &squares, 1, 1, m.AddRowSquares)
		check("AddColumnSquares", squares.T(), 1, 1, m.AddColumnSquares)
		if got := m.Norm(); math.Abs(got-mat.Norm(want, 2)) > 1e-10*got {
			t.Errorf("%s: norm %g, want %g", name, got, mat.Norm(want, 2))
		}
	}
}

func TestProductsMatchDenseAlgebra(t *testing.T) {
	pool := par.New(3)
	defer pool.Stop()
	for seed := range 20 {
		r := testkit.Seeded(seed)
		rows, cols := 1+r.IntN(20), 1+r.IntN(20)
		if seed == 0 { // large enough to be cut into bands
			rows, cols = 700, 500
		}
		stored, left, right := testkit.Rows(cols, r.Rows(rows, cols, 0.5)), r.Vector(rows), r.Vector(cols)
		dense := testkit.ToDense(stored)
		var scaled, stacked mat.Dense
		scaled.Apply(func(i, j int, v float64) float64 { return 3 * left[i] * v * right[j] }, dense)
		stacked.Stack(dense, &scaled)
		for name, m := range forms(stored, pool) {
			checkProducts(t, name, r, m, dense)
			checkProducts(t, name+", shared", r, m.Share(), dense)
			checkProducts(t, name+", scaled", r, m.Scaled(3, left, right), &scaled)
			checkProducts(t, name+", stacked", r, linop.Stack(m, m.Scaled(3, left, right)), &stacked)
		}
	}
}

// (1 + e)(1 − e) + tiny − 1 loses −e² in a product, and tiny in a sum.
func TestPreciseProductsKeepWhatPlainOnesLose(t *testing.T) {
	const e = 0x1p-27
	const tiny = 0x1p-80
	row, x := testkit.Rows(3, [][]float64{{1 + e, 1, -1}}), []float64{1 - e, tiny, 1}
	for _, name := range []string{"rows", "columns"} {
		m, transpose, got := forms(row, nil)[name], forms(row.Transpose(nil), nil)[name], make([]float64, 4)
		m.PlainMul(got[0:1], got[1:2], x)
		m.PreciseMul(got[2:3], x)
		transpose.PreciseMulT(got[3:], x)
		if want := []float64{0, 2, tiny - e*e, tiny - e*e}; !slices.Equal(got, want) {
			t.Errorf("%s: plain, magnitude, precise and transposed are %v, want %v", name, got, want)
		}
	}
}

func TestPlainProductsHaveTheSameBitsInEitherOrder(t *testing.T) {
	for seed := range 50 {
		r := testkit.Seeded(seed)
		rows, cols := 1+r.IntN(9), 1+r.IntN(9)
		m, x := forms(testkit.Rows(cols, r.Rows(rows, cols, 0.95)), nil), r.Vector(cols) // most rows are full
		got, want := make([]float64, 2*rows), make([]float64, 2*rows)
		m["rows"].PlainMul(got[:rows], got[rows:], x)
		m["columns"].PlainMul(want[:rows], want[rows:], x)
		if !slices.Equal(got, want) {
			t.Errorf("seed %d: the sums and magnitudes are %v by rows, and %v by columns", seed, got, want)
		}
	}
}

func TestManyCoresShareAPlainProductWithTheSameBits(t *testing.T) {
	pool := par.New(8)
	defer pool.Stop()
	const rows, cols = 100, 1000
	r := testkit.Seeded(1)
	stored, x := testkit.Rows(cols, r.Rows(rows, cols, 0.5)), r.Vector(cols)
	m, got, want := forms(stored, pool)["columns"], make([]float64, rows), make([]float64, rows)
	m.PlainMul(got, nil, x)
	forms(stored, nil)["columns"].PlainMul(want, nil, x)
	if _, byColumnsAlone := m.Stored(); byColumnsAlone || !slices.Equal(got, want) {
		t.Errorf("by columns alone: %v; the sums are %v, want %v", byColumnsAlone, got, want)
	}
}
