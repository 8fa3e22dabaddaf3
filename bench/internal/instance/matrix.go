package instance

import (
	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/sparse"
)

func rowOf(values []float64) *sparse.CSR {
	var e testkit.Triplets
	for j, v := range values {
		e.Add(0, j, v)
	}
	return e.Matrix(1, len(values))
}

func times(m *sparse.CSR, x []float64) []float64 {
	rows, _ := m.Dims()
	product := make([]float64, rows)
	m.MulVec(product, x)
	return product
}

// random returns a matrix with perRow standard normal entries in each row, in uniform columns.
func (s source) random(rows, cols, perRow int) *sparse.CSR {
	var e testkit.Triplets
	for k := range rows * perRow {
		e.Add(k/perRow, s.IntN(cols), s.NormFloat64())
	}
	return e.Matrix(rows, cols)
}

// Matrix returns a square matrix of about 10 million entries times the scale, 100 to a row. At
// scale 1 its entries overflow the processor's caches, and a vector does not.
func Matrix(seed uint64, scale float64) *sparse.CSR {
	s := newSource(seed, scale)
	n := s.count(100_000)
	return s.random(n, n, 100)
}
