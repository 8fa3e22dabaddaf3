package ldl

// This file mirrors a lower triangle into an adjacency graph, by a counting sort over strips of
// rows, in O(entries) time and memory. Every list of neighbours comes out in increasing order.

import (
	"context"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/order"
	"github.com/blockqp/blockqp/internal/sys/par"
)

const (
	// stripEntries is the fewest entries that are worth a strip of their own.
	stripEntries = 1 << 16
	maxStrips    = 64
)

// A graph is the structure of a symmetric matrix, and the way back to its values.
type graph struct {
	order.Graph
	source   []int32 // where each edge is in the matrix's Val
	diagonal []int32 // where each diagonal entry is, or absent
}

func (g *graph) neighbours(v int32) []int32 { return g.Idx[g.Ptr[v]:g.Ptr[v+1]] }

// A strip is some rows of the lower triangle.
type strip struct {
	rows     span
	leftmost int32   // of its columns
	next     []int32 // from that column on: a count, and then the next place among the neighbours
}

// A mirror is a graph under construction.
type mirror struct {
	*graph
	ctx    context.Context
	a      *csr.Matrix
	strips []strip
}

func newGraph(ctx context.Context, pool *par.Pool, a *csr.Matrix) (*graph, error) {
	slab := largeArray[int32](2*a.Rows + 1)
	m := &mirror{graph: &graph{diagonal: slab[:a.Rows]}, ctx: ctx, a: a, strips: cutStrips(pool, a)}
	m.Ptr = slab[a.Rows:]
	m.Ptr[0] = 0
	pool.Run(len(m.strips), m.count)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	pool.Range(a.Rows, m.addDegrees)
	edges := int64(0)
	for v, degree := range m.Ptr {
		edges += int64(degree)
		m.Ptr[v] = int32(edges)
	}
	if edges > csr.MaxSize {
		return nil, order.ErrTooDense
	}
	m.Idx, m.source = largeArray[int32](edges), largeArray[int32](edges)
	pool.Run(len(m.strips), m.fill)
	return m.graph, ctx.Err()
}

// cutStrips returns as many strips as it can without more counters than the matrix has entries.
func cutStrips(pool *par.Pool, a *csr.Matrix) []strip {
	for count := min(maxStrips, len(a.Idx)/stripEntries); count > 1; count /= 2 {
		bounds, strips := a.Bands(count), make([]strip, count)
		pool.Run(count, func(b, _ int) {
			s := strip{rows: span{int32(bounds[b]), int32(bounds[b+1])}, leftmost: int32(bounds[b])}
			for i := s.rows.lo; i < s.rows.hi; i++ {
				if a.Ptr[i] < a.Ptr[i+1] {
					s.leftmost = min(s.leftmost, a.Idx[a.Ptr[i]])
				}
			}
			strips[b] = s
		})
		counters := int64(0)
		for _, s := range strips {
			counters += int64(s.rows.hi - s.leftmost)
		}
		if counters <= int64(len(a.Idx))+int64(a.Rows) {
			return strips
		}
	}
	return []strip{{rows: span{0, int32(a.Rows)}}}
}

func (m *mirror) cancelledAt(row int32) bool { return row%par.Chunk == 0 && m.ctx.Err() != nil }

// count finds the diagonal, the entries left of it in each row, and a strip's in each column.
func (m *mirror) count(index, _ int) {
	s, ptr, idx := &m.strips[index], m.a.Ptr, m.a.Idx
	s.next = make([]int32, s.rows.hi-s.leftmost)
	for i := s.rows.lo; i < s.rows.hi && !m.cancelledAt(i); i++ {
		p := ptr[i]
		for ; p < ptr[i+1] && idx[p] < i; p++ {
			s.next[idx[p]-s.leftmost]++
		}
		m.Ptr[i+1], m.diagonal[i] = p-ptr[i], absent
		if p < ptr[i+1] && idx[p] == i {
			m.diagonal[i] = p
		}
	}
}

// addDegrees gives each strip its place among the neighbours of some vertices.
func (m *mirror) addDegrees(lo, hi int) {
	for _, s := range m.strips {
		for v := max(int32(lo), s.leftmost); v < min(int32(hi), s.rows.hi); v++ {
			next := &s.next[v-s.leftmost]
			*next, m.Ptr[v+1] = m.Ptr[v+1], m.Ptr[v+1]+*next
		}
	}
}

func (m *mirror) fill(index, _ int) {
	s, ptr, idx := &m.strips[index], m.a.Ptr, m.a.Idx
	starts, neighbours, source := m.Ptr, m.Idx, m.source
	for i := s.rows.lo; i < s.rows.hi && !m.cancelledAt(i); i++ {
		for p, own := ptr[i], starts[i]; p < ptr[i+1] && idx[p] < i; p, own = p+1, own+1 {
			j := idx[p]
			mirrored := starts[j] + s.next[j-s.leftmost]
			s.next[j-s.leftmost]++
			neighbours[own], source[own] = j, p
			neighbours[mirrored], source[mirrored] = i, p
		}
	}
}
