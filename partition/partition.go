// Package partition divides a problem's variables into blocks for the methods that sweep over them.
//
// A partition is a block label for each variable, as solve.Sweep takes it. Blocks are numbered from
// 0 in the order of their first variables, and none is empty.
package partition

import (
	"context"
	"fmt"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/problem/blocks"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// FromSizes returns the partition into consecutive blocks of the given sizes.
func FromSizes(sizes []int) ([]int, error) {
	n := 0
	for block, size := range sizes {
		if size < 1 {
			return nil, fmt.Errorf("partition: sizes[%d] is %d, but a block needs a variable", block, size)
		}
		if size > csr.MaxSize-n {
			return nil, fmt.Errorf("partition: sizes[%d] takes the variables past the limit of %d", block, csr.MaxSize)
		}
		n += size
	}
	labels := make([]int, 0, n)
	for block, size := range sizes {
		labels = append(labels, slices.Repeat([]int{block}, size)...)
	}
	return labels, nil
}

// Contiguous returns count runs of consecutive variables with about equal numbers of matrix
// entries. There are fewer only if there are too few variables, counting a group as one.
func Contiguous(c Coupling, count int) ([]int, error) {
	checked, err := c.check(count)
	if err != nil {
		return nil, err
	}
	return widen(blocks.Contiguous(checked, count)), nil
}

// Multilevel is like Contiguous, but keeps strongly coupled variables together wherever they are,
// by multilevel graph partitioning. Strength is the magnitude of an entry of H, or of the product
// of two entries of a row. It uses all cores, and gives the same result on any number of them.
func Multilevel(ctx context.Context, c Coupling, count int) ([]int, error) {
	checked, err := c.check(count)
	if err != nil {
		return nil, err
	}
	pool := par.New(0)
	defer pool.Stop()
	labels, err := blocks.Multilevel(ctx, pool, checked, count)
	if err != nil {
		return nil, fmt.Errorf("partition: %w", err)
	}
	return widen(labels), nil
}

func widen(labels []int32) []int {
	wide := make([]int, len(labels))
	for j, label := range labels {
		wide[j] = int(label)
	}
	return wide
}
