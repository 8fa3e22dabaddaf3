// Package ldl factors sparse symmetric quasi-definite matrices as PᵀLDLᵀP, without pivoting.
//
// Analyze orders the matrix and lays out its factor once. Any number of Factors then hold numbers
// in that layout. The thin columns, at the bottom of the elimination tree, come first and are kept
// entry by entry (thin.go, simplicial.go, columns.go). The others are kept as dense panels
// (supernodal.go, schedule.go, panels.go). Structure alone fixes the order of every sum, so a result
// has the same bits on any number of threads.
package ldl

import (
	"context"
	"fmt"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/order"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// A Budget bounds the factor that Analyze may plan.
type Budget = order.Budget

// A Symbolic is the layout of a factor. It never changes, and may be shared.
type Symbolic struct {
	Entries int64   // of L, with the diagonal
	Flops   float64 // of one factorization
	Bytes   int64   // of this and one Factor, with one thread's workspace

	values   int         // the length of the matrix's Val
	perm     []int32     // from the new numbering to the original one
	exit     []int32     // where a solve leaves each original unknown
	diagonal []int32     // where each new diagonal entry is in Val, or absent
	thin     *simplicial // nil if there are no such columns
	panels   *supernodal // likewise
}

// Analyze orders the square matrix a and lays out its factor. It reads only the places of the
// entries on and below the diagonal. It returns order.ErrTooDense past the budget.
func Analyze(ctx context.Context, pool *par.Pool, a *csr.Matrix, budget Budget) (*Symbolic, error) {
	if a.Rows != a.Cols {
		return nil, fmt.Errorf("ldl: the matrix is %d×%d, not square", a.Rows, a.Cols)
	}
	if a.Rows >= leastFull && isFull(a) {
		return layOutFull(ctx, pool, a, budget)
	}
	g, err := newGraph(ctx, pool, a)
	if err != nil {
		return nil, err
	}
	ordering, err := order.Choose(ctx, pool, g.Graph, budget)
	if err != nil {
		return nil, err
	}
	return layOut(ctx, pool, g, ordering, len(a.Idx), longestThin(ordering))
}

// layOut makes the columns up to a length thin, where their descendants are too.
func layOut(ctx context.Context, pool *par.Pool, g *graph, original *order.Ordering, values int, longest int32) (*Symbolic, error) {
	o, thin := thinFirst(pool, original, longest)
	s := &Symbolic{Entries: o.Entries, Flops: o.Flops, values: values, perm: largeArray[int32](len(o.Perm))}
	t := newTracer(ctx, pool, g, o, thin, s.perm)
	nodes := findSupernodes(o, int32(thin))
	copy(s.perm[thin:], o.Perm[thin:])
	sortColumns(pool, g, original.Perm, s.perm, nodes)
	t.inverse = invert(pool, s.perm)
	t.traceThinRows(pool)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	b := &builder{supernodal: &supernodal{}, graph: g, perm: s.perm, inverse: t.inverse, nodes: nodes, thin: t.simplicial}
	c := b.cutWork(thinPrices(o, thin))
	b.traceRows(pool, t)
	if err := t.transpose(pool); err != nil {
		return nil, err
	}
	if thin > 0 {
		s.thin = t.simplicial
	}
	if len(nodes) > 0 {
		s.panels = b.supernodal
		if err := b.findStructure(ctx, pool, c); err != nil {
			return nil, err
		}
		if err := b.complete(ctx, pool, c); err != nil {
			return nil, err
		}
	}
	s.diagonal = permuted(pool, g.diagonal, s.perm)
	s.complete(pool, t.inverse)
	return s, nil
}

// complete sets what follows from the layouts. It takes over the inverse of s.perm.
func (s *Symbolic) complete(pool *par.Pool, inverse []int32) {
	n := len(s.perm)
	s.exit = inverse
	// A Factor adds three vectors, and a worker's places.
	s.Bytes = sizeOf(s.perm) + sizeOf(s.exit) + sizeOf(s.diagonal) + (3*8+4)*int64(n)
	if s.panels != nil {
		s.Bytes += s.panels.bytes()
	}
	if s.thin != nil {
		s.Bytes += s.thin.bytes()
		pool.Range(n, func(lo, hi int) {
			for j := lo; j < hi; j++ {
				inverse[j] = int32(n-1) - inverse[j]
			}
		})
	}
}
