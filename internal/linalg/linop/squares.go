package linop

import (
	"math"
	"math/rand/v2"

	"github.com/blockqp/blockqp/internal/linalg/csr"
)

// probes is the number of random products that size up an operator. Eight give a column's squared
// norm to within a half or so, which is enough for a scale or a preconditioner.
const probes = 8

// AddColumnSquares adds Σᵢ weight[i]·M[i,j]² to dst[j]: the diagonal of Mᵀdiag(weight)M. A nil
// weight is all ones. For an operator the sums are estimated.
func (m *Matrix) AddColumnSquares(dst, weight []float64) {
	switch {
	case m.IsZero():
	case m.operator != nil:
		estimateSquares(dst, weight, m.Rows, m.MulT)
	default:
		m.ByColumns()
		m.byCols.apply(m.pool, product{kind: squares, dst: dst, x: weight})
	}
}

// AddRowSquares adds Σⱼ weight[j]·M[i,j]² to dst[i], in the manner of AddColumnSquares.
func (m *Matrix) AddRowSquares(dst, weight []float64) {
	switch {
	case m.IsZero():
	case m.operator != nil:
		estimateSquares(dst, weight, m.Cols, m.Mul)
	default:
		m.ByRows()
		m.byRows.apply(m.pool, product{kind: squares, dst: dst, x: weight})
	}
}

// Diagonal returns the diagonal of a semidefinite matrix, and whether all else is zero. For an
// operator it returns an estimate of the norms of the columns, which bound the diagonal.
func (m *Matrix) Diagonal() (diagonal []float64, alone bool) {
	if m.HasEntries() {
		return m.ByRows().Diagonal(m.pool)
	}
	diagonal = make([]float64, m.Rows)
	m.AddColumnSquares(diagonal, nil)
	for j, v := range diagonal {
		diagonal[j] = math.Sqrt(v)
	}
	return diagonal, false
}

func addSquares(dst []float64, m *csr.Matrix, weight []float64, lo, hi int) {
	for i := lo; i < hi; i++ {
		cols, values := m.Row(i)
		sum := 0.0
		if weight == nil {
			for _, v := range values {
				sum += v * v
			}
		} else {
			for k, j := range cols {
				sum += values[k] * values[k] * weight[j]
			}
		}
		dst[i] += sum
	}
}

// estimateSquares uses that E[(Mz)ᵢ²] is the wanted sum for z = √weight with random signs.
func estimateSquares(dst, weight []float64, inputs int, multiply func(dst, x []float64)) {
	random := rand.NewPCG(1, 1)
	z, image := make([]float64, inputs), make([]float64, len(dst))
	for range probes {
		for j := range z {
			z[j] = math.Sqrt(scaleAt(weight, j)) * float64(int(random.Uint64()>>63)*2-1)
		}
		multiply(image, z)
		for i, v := range image {
			dst[i] += v * v / probes
		}
	}
}
