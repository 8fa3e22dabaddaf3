// Package order finds elimination orders that keep the factor L of a symmetric matrix sparse, and
// counts that factor without forming it.
package order

import (
	"errors"
)

// A Graph is the pattern of a symmetric matrix without its diagonal: the neighbours of v are
// Idx[Ptr[v]:Ptr[v+1]], in any order and none repeated. This package never changes it.
type Graph struct{ Ptr, Idx []int32 }

func (g Graph) size() int { return max(len(g.Ptr)-1, 0) }

// storage is the number of vertices and edge ends, to which the time of an ordering is proportional.
func (g Graph) storage() float64 { return float64(g.size()) + float64(g.Ptr[g.size()]) }

func (g Graph) neighbours(v int32) []int32 { return g.Idx[g.Ptr[v]:g.Ptr[v+1]] }

func (g Graph) degree(v int32) int32 { return g.Ptr[v+1] - g.Ptr[v] }

// A Budget says what factor the caller can afford. A zero field sets no limit.
type Budget struct {
	Entries int64   // of L, with its diagonal
	Flops   float64 // of one factorization, counted as in Ordering

	// Factorizations is how often the factor will be computed, at least once. The more often, the
	// more a better order is worth.
	Factorizations int
	// WeighDenseRows lets dense rows count in the degrees if the rest of the graph is thin. It is for
	// matrices in which only a few of the vertices meet those rows, and should be eliminated late.
	WeighDenseRows bool
}

func (b Budget) repeats() float64 { return float64(max(b.Factorizations, 1)) }

func (b Budget) allows(c cost) bool {
	return (b.Entries <= 0 || c.entries <= float64(b.Entries)) && (b.Flops <= 0 || c.flops <= b.Flops)
}

// A cost is the size and work of some columns of a factor.
type cost struct{ entries, flops float64 }

func (c cost) plus(d cost) cost { return cost{c.entries + d.entries, c.flops + d.flops} }

// clique returns the cost of a dense factor of order n.
func clique(n int) cost {
	x := float64(n)
	return cost{x * (x + 1) / 2, x * (x + 1) * (2*x + 1) / 6}
}

// front returns the cost of dense columns that share some rows below them.
func front(columns, below int) cost {
	own, x, y := clique(columns), float64(columns), float64(below)
	return cost{own.entries + x*y, own.flops + 2*y*own.entries + x*y*y}
}

// ErrTooDense says that no order within the budget was found.
var ErrTooDense = errors.New("the factor would be too dense")

// An Ordering is an elimination order with the shape of its factor. Every subtree of the
// elimination tree is a run of consecutive columns that ends at its root.
type Ordering struct {
	Perm    []int32 // Perm[j] is the vertex that becomes column j
	Parent  []int32 // the elimination tree on the columns, with -1 at a root
	Counts  []int32 // entries in each column of L, with the diagonal
	Entries int64   // Σ Counts
	Flops   float64 // Σ Counts²
}

func (o *Ordering) cost() cost { return cost{float64(o.Entries), o.Flops} }

// none marks the absence of a vertex.
const none = -1

// carve cuts the next n entries off a slab, so that many arrays cost one allocation.
func carve(slab *[]int32, n int) []int32 {
	part := (*slab)[:n:n]
	*slab = (*slab)[n:]
	return part
}

func fill(list []int32, value int32) {
	for i := range list {
		list[i] = value
	}
}
