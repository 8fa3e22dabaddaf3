package ldl

// This file lays out a thin factor entry by entry, in O(entries of L) time and memory.
//
// The strict lower triangle is kept twice: by rows, and by columns with the numbering reversed.
// Each is then a lower triangle in compressed rows, and both solves are the same kernel.

import (
	"context"
	"errors"

	"github.com/blockqp/blockqp/internal/linalg/order"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

// simplicial is the layout of a thin factor. It has fewer than 2³¹ entries.
type simplicial struct {
	forward, backward triangle
	twin              []int32 // where each entry of forward is in backward
	inputs            []input // with places in backward
	ends              []int32 // of the rows of each task; the rows above them follow
}

type triangle struct {
	kernels.Pattern
	ptr, idx []int32
}

// newSimplicial returns the layout, and its own variant of the ordering.
func newSimplicial(ctx context.Context, pool *par.Pool, g *graph, o *order.Ordering) (*simplicial, []int32, error) {
	n := len(o.Perm)
	prices := make([]float64, n)
	for j, count := range o.Counts {
		prices[j] = supernode{width: 1, below: count - 1}.price()
	}
	columns, ends := byLevels(o, cutForest(o.Parent, prices, nil))
	renumbered := invert(pool, columns)
	perm, parents := permuted(pool, o.Perm, columns), permuted(pool, o.Parent, columns)
	s := &simplicial{ends: ends}
	s.backward.ptr = make([]int32, n+1)
	for j, column := range columns {
		s.backward.ptr[n-j] = o.Counts[column] - 1
		if parents[j] != absent {
			parents[j] = renumbered[parents[j]]
		}
	}
	accumulate(s.backward.ptr)
	if err := s.findColumns(ctx, pool, g, perm, parents); err != nil {
		return nil, nil, err
	}
	if err := s.findRows(ctx); err != nil {
		return nil, nil, err
	}
	return s, perm, errors.Join(s.forward.check(), s.backward.check())
}

func (t *triangle) check() (err error) {
	t.Pattern, err = kernels.NewPattern(len(t.ptr)-1, t.ptr, t.idx)
	return err
}

// findColumns fills each column from its end. Row k of L has the columns on the paths from the
// matrix's entries in that row up the tree to k (Liu, 1990).
func (s *simplicial) findColumns(ctx context.Context, pool *par.Pool, g *graph, perm, parents []int32) error {
	n := int32(len(perm))
	idx, rowPtr := largeArray[int32](int64(s.backward.ptr[n])), make([]int32, n+1)
	inputs := largeArray[input](int64(len(g.Idx) / 2))[:0]
	inverse, columns := invert(pool, perm), make([]struct{ lastRow, lastPlace int32 }, n)
	for k := range n {
		if k%par.Chunk == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		columns[k].lastRow, columns[k].lastPlace = k, s.backward.ptr[n-k]
		entries := rowPtr[k]
		for edge := g.Ptr[perm[k]]; edge < g.Ptr[perm[k]+1]; edge++ {
			start := inverse[g.Idx[edge]]
			if start > k {
				continue
			}
			for j := start; columns[j].lastRow != k; j = parents[j] {
				column := &columns[j]
				column.lastRow, column.lastPlace = k, column.lastPlace-1
				idx[column.lastPlace] = n - 1 - k
				entries++
			}
			inputs = append(inputs, input{g.source[edge], columns[start].lastPlace})
		}
		rowPtr[k+1] = entries
	}
	s.backward.idx, s.forward.ptr, s.inputs = idx, rowPtr, inputs
	return nil
}

// findRows transposes the columns.
func (s *simplicial) findRows(ctx context.Context) error {
	ptr, reversedRows := s.backward.ptr, s.backward.idx
	n := int32(len(ptr) - 1)
	entries := int64(len(reversedRows))
	idx, twin, next := largeArray[int32](entries), largeArray[int32](entries), make([]int32, n)
	for i := range n {
		next[n-1-i] = s.forward.ptr[i]
	}
	for j := range n {
		if j%par.Chunk == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		for place := ptr[n-1-j]; place < ptr[n-j]; place++ {
			entry := &next[reversedRows[place]]
			idx[*entry], twin[*entry] = j, place
			*entry++
		}
	}
	s.forward.idx, s.twin = idx, twin
	return nil
}

// rowsOf returns the rows of a task, or of the top for the index after the last task.
func (s *simplicial) rowsOf(task int) (lo, hi int) {
	if task > 0 {
		lo = int(s.ends[task-1])
	}
	if task == len(s.ends) {
		return lo, len(s.forward.ptr) - 1
	}
	return lo, int(s.ends[task])
}

func (s *simplicial) reverses() bool { return true }

func (s *simplicial) bytes(n int) int64 {
	return 3*sizeOf(s.twin) + sizeOf(s.inputs) + 2*sizeOf(s.forward.ptr) + 8*(2*int64(len(s.twin))+int64(n))
}
