// Package samples gathers the rows of a data set as the readers of tables meet them, within the limits
// on sizes and memory.
package samples

import (
	"fmt"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/memory"
)

// bytesPerItem is the memory of an entry or a row while the arrays grow: 12 bytes, in the old array and
// in a new one that is a quarter longer.
const bytesPerItem = 27

// A Set has a row of features for each sample, without its zeros.
type Set struct {
	X        *csr.Matrix
	Y        []float64 // nil without a target
	Features []string  // nil if the file names none
	Warnings []string
}

// A Builder holds the rows so far. The zero value is ready for use.
type Builder struct {
	ends, columns []int32
	values, y     []float64
}

// Add gives the open row an entry, to the right of those that it has.
func (b *Builder) Add(column int, value float64) {
	if value != 0 {
		b.columns, b.values = append(b.columns, int32(column)), append(b.values, value)
	}
}

// SetTarget gives the open row its target. All rows have one, or none.
func (b *Builder) SetTarget(value float64) { b.y = append(b.y, value) }

// EndRow closes the open row, and returns an error if the data has passed a limit.
func (b *Builder) EndRow() error {
	b.ends = append(b.ends, int32(len(b.values)))
	if max(len(b.ends), len(b.values)) > csr.MaxSize {
		return fmt.Errorf("the table has more than the limit of %d rows or entries", csr.MaxSize)
	}
	if err := memory.Check(bytesPerItem * float64(len(b.ends)+len(b.values))); err != nil {
		return fmt.Errorf("the table up to here %w", err)
	}
	return nil
}

// Rows returns the number of closed rows.
func (b *Builder) Rows() int { return len(b.ends) }

// Entries returns the number that are not zero.
func (b *Builder) Entries() int { return len(b.values) }

// Set returns the rows, on the given number of columns from first on. It uses the builder up.
func (b *Builder) Set(first, columns int) *Set {
	for k := range b.columns {
		b.columns[k] -= int32(first)
	}
	return &Set{X: csr.New(len(b.ends), columns, append([]int32{0}, b.ends...), b.columns, b.values), Y: b.y}
}
