package order

// This file finds the elimination tree of an order (Liu, 1986) and postorders it, in time almost
// linear in the edges whatever the size of L.

import (
	"context"

	"github.com/blockqp/blockqp/internal/linalg/graph"
	"github.com/blockqp/blockqp/internal/sys/memory"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// A span is the columns from lo up to hi.
type span struct{ lo, hi int32 }

// An analysis is the state of analyze.
type analysis struct {
	Ordering
	Graph
	ctx    context.Context
	column []int32 // the inverse of Perm
	first  []int32 // each column's first descendant
	set    []int32 // a forest of disjoint sets on the columns
	place  []int32 // of each column in the postorder
}

// analyze postorders the elimination order perm, which it takes over, and counts its factor. The
// closed spans, in increasing order, have no neighbours before them, and so can be done at once.
func analyze(ctx context.Context, pool *par.Pool, g Graph, perm []int32, closed []span) (*Ordering, error) {
	n := len(perm)
	kept, scratch := memory.Make[int32](2*n), memory.Make[int32](4*n)
	a := &analysis{
		Ordering: Ordering{Perm: perm, Parent: carve(&kept, n), Counts: carve(&kept, n)}, Graph: g, ctx: ctx,
		column: carve(&scratch, n), first: carve(&scratch, n), set: carve(&scratch, n),
	}
	a.eachChunk(pool, (*analysis).invert)
	tree := a.Counts
	a.findTree(pool, tree, closed)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	a.postorder(pool, tree, a.set, scratch)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	a.countColumns(pool, scratch)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	o := a.Ordering
	o.total()
	return &o, nil
}

// eachChunk runs a pass over the columns. On a small graph it allocates nothing.
func (a *analysis) eachChunk(pool *par.Pool, pass func(a *analysis, lo, hi int)) {
	if n := len(a.Perm); pool.Shares(n) {
		pool.Range(n, func(lo, hi int) { pass(a, lo, hi) })
	} else {
		pass(a, 0, n)
	}
}

func (a *analysis) invert(lo, hi int) {
	for j := lo; j < hi; j++ {
		a.column[a.Perm[j]] = int32(j)
	}
}

func (a *analysis) findTree(pool *par.Pool, parent []int32, closed []span) {
	if len(closed) > 0 {
		pool.Run(len(closed), func(i, _ int) { a.growTree(parent, closed[i]) })
	}
	done := int32(0)
	for _, s := range closed {
		a.growTree(parent, span{done, s.lo})
		done = s.hi
	}
	a.growTree(parent, span{done, int32(len(parent))})
}

// growTree makes each column of a span the parent of the subtrees that hold its earlier neighbours.
// It does nothing once the context has ended, since earlier columns may then be missing.
func (a *analysis) growTree(parent []int32, s span) {
	column, shortcut := a.column, a.set
	for j := s.lo; j < s.hi && !graph.Interrupted(a.ctx, int(j-s.lo)); j++ {
		parent[j], shortcut[j] = none, j
		for _, u := range a.neighbours(a.Perm[j]) {
			for i := column[u]; i < j; {
				above := shortcut[i]
				shortcut[i] = j
				if above == i {
					parent[i] = j
					break
				}
				i = above
			}
		}
	}
}

// postorder renumbers the columns so that subtrees are runs, and siblings keep their order. It
// updates Perm and column, and sets Parent and first.
func (a *analysis) postorder(pool *par.Pool, tree, size, place []int32) {
	fill(size, 1)
	for j, p := range tree {
		if p != none {
			size[p] += size[j]
		}
	}
	// Going down the tree, a column takes the top of its parent's free range. Its size is then
	// spent, and the slot holds the end of its own free range.
	free, rootsEnd := size, int32(len(tree))
	for j := len(tree) - 1; j >= 0; j-- {
		end, parent := &rootsEnd, int32(none)
		if p := tree[j]; p != none {
			end, parent = &free[p], place[p]
		}
		at := *end - 1
		*end -= size[j]
		place[j], free[j] = at, at
		a.Parent[at], a.first[at] = parent, *end
	}
	a.place = place
	a.eachChunk(pool, (*analysis).renumber)
}

func (a *analysis) renumber(lo, hi int) {
	for v := lo; v < hi; v++ {
		j := a.place[a.column[v]]
		a.column[v], a.Perm[j] = j, int32(v)
	}
}
