// Package ldl factors sparse symmetric quasi-definite matrices as PᵀLDLᵀP, without pivoting.
//
// Analyze orders the matrix and lays out its factor once. Any number of Factors then hold numbers
// in that layout. A thin factor is simplicial, kept entry by entry (simplicial.go, rows.go). Any
// other is supernodal, kept as dense panels (supernodal.go, schedule.go, panels.go). Structure
// alone fixes the order of every sum, so a result has the same bits on any number of threads.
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

	values   int     // the length of the matrix's Val
	perm     []int32 // from the new numbering to the original one
	exit     []int32 // where a solve leaves each original unknown
	diagonal []int32 // where each new diagonal entry is in Val, or absent
	layout   layout
}

// A layout is one way to store L.
type layout interface {
	bytes(n int) int64
	// reverses reports whether a solve leaves the unknowns in reverse order.
	reverses() bool
	newStore(pool *par.Pool, d *pivoting) store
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
	return layOut(ctx, pool, g, ordering, len(a.Idx), wantsPanels(ordering))
}

// Dense panels pay once there are enough flops for each entry of L. A factor that is nearly all one
// triangle needs fewer, as it has no short columns to slow the panels down.
const (
	panelFlops    = 30
	triangleFlops = 14
	// triangleShare is the part of the entries that must be in columns nested in each other.
	triangleShare = 0.8
)

func wantsPanels(o *order.Ordering) bool {
	switch entries := float64(o.Entries); {
	case o.Entries > csr.MaxSize || o.Flops > panelFlops*entries:
		return true
	case o.Flops <= triangleFlops*entries:
		return false
	}
	nested := 0.0
	for j := 1; j < len(o.Counts); j++ {
		if int(o.Parent[j-1]) == j && o.Counts[j-1] >= o.Counts[j] {
			nested += float64(o.Counts[j-1])
		}
	}
	return nested >= triangleShare*float64(o.Entries)
}

func layOut(ctx context.Context, pool *par.Pool, g *graph, o *order.Ordering, values int, inPanels bool) (*Symbolic, error) {
	s := &Symbolic{Entries: o.Entries, Flops: o.Flops, values: values}
	var l layout
	var err error
	if inPanels {
		l, s.perm, err = newSupernodal(ctx, pool, g, o)
	} else {
		l, s.perm, err = newSimplicial(ctx, pool, g, o)
	}
	if err != nil {
		return nil, err
	}
	s.diagonal = permuted(pool, g.diagonal, s.perm)
	s.adopt(pool, l)
	return s, nil
}

// adopt completes s with a layout in the numbering of s.perm.
func (s *Symbolic) adopt(pool *par.Pool, l layout) {
	n := len(s.perm)
	s.layout, s.exit = l, invert(pool, s.perm)
	if l.reverses() {
		for j, k := range s.exit {
			s.exit[j] = int32(n-1) - k
		}
	}
	// A Factor adds two vectors of its own to the store's.
	s.Bytes = l.bytes(n) + sizeOf(s.perm) + sizeOf(s.exit) + sizeOf(s.diagonal) + 2*8*int64(n)
}
