package ldl

// This file lays out the thin columns entry by entry, in O(their entries) time and memory.
//
// They are kept twice without their diagonal: by rows, and by columns with the numbering reversed.
// Each is then a lower triangle in compressed rows, and both solves are the same kernel.

import (
	"context"
	"errors"

	"github.com/blockqp/blockqp/internal/linalg/order"
	"github.com/blockqp/blockqp/internal/sys/memory"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

// simplicial is the layout of the thin columns. They have fewer than 2³¹ entries.
type simplicial struct {
	thin              int // the number of columns
	forward, backward triangle
	twin              []int32 // where each entry of forward is in backward
	source            []int32 // where each entry of backward is in the matrix's Val, or absent
	ends              []int32 // of the columns of each task; those above them follow
}

type triangle struct {
	kernels.Pattern
	ptr, idx []int32
}

func (t *triangle) check() (err error) {
	t.Pattern, err = kernels.NewPattern(len(t.ptr)-1, t.ptr, t.idx)
	return err
}

// A tracer finds the rows of the thin columns. Row k of L has the columns on the paths from the
// matrix's entries in that row up the tree to k (Liu, 1990).
type tracer struct {
	*simplicial
	ctx           context.Context
	graph         *graph
	perm, inverse []int32
	columns       []tracedColumn
	rank          []int32 // of each entry of backward, within its row
}

// A tracedColumn fills from its end.
type tracedColumn struct{ parent, lastRow, lastPlace int32 }

// newTracer cuts the first columns of o into tasks, and writes their new order to perm.
func newTracer(ctx context.Context, pool *par.Pool, g *graph, o *order.Ordering, thin int, perm []int32) *tracer {
	n, prices := len(perm), largeArray[float64](thin)
	pool.Range(thin, func(lo, hi int) {
		for j := lo; j < hi; j++ {
			prices[j] = thinPrice(o.Counts[j] - 1)
		}
	})
	columns, ends := byLevels(pool, o, thin, cutForest(o.Parent[:thin], prices, nil))
	t := &tracer{
		simplicial: &simplicial{thin: thin, ends: ends}, ctx: ctx, graph: g, perm: perm,
		columns: largeArray[tracedColumn](thin),
	}
	pointers := memory.Make[int32](2*n + 2)
	t.forward.ptr, t.backward.ptr = pointers[:n+1], pointers[n+1:]
	renumbered, ptr := invert(pool, columns), t.backward.ptr
	pool.Range(thin, func(lo, hi int) {
		for j := lo; j < hi; j++ {
			old, parent := columns[j], int32(thin)
			if above := o.Parent[old]; above != absent && int(above) < thin {
				parent = renumbered[above]
			}
			perm[j], ptr[n-j], t.columns[j].parent = o.Perm[old], o.Counts[old]-1, parent
		}
	})
	accumulate(ptr[n-thin:])
	entries := int64(ptr[n])
	t.backward.idx, t.source, t.rank = largeArray[int32](entries), largeArray[int32](entries), largeArray[int32](entries)
	return t
}

// traceThinRows starts the columns, with the rows that are thin themselves.
func (t *tracer) traceThinRows(pool *par.Pool) {
	n := len(t.perm)
	trace := func(task, _ int) {
		if t.ctx.Err() != nil {
			return // earlier rows may be missing
		}
		rows := t.columnsOf(task)
		for k := rows.lo; k < rows.hi; k++ {
			t.columns[k].lastRow, t.columns[k].lastPlace = k, t.backward.ptr[n-int(k)]
		}
		t.traceRows(rows)
	}
	pool.Run(len(t.ends), trace)
	trace(len(t.ends), 0)
}

// traceRows adds some rows to the columns, which must have all their earlier rows.
func (t *tracer) traceRows(rows span) {
	g, columns, inverse, last := t.graph, t.columns, t.inverse, int32(len(t.perm)-1)
	for k := rows.lo; k < rows.hi; k++ {
		if k%tracedRows == 0 && t.ctx.Err() != nil {
			return
		}
		entries, end, first := int32(0), min(k, int32(len(columns))), g.Ptr[t.perm[k]]
		for edge, v := range g.neighbours(t.perm[k]) {
			start := inverse[v]
			if start >= end {
				continue
			}
			for j := start; j < end && columns[j].lastRow != k; j = columns[j].parent {
				place := columns[j].lastPlace - 1
				columns[j].lastRow, columns[j].lastPlace = k, place
				t.backward.idx[place], t.source[place], t.rank[place] = last-k, absent, entries
				entries++
			}
			t.source[columns[start].lastPlace] = g.source[int(first)+edge]
		}
		t.forward.ptr[k+1] = entries
	}
}

// tracedRows is the number of rows between two looks at the context.
const tracedRows = 256

// transpose completes the layout once all rows are traced.
func (t *tracer) transpose(pool *par.Pool) error {
	if err := t.ctx.Err(); err != nil {
		return err
	}
	accumulate(t.forward.ptr)
	entries, last := int64(len(t.rank)), int32(len(t.perm)-1)
	idx, twin := largeArray[int32](entries), largeArray[int32](entries)
	pool.Range(t.thin, func(lo, hi int) {
		rowPtr, reversedRows := t.forward.ptr, t.backward.idx
		for j := int32(lo); j < int32(hi); j++ {
			for place := t.backward.ptr[last-j]; place < t.backward.ptr[last-j+1]; place++ {
				entry := rowPtr[last-reversedRows[place]] + t.rank[place]
				idx[entry], twin[entry] = j, place
			}
		}
	})
	t.forward.idx, t.twin = idx, twin
	var errs [2]error
	triangles := [2]*triangle{&t.forward, &t.backward}
	poolIf(pool, entries >= leastSharedEntries).Run(len(triangles), func(i, _ int) { errs[i] = triangles[i].check() })
	return errors.Join(errs[:]...)
}

// columnsOf returns the columns of a task, or of the top for the index after the last task.
func (s *simplicial) columnsOf(task int) span {
	columns := span{0, int32(s.thin)}
	if task > 0 {
		columns.lo = s.ends[task-1]
	}
	if task < len(s.ends) {
		columns.hi = s.ends[task]
	}
	return columns
}

// shared reports whether the work is for more than one core.
func (s *simplicial) shared() bool { return len(s.ends) > 1 }

func (s *simplicial) rowEntries(k int32) span { return span{s.forward.ptr[k], s.forward.ptr[k+1]} }

// entriesIn returns the number of entries in some rows.
func (s *simplicial) entriesIn(rows span) int32 {
	return s.forward.ptr[rows.hi] - s.forward.ptr[rows.lo]
}

func (s *simplicial) bytes() int64 {
	return 4*sizeOf(s.twin) + 2*sizeOf(s.forward.ptr) + 2*8*int64(len(s.twin))
}
