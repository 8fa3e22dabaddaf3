package order

// This file holds the quotient graph on which minimum degree works. An eliminated vertex stays as
// an element, which stands for the clique of its neighbours, so the graph never outgrows the
// original. The vertices still to be eliminated are variables.

import (
	"context"
	"math"

	"github.com/blockqp/blockqp/internal/linalg/graph"
	"github.com/blockqp/blockqp/internal/sys/memory"
)

// A node is a variable and later an element. Its fields fill half a cache line.
type node struct {
	start, length int32 // its list: a variable's elements and then its variables, or an element's variables
	elements      int32 // how many of a variable's list are elements
	weight        int32 // vertices that a variable stands for; negated in the pivot's element, and 0 once gone
	degree        int32 // a variable's bound on its external degree, or the weight in an element
	stamp         int32 // a mark relative to the clock; absorbed for an element that is gone
	next, prev    int32 // links among variables of one score, with its complement before the first; in the pivot's element, a hash link and the hash
}

const (
	absorbed  = 0 // the stamp of an element that another has swallowed
	unstamped = 1 // below every reading of the clock
)

// A quotient is the state of a minimum degree ordering. It can be loaded again and again.
type quotient struct {
	rule         rule
	nodes        []node
	lists, spare []int32 // the nodes' lists, and where compaction copies them
	used         int32   // the end of the lists in use
	slab         []int32
	byScore      []int32 // the first variable of each score
	buckets      []int32 // the first variable of each hash
	ring         []int32 // the next vertex of the same supervariable, in a cycle

	inner     int32 // vertices from here on are the halo: they count in degrees but are not eliminated
	remaining int32 // the weight of all variables
	lowest    int32 // no variable has a lower score
	hubLimit  int32 // hubs sleep until the lowest score exceeds this
	clock     int32
	widest    int32 // the greatest weight of an element so far
	work      int   // list entries read since the context was polled
	reads     int   // and before that
	order     []int32
}

// load starts an ordering of g's first inner vertices.
func (q *quotient) load(ctx context.Context, g Graph, inner int) error {
	n, edges := g.size(), int(g.Ptr[g.size()])
	// Lists in use never total more than the edges. The rest is room between compactions.
	room := min(edges+edges/2+2*n, math.MaxInt32)
	q.nodes, q.slab = resize(q.nodes, n), resize(q.slab, room+4*n+1)
	slab := q.slab
	q.byScore, q.buckets, q.ring, q.lists = carve(&slab, n+1), carve(&slab, 2*n), carve(&slab, n), slab
	q.spare = nil
	q.used = int32(edges)
	q.inner, q.remaining, q.lowest, q.clock, q.widest = int32(inner), int32(n), 0, unstamped+1, 0
	q.hubLimit = hubLimit(g)
	fill(q.byScore, none)
	fill(q.buckets, none)
	for v := int32(0); int(v) < n && !graph.Interrupted(ctx, int(v)); v++ {
		degree := int32(copy(q.lists[g.Ptr[v]:], g.neighbours(v)))
		q.nodes[v] = node{start: g.Ptr[v], length: degree, weight: 1, degree: degree, stamp: unstamped}
		if degree > q.hubLimit {
			q.nodes[v].next = asleep
		}
		q.ring[v] = v
		q.enqueue(v, 0)
	}
	return ctx.Err()
}

func (q *quotient) list(x *node) []int32 { return q.lists[x.start : x.start+x.length] }

// enqueue offers variable v as a pivot. The clique is the weight of its neighbours in its latest element.
func (q *quotient) enqueue(v, clique int32) {
	x := &q.nodes[v]
	if v >= q.inner || x.next == asleep {
		return
	}
	score := min(q.rule.score(x.degree, clique, x.weight), int32(len(q.nodes)-1))
	x.next, x.prev = q.byScore[score], ^score
	if x.next != none {
		q.nodes[x.next].prev = v
	}
	q.byScore[score] = v
	q.lowest = min(q.lowest, score)
}

// dequeue withdraws variable v, whose node is x.
func (q *quotient) dequeue(v int32, x *node) {
	if v >= q.inner || x.next == asleep {
		return
	}
	if x.next != none {
		q.nodes[x.next].prev = x.prev
	}
	if x.prev >= 0 {
		q.nodes[x.prev].next = x.next
	} else {
		q.byScore[^x.prev] = x.next
	}
}

// emit appends the vertices of supervariable v to the order.
func (q *quotient) emit(v int32) {
	q.order = append(q.order, v)
	for u := q.ring[v]; u != v; u = q.ring[u] {
		q.order = append(q.order, u)
	}
}

// reserve makes room for a new list of the given length, by dropping the lists of nodes that are gone.
func (q *quotient) reserve(length int32) {
	if int(q.used)+int(length) <= len(q.lists) {
		return
	}
	q.spare = resize(q.spare, len(q.lists))
	q.used = 0
	for v := range q.nodes {
		if x := &q.nodes[v]; x.stamp != absorbed {
			copy(q.spare[q.used:], q.list(x))
			x.start = q.used
			q.used += x.length
		}
	}
	q.lists, q.spare = q.spare, q.lists
}

// rewindClock restarts the clock if one more pivot could overflow it.
func (q *quotient) rewindClock() {
	if int64(q.clock)+2*int64(len(q.nodes))+2 < math.MaxInt32 {
		return
	}
	for v := range q.nodes {
		q.nodes[v].stamp = min(q.nodes[v].stamp, unstamped)
	}
	q.clock = unstamped + 1
}

// resize returns a list of length n with arbitrary contents, in the old one's storage if it fits.
func resize[T any](list []T, n int) []T {
	if cap(list) < n {
		return memory.Make[T](max(n, 2*cap(list)))[:n]
	}
	return list[:n]
}
