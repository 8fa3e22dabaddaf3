package model

// This file builds the solver's matrices column by column.

import (
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/sparse"
)

// An assembler takes each column's entries from the top down.
type assembler struct {
	rows     int
	ptr, idx []int32
	val      []float64
}

func newAssembler(rows, entries int) *assembler {
	return &assembler{rows, []int32{0}, make([]int32, 0, entries), make([]float64, 0, entries)}
}

func (a *assembler) put(row int, value float64) {
	if value != 0 {
		a.idx, a.val = append(a.idx, int32(row)), append(a.val, value)
	}
}

// putColumn puts factor times column j of the matrix whose transpose is t, from row top down.
func (a *assembler) putColumn(top int, factor float64, t *csr.Matrix, j int) {
	rows, values := t.Row(j)
	for k, i := range rows {
		a.put(top+int(i), factor*values[k])
	}
}

// putScaled puts factor times the given entries, each also times its row's scale.
func (a *assembler) putScaled(rows []int32, values, scale []float64, factor float64) {
	end := len(a.idx)
	idx, val := append(a.idx, rows...), slices.Grow(a.val, len(rows))[:end+len(rows)]
	for k, i := range rows {
		if v := scale[i] * values[k] * factor; v != 0 {
			idx[end], val[end] = i, v
			end++
		}
	}
	a.idx, a.val = idx[:end], val[:end]
}

func (a *assembler) endColumn() { a.ptr = append(a.ptr, int32(len(a.idx))) }

// identity adds size columns that hold factor times the identity, from row top down.
func (a *assembler) identity(top, size int, factor float64) {
	for i := range size {
		a.put(top+i, factor)
		a.endColumn()
	}
}

// block adds the columns of factor times the matrix whose transpose is t, from row top down.
func (a *assembler) block(top int, factor float64, t *csr.Matrix) {
	for j := range t.Rows {
		a.putColumn(top, factor, t, j)
		a.endColumn()
	}
}

// columns returns the transpose of what was built.
func (a *assembler) columns() *csr.Matrix {
	return csr.New(len(a.ptr)-1, a.rows, a.ptr, a.idx, a.val)
}

func (a *assembler) matrix() *sparse.CSC { return fromColumns(a.columns()) }

func fromColumns(t *csr.Matrix) *sparse.CSC { return (*sparse.CSC)(csr.Seal(t)) }

// checkSize refuses a model whose rows, variables or entries would outgrow the solver's indices.
func checkSize(field string, size float64) error {
	if size > csr.MaxSize {
		return faultf(field, "makes a problem of %.3g entries, and the limit is %d", size, csr.MaxSize)
	}
	return nil
}

// upTo returns the numbers from 0 up to n.
func upTo[T int | int32](n int) []T {
	numbers := make([]T, n)
	for i := range numbers {
		numbers[i] = T(i)
	}
	return numbers
}
