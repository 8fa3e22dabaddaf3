package csr

import (
	"fmt"
	"slices"

	"github.com/blockqp/blockqp/internal/sys/par"
)

// FromArrays checks and copies a user's compressed rows, which may be unsorted and have repeats.
// The sizes must be from 0 to MaxSize.
func FromArrays[I int | int32](runs, span int, ptr, indices []I, values []float64) (*Matrix, error) {
	switch {
	case len(ptr) != runs+1:
		return nil, fmt.Errorf("ptr has length %d, not %d", len(ptr), runs+1)
	case len(indices) != len(values):
		return nil, fmt.Errorf("the indices and values differ in number: %d and %d", len(indices), len(values))
	case ptr[0] != 0 || int(ptr[runs]) != len(values):
		return nil, fmt.Errorf("ptr runs from %d to %d, not from 0 to the number of values, %d", ptr[0], ptr[runs], len(values))
	}
	for i := range runs {
		if ptr[i+1] < ptr[i] {
			return nil, fmt.Errorf("ptr[%d] = %d is less than ptr[%d] = %d", i+1, ptr[i+1], i, ptr[i])
		}
	}
	for k, index := range indices {
		if uint(index) >= uint(span) {
			return nil, fmt.Errorf("indices[%d] = %d is outside [0, %d)", k, index, span)
		}
	}
	pool := par.New(0)
	defer pool.Stop()
	return Normalize(runs, span, Narrow(ptr), Narrow(indices), slices.Clone(values), pool), nil
}

// Narrow returns a copy of indices that are known to fit in 32 bits.
func Narrow[I int | int32](wide []I) []int32 {
	indices := make([]int32, len(wide))
	for k, index := range wide {
		indices[k] = int32(index)
	}
	return indices
}
