package order

// This file orders the parts that are not cut further. The leaves of a regular mesh come in few
// shapes, so the order of each shape is remembered.

import (
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/graph"
)

// shapeSlots is the size of the table of shapes, a prime to spread the hashes.
const shapeSlots = 509

// A shape is a leaf with its halo, as far as the lists of its own vertices, and its order.
type shape struct{ ptr, idx, order []int32 }

// A leaf is the workspace for ordering a part that is not cut further.
type leaf struct {
	Graph
	halo     map[int32]int32 // the local numbers of the separator vertices next to the part
	next     []int32         // where each halo vertex's list goes on
	quotient quotient
	shapes   []shape
}

// orderLeaf orders a part by minimum degree, counting its neighbours in separators in the degrees
// (Pellegrini, Roman and Amestoy, 2000).
func (d *dissection) orderLeaf(p part, l *leaf) error {
	sites := d.sites[p.lo:p.hi]
	order := d.perm[p.lo:p.hi:p.hi]
	l.copyPart(d, sites)
	if err := d.ctx.Err(); err != nil {
		return err
	}
	known := l.slot()
	if known != nil && slices.Equal(known.ptr, l.Ptr) && slices.Equal(known.idx, l.Idx) {
		copy(order, known.order)
	} else {
		inner, edges := len(sites), len(l.Idx)
		l.linkHalo()
		if err := l.quotient.load(d.ctx, l.Graph, inner); err != nil {
			return err
		}
		if _, err := l.quotient.eliminate(d.ctx, order[:0], d.budget); err != nil {
			return err
		}
		if known != nil {
			known.ptr, known.idx = append(known.ptr[:0], l.Ptr[:inner+1]...), append(known.idx[:0], l.Idx[:edges]...)
			known.order = append(known.order[:0], order...)
		}
	}
	for j, i := range order {
		order[j] = sites[i].vertex
	}
	return nil
}

// slot returns the place of the copied part's shape in the table, or nil if it is too large to keep.
func (l *leaf) slot() *shape {
	if l.size() > leafSize {
		return nil
	}
	if l.shapes == nil {
		l.shapes = make([]shape, shapeSlots)
	}
	hash := uint32(0)
	for _, u := range l.Idx {
		hash = 31*hash + uint32(u)
	}
	return &l.shapes[hash%shapeSlots]
}

// copyPart copies the lists of a part's vertices, numbering the halo after them.
func (l *leaf) copyPart(d *dissection, sites []site) {
	if l.halo == nil {
		l.halo = map[int32]int32{}
	}
	clear(l.halo)
	inner := int32(len(sites))
	l.Ptr, l.Idx, l.next = append(l.Ptr[:0], 0), resize(l.Idx, 2*d.number(sites))[:0], l.next[:0]
	for i := 0; i < len(sites) && !graph.Interrupted(d.ctx, i); i++ {
		for _, u := range d.neighbours(sites[i].vertex) {
			at := d.local[u]
			if at == none {
				at = inner + l.countHalo(u)
			}
			l.Idx = append(l.Idx, at)
		}
		l.Ptr = append(l.Ptr, int32(len(l.Idx)))
	}
}

// linkHalo gives the halo its lists, which lead into the part only.
func (l *leaf) linkHalo() {
	inner := int32(l.size())
	end := l.Ptr[inner]
	for h, degree := range l.next {
		l.next[h] = end
		end += degree
		l.Ptr = append(l.Ptr, end)
	}
	l.Idx = l.Idx[:end]
	for v := range inner {
		for _, u := range l.neighbours(v) {
			if u >= inner {
				l.Idx[l.next[u-inner]] = v
				l.next[u-inner]++
			}
		}
	}
}

// countHalo counts an edge to the separator vertex u, and returns u's place in the halo.
func (l *leaf) countHalo(u int32) int32 {
	h, known := l.halo[u]
	if !known {
		h = int32(len(l.next))
		l.halo[u], l.next = h, append(l.next, 0)
	}
	l.next[h]++
	return h
}
