package sparse

import (
	"fmt"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// FromTriplets returns the matrix that has values[k] in row i[k] and column j[k]. The entries may
// come in any order, and repeated ones are summed. It keeps none of its arguments.
func FromTriplets(rows, cols int, i, j []int, values []float64) (*CSR, error) {
	if len(i) != len(values) || len(j) != len(values) {
		return nil, fmt.Errorf("sparse: the row indices, column indices and values differ in number: %d, %d and %d", len(i), len(j), len(values))
	}
	if err := checkSize(rows, cols, len(values)); err != nil {
		return nil, err
	}
	for k := range values {
		if uint(i[k]) >= uint(rows) || uint(j[k]) >= uint(cols) {
			return nil, outside(i[k], j[k], rows, cols)
		}
	}
	return assemble(rows, cols, csr.Triplets{Row: csr.Narrow(i), Col: csr.Narrow(j), Val: values}), nil
}

// NewCSR returns the matrix whose row i has values[ptr[i]:ptr[i+1]] in the columns
// indices[ptr[i]:ptr[i+1]]. These may come in any order, and repeated ones are summed. It keeps
// none of its arguments.
func NewCSR(rows, cols int, ptr, indices []int, values []float64) (*CSR, error) {
	if err := checkSize(rows, cols, len(values)); err != nil {
		return nil, err
	}
	return compressed(rows, cols, ptr, indices, values)
}

// NewCSC is NewCSR by columns: column j has values[ptr[j]:ptr[j+1]] in the rows
// indices[ptr[j]:ptr[j+1]].
func NewCSC(rows, cols int, ptr, indices []int, values []float64) (*CSC, error) {
	if err := checkSize(rows, cols, len(values)); err != nil {
		return nil, err
	}
	transpose, err := compressed(cols, rows, ptr, indices, values)
	return (*CSC)(transpose), err
}

// Diagonal returns the square matrix that has a copy of values on its diagonal.
func Diagonal(values []float64) *CSR {
	n := len(values)
	count := make([]int32, n+1)
	for i := range count {
		count[i] = int32(i)
	}
	return (*CSR)(csr.Seal(csr.New(n, n, count, count[:n], slices.Clone(values))))
}

func compressed(runs, span int, ptr, indices []int, values []float64) (*CSR, error) {
	m, err := csr.FromArrays(runs, span, ptr, indices, values)
	if err != nil {
		return nil, fmt.Errorf("sparse: %w", err)
	}
	return (*CSR)(csr.Seal(m)), nil
}

func assemble(rows, cols int, entries csr.Triplets) *CSR {
	pool := par.New(0)
	defer pool.Stop()
	return (*CSR)(csr.Seal(csr.Assemble(rows, cols, []csr.Triplets{entries}, 0, pool)))
}

func checkSize(rows, cols, entries int) error {
	if min(rows, cols) < 0 || max(rows, cols, entries) > csr.MaxSize {
		return fmt.Errorf("sparse: the numbers of rows, columns and entries are %d, %d and %d, and must each be from 0 to %d", rows, cols, entries, csr.MaxSize)
	}
	return nil
}

func outside(i, j, rows, cols int) error {
	return fmt.Errorf("sparse: the entry at (%d, %d), counted from 0, is outside a matrix of %d by %d", i, j, rows, cols)
}
