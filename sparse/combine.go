package sparse

// Matrices made of others. Each costs time in proportion to its entries and rows.

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
)

// VStack returns the blocks one below the other. They must have the same number of columns.
func VStack(blocks ...mat.Matrix) (*CSR, error) { return chain(blocks, true, false) }

// HStack returns the blocks side by side. They must have the same number of rows.
func HStack(blocks ...mat.Matrix) (*CSR, error) { return chain(blocks, false, true) }

// BlockDiagonal returns the blocks along a diagonal. They need not be square.
func BlockDiagonal(blocks ...mat.Matrix) (*CSR, error) { return chain(blocks, true, true) }

// chain puts each block below the one before, or to its right, or both.
func chain(blocks []mat.Matrix, below, right bool) (*CSR, error) {
	b := NewBuilder(0, 0)
	for k, block := range blocks {
		m, err := ToCSR(block)
		if err != nil {
			return nil, fmt.Errorf("%w, in block %d", err, k)
		}
		rows, cols := m.Dims()
		if k > 0 && (!below && rows != b.rows || !right && cols != b.cols) {
			return nil, fmt.Errorf("sparse: block %d is %d by %d, but those before it make %d by %d", k, rows, cols, b.rows, b.cols)
		}
		i, j := 0, 0
		if below {
			i = b.rows
		}
		if right {
			j = b.cols
		}
		b.rows, b.cols = i+rows, j+cols
		if err := checkSize(b.rows, b.cols, len(b.entries.Val)+m.NNZ()); err != nil {
			return nil, err
		}
		b.AddBlock(i, j, m)
	}
	return b.CSR()
}

// Kronecker returns a ⊗ b, whose block (i, j) is aᵢⱼ·b.
func Kronecker(a, b mat.Matrix) (*CSR, error) {
	left, err := ToCSR(a)
	if err != nil {
		return nil, err
	}
	right, err := ToCSR(b)
	if err != nil {
		return nil, err
	}
	outer, inner := left.rows(), right.rows()
	rows, cols, entries := outer.Rows*inner.Rows, outer.Cols*inner.Cols, left.NNZ()*right.NNZ()
	if err := checkSize(rows, cols, entries); err != nil {
		return nil, err
	}
	ptr, idx, val := make([]int32, 1, rows+1), make([]int32, 0, entries), make([]float64, 0, entries)
	for row := range rows {
		blocks, factors := outer.Row(row / inner.Rows)
		within, values := inner.Row(row % inner.Rows)
		for p, block := range blocks {
			for q, j := range within {
				idx, val = append(idx, block*int32(inner.Cols)+j), append(val, factors[p]*values[q])
			}
		}
		ptr = append(ptr, int32(len(idx)))
	}
	return (*CSR)(csr.Seal(csr.New(rows, cols, ptr, idx, val))), nil
}
