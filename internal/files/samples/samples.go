// Package samples gathers the rows of a data set as the readers of tables meet them, within the limits
// on sizes and memory.
package samples

import (
	"fmt"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/memory"
)

// bytesPerItem is the memory of an entry or a row: 12 bytes in the lists, and as many in the matrix.
const bytesPerItem = 24

// A Set has a row of features for each sample, without its zeros.
type Set struct {
	X        *csr.Matrix
	Y        []float64 // nil without a target
	Features []string  // nil if the file names none
	Warnings []string
}

// A Builder holds the rows so far. The zero value is ready for use.
type Builder struct {
	ends, columns memory.List[int32]
	values, y     memory.List[float64]
}

// Add gives the open row an entry, to the right of those that it has.
func (b *Builder) Add(column int, value float64) {
	if value != 0 {
		b.columns.Append(int32(column))
		b.values.Append(value)
	}
}

// SetTarget gives the open row its target. All rows have one, or none.
func (b *Builder) SetTarget(value float64) { b.y.Append(value) }

// EndRow closes the open row, and returns an error if the data has passed a limit.
func (b *Builder) EndRow() error {
	b.ends.Append(int32(b.Entries()))
	if max(b.Rows(), b.Entries()) > csr.MaxSize {
		return fmt.Errorf("the table has more than the limit of %d rows or entries", csr.MaxSize)
	}
	if err := memory.Check(bytesPerItem * float64(b.Rows()+b.Entries())); err != nil {
		return fmt.Errorf("the table up to here %w", err)
	}
	return nil
}

// Rows returns the number of closed rows.
func (b *Builder) Rows() int { return b.ends.Len() }

// Entries returns the number that are not zero.
func (b *Builder) Entries() int { return b.values.Len() }

// Set returns the rows, on the given number of columns from first on.
func (b *Builder) Set(first, columns int) *Set {
	ptr, idx := append([]int32{0}, b.ends.Slice()...), b.columns.Slice()
	for k := range idx {
		idx[k] -= int32(first)
	}
	return &Set{X: csr.New(b.Rows(), columns, ptr, idx, b.values.Slice()), Y: b.y.Slice()}
}
