// Package sparse holds immutable sparse matrices, and reads and writes MatrixMarket files.
//
// A [CSR] is stored by rows and a [CSC] by columns, with 32-bit indices; each is the other's
// transpose at no cost. Both are gonum mat.Matrix values. [ToCSR] and [ToCSC] take any matrix of
// gonum or of github.com/james-bowman/sparse, and keep a sparse one sparse. Indices count from 0.
//
// Bad data is an error. As in gonum, an index out of range or a vector of the wrong length in a
// call on a valid matrix is a panic.
package sparse

import (
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
)

// Matrix is what *CSR and *CSC have in common.
type Matrix interface {
	mat.Matrix
	mat.NonZeroDoer
	// NNZ returns the number of stored entries, which may include zeros.
	NNZ() int
	// MulVec sets dst to Mx.
	MulVec(dst, x []float64)
	// MulVecT sets dst to Mᵀx.
	MulVecT(dst, x []float64)
}

// CSR is a matrix in compressed rows. It never changes, so goroutines and solvers can share it.
type CSR csr.Sealed

// CSC is a matrix in compressed columns. It never changes, so goroutines and solvers can share it.
type CSC csr.Sealed

func (m *CSR) rows() *csr.Matrix    { return csr.Open((*csr.Sealed)(m)) }
func (m *CSC) columns() *csr.Matrix { return csr.Open((*csr.Sealed)(m)) }

// Dims returns the numbers of rows and columns.
func (m *CSR) Dims() (rows, cols int) { return m.rows().Rows, m.rows().Cols }

// Dims returns the numbers of rows and columns.
func (m *CSC) Dims() (rows, cols int) { return m.columns().Cols, m.columns().Rows }

// NNZ returns the number of stored entries, which may include zeros.
func (m *CSR) NNZ() int { return len(m.rows().Idx) }

// NNZ returns the number of stored entries, which may include zeros.
func (m *CSC) NNZ() int { return len(m.columns().Idx) }

// At returns the entry in row i and column j.
func (m *CSR) At(i, j int) float64 {
	checkPlace(m, i, j)
	return m.rows().At(i, j)
}

// At returns the entry in row i and column j.
func (m *CSC) At(i, j int) float64 {
	checkPlace(m, i, j)
	return m.columns().At(j, i)
}

func checkPlace(m mat.Matrix, i, j int) {
	rows, cols := m.Dims()
	if uint(i) >= uint(rows) {
		panic(mat.ErrRowAccess)
	}
	if uint(j) >= uint(cols) {
		panic(mat.ErrColAccess)
	}
}

// T returns the transpose, a *CSC on the same storage.
func (m *CSR) T() mat.Matrix { return (*CSC)(m) }

// T returns the transpose, a *CSR on the same storage.
func (m *CSC) T() mat.Matrix { return (*CSR)(m) }

// DoNonZero calls fn for each entry that is not zero, row by row.
func (m *CSR) DoNonZero(fn func(i, j int, v float64)) {
	for i := range m.rows().Rows {
		cols, values := m.rows().Row(i)
		for k, j := range cols {
			if values[k] != 0 {
				fn(i, int(j), values[k])
			}
		}
	}
}

// DoNonZero calls fn for each entry that is not zero, column by column.
func (m *CSC) DoNonZero(fn func(i, j int, v float64)) {
	(*CSR)(m).DoNonZero(func(j, i int, v float64) { fn(i, j, v) })
}

// RowBlock returns the rows from lo up to hi. It shares m's entries.
func (m *CSR) RowBlock(lo, hi int) *CSR {
	all := m.rows()
	if lo < 0 || hi < lo || hi > all.Rows {
		panic(mat.ErrIndexOutOfRange)
	}
	ptr := make([]int32, hi-lo+1)
	if lo == hi {
		return (*CSR)(csr.Seal(csr.New(0, all.Cols, ptr, nil, nil)))
	}
	first, end := all.Ptr[lo], all.Ptr[hi]
	for i := range ptr {
		ptr[i] = all.Ptr[lo+i] - first
	}
	return (*CSR)(csr.Seal(csr.New(hi-lo, all.Cols, ptr, all.Idx[first:end:end], all.Val[first:end:end])))
}

// ColumnBlock returns the columns from lo up to hi. It shares m's entries.
func (m *CSC) ColumnBlock(lo, hi int) *CSC { return (*CSC)((*CSR)(m).RowBlock(lo, hi)) }
