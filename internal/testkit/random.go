package testkit

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
)

// A Random draws vectors and matrices from a seed.
type Random struct{ *rand.Rand }

// Seeded returns the source of the given seed.
func Seeded(seed int) Random { return Random{rand.New(rand.NewPCG(uint64(seed), 1))} }

// Vector returns n standard normal entries.
func (r Random) Vector(n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = r.NormFloat64()
	}
	return v
}

// Rows returns a matrix whose entries are standard normal with the given probability, or else zero.
func (r Random) Rows(rows, cols int, density float64) [][]float64 {
	m := make([][]float64, rows)
	for i := range m {
		m[i] = r.Vector(cols)
		for j := range m[i] {
			if r.Float64() >= density {
				m[i][j] = 0
			}
		}
	}
	return m
}

// Gram returns BᵀB + shift·I for a B drawn by Rows.
func (r Random) Gram(rank, n int, density, shift float64) [][]float64 {
	b := ToDense(Rows(n, r.Rows(rank, n, density)))
	var product mat.SymDense
	product.SymOuterK(1, b.T())
	m := make([][]float64, n)
	for i := range m {
		m[i] = mat.Row(nil, i, &product)
		m[i][i] += shift
	}
	return m
}

// ToDense returns a copy of m, which has rows and columns, for gonum to work on.
func ToDense(m *csr.Matrix) *mat.Dense {
	dense := mat.NewDense(m.Rows, m.Cols, nil)
	for i := range m.Rows {
		for k := m.Ptr[i]; k < m.Ptr[i+1]; k++ {
			dense.Set(i, int(m.Idx[k]), m.Val[k])
		}
	}
	return dense
}

// Times returns mx.
func Times(m mat.Matrix, x []float64) []float64 {
	var product mat.VecDense
	product.MulVec(m, mat.NewVecDense(len(x), x))
	return product.RawVector().Data
}
