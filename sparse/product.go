package sparse

// Products on all cores. Along the storage order each output entry is one row's sum. Against it,
// each band of rows adds into a vector of its own, and those are summed in order. Either way the
// matrix alone fixes the order of every sum.

import (
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

const (
	// sharedEntries is the size from which a product repays starting goroutines.
	sharedEntries = 1 << 17
	// entriesPerSum keeps the summing of the bands' vectors a small part of a product.
	entriesPerSum = 4
	// maxBands bounds the number of those vectors.
	maxBands = 64
)

// MulVec sets dst to Mx. The two must not overlap. A large product runs on all cores, and its bits
// do not depend on their number.
func (m *CSR) MulVec(dst, x []float64) {
	stored := m.rows()
	checkLengths(dst, x, stored.Rows, stored.Cols)
	if len(stored.Idx) < sharedEntries {
		nonEmpty(m).rows().Pattern.MulRows(dst, stored.Val, x, 0, stored.Rows)
		return
	}
	pool := par.New(0)
	defer pool.Stop()
	linop.FromRows(stored, pool).Mul(dst, x)
}

// MulVecT sets dst to Mᵀx in the manner of MulVec. For many such products a CSC is faster.
func (m *CSR) MulVecT(dst, x []float64) {
	stored := m.rows()
	checkLengths(dst, x, stored.Cols, stored.Rows)
	clear(dst)
	entries := len(stored.Idx)
	if count := min(maxBands, entries/sharedEntries, entries/(entriesPerSum*stored.Cols+1)); count > 1 {
		addBands(dst, stored, x, stored.Bands(count))
	} else {
		addRows(dst, stored, x, 0, stored.Rows)
	}
}

// MulVec sets dst to Mx in the manner of CSR.MulVec. For many such products a CSR is faster.
func (m *CSC) MulVec(dst, x []float64) { (*CSR)(m).MulVecT(dst, x) }

// MulVecT sets dst to Mᵀx in the manner of CSR.MulVec.
func (m *CSC) MulVecT(dst, x []float64) { (*CSR)(m).MulVec(dst, x) }

func checkLengths(dst, x []float64, rows, cols int) {
	if len(dst) != rows || len(x) != cols {
		panic(mat.ErrShape)
	}
}

func addRows(dst []float64, m *csr.Matrix, x []float64, lo, hi int) {
	for i := lo; i < hi; i++ {
		m.Pattern.RowAxpy(i, x[i], m.Val, dst)
	}
}

func addBands(dst []float64, m *csr.Matrix, x []float64, bands []int) {
	pool := par.New(0)
	defer pool.Stop()
	sums := make([][]float64, len(bands)-1)
	pool.Run(len(sums), func(b, _ int) {
		sums[b] = make([]float64, m.Cols)
		addRows(sums[b], m, x, bands[b], bands[b+1])
	})
	pool.Range(m.Cols, func(lo, hi int) {
		for _, sum := range sums {
			kernels.Axpy(1, sum[lo:hi], dst[lo:hi])
		}
	})
}
