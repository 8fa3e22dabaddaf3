package sparse

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/plural"
)

// A Builder collects the entries of a matrix in any order. Repeated ones are summed. It keeps its
// first error for [Builder.CSR] to return.
type Builder struct {
	rows, cols int
	entries    csr.Triplets
	err        error
}

// NewBuilder returns a builder for a matrix of the given shape.
func NewBuilder(rows, cols int) *Builder {
	return &Builder{rows: rows, cols: cols, err: checkSize(rows, cols, 0)}
}

// Add adds value to the entry in row i and column j. The entry is stored even if it is zero.
func (b *Builder) Add(i, j int, value float64) {
	switch {
	case b.err != nil:
	case uint(i) >= uint(b.rows) || uint(j) >= uint(b.cols):
		b.err = outside(i, j, b.rows, b.cols)
	default:
		b.entries.Add(i, j, value)
	}
}

// AddBlock adds a matrix whose first entry goes to row i and column j.
func (b *Builder) AddBlock(i, j int, block mat.Matrix) {
	if b.err != nil {
		return
	}
	byRows, err := ToCSR(block)
	if err != nil {
		b.err = err
		return
	}
	m := byRows.rows()
	if i < 0 || j < 0 || i > b.rows-m.Rows || j > b.cols-m.Cols {
		b.err = fmt.Errorf("sparse: a block of %d by %d at (%d, %d), counted from 0, is outside a matrix of %d by %d", m.Rows, m.Cols, i, j, b.rows, b.cols)
		return
	}
	for row := range m.Rows {
		cols, values := m.Row(row)
		for k, col := range cols {
			b.entries.Add(i+row, j+int(col), values[k])
		}
	}
}

// CSR returns the matrix so far. More entries may follow, and do not change it.
func (b *Builder) CSR() (*CSR, error) {
	if b.err != nil {
		return nil, b.err
	}
	if err := checkSize(b.rows, b.cols, len(b.entries.Val)); err != nil {
		return nil, err
	}
	return assemble(b.rows, b.cols, b.entries), nil
}

// WithValues returns a matrix that shares m's pattern and has a copy of values, in the order of
// [CSR.Arrays]. A solver that is updated with it keeps its ordering.
func (m *CSR) WithValues(values []float64) (*CSR, error) {
	if len(values) != m.NNZ() {
		return nil, fmt.Errorf("sparse: %s for %s", plural.Of(len(values), "value"), plural.Of(m.NNZ(), "stored entry"))
	}
	return (*CSR)(csr.Seal(nonEmpty(m).rows().WithValues(slices.Clone(values)))), nil
}

// WithValues is [CSR.WithValues], in the order of [CSC.Arrays].
func (m *CSC) WithValues(values []float64) (*CSC, error) {
	transpose, err := (*CSR)(m).WithValues(values)
	return (*CSC)(transpose), err
}
