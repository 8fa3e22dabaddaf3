package ldl

// This file groups consecutive columns into supernodes, which are stored as if they shared one
// structure (Ashcraft and Grimes, 1989). It takes O(n) time, and assumes a postordered tree.

import (
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/order"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// Rough prices in processor cycles. They are the same on every machine, so the layout is too.
const (
	flopPrice       = 1.0 / 12 // in the tile kernel
	entryPrice      = 6        // to clear, pack and scale a stored entry, and to read it in solves
	scatterPrice    = 0.6      // to add one entry of an update to its target
	rowPrice        = 25       // to find a row in its targets
	panelPrice      = 1000     // to call the tile kernels
	columnPrice     = 100      // to treat a single column, which has loops of its own
	thinEntryPrice  = 50       // to apply a thin column to one other
	thinColumnPrice = 40       // to treat a thin column
	scalarPrice     = 2        // of a multiplication in those loops
)

const (
	// maxWidth is the most columns in a panel. A packed panel then fits in a second-level cache.
	maxWidth = 192
	// Siblings gain nothing from each other but a deeper product, and their diagonal block is all
	// zeros. They are joined up to maxSiblings columns, and to a siblingShare of their rows.
	maxSiblings, siblingShare = 48, 4
	// sortedWidth is the width above which the order of a supernode's columns matters.
	sortedWidth = 16
)

// A supernode is the columns from first on.
type supernode struct {
	first, width int32
	below        int32 // rows under the diagonal block: a bound, until the structure is known
	parent       int32 // a supernode, or absent
}

func (s supernode) end() int32 { return s.first + s.width }

// price estimates the cycles that a supernode costs, with its updates of others.
func (s supernode) price() float64 {
	w, b := float64(s.width), float64(s.below)
	if s.width == 1 {
		return columnPrice + rowPrice*b + scalarPrice*b*b/2
	}
	entries := w*b + w*(w+min(w, maxWidth))/2
	flops := w * (b*b + w*b + w*w/3)
	return panelPrice + rowPrice*b + scatterPrice*b*b/2 + entryPrice*entries + flopPrice*flops
}

// findSupernodes takes the runs of columns with one structure, from a column on, and joins each
// with those before it for as long as that lowers the price.
func findSupernodes(o *order.Ordering, start int32) []supernode {
	n := int32(len(o.Parent))
	nodes := largeArray[supernode](n - start)[:0]
	for first, last := start, start; last < n; last++ {
		if o.Parent[last] == last+1 && o.Counts[last] == o.Counts[last+1]+1 {
			continue
		}
		// Until all are known, a parent is a column.
		node := supernode{first, last + 1 - first, o.Counts[last] - 1, o.Parent[last]}
		for len(nodes) > 0 {
			previous := nodes[len(nodes)-1]
			joined, ok := join(previous, node, o.Counts)
			if !ok || joined.price() > previous.price()+node.price() {
				break
			}
			node, nodes = joined, nodes[:len(nodes)-1]
		}
		nodes, first = append(nodes, node), last+1
	}
	owner := largeArray[int32](n - start)
	for s := len(nodes) - 1; s >= 0; s-- {
		node := &nodes[s]
		for j := node.first; j < node.end(); j++ {
			owner[j-start] = int32(s)
		}
		if node.parent != absent {
			node.parent = owner[node.parent-start]
		}
	}
	return nodes
}

// join returns the union of a supernode with the one before it, if that is a child or a sibling.
// Either way, no other supernode gains a row.
func join(previous, node supernode, counts []int32) (joined supernode, ok bool) {
	joined = supernode{previous.first, previous.width + node.width, node.below, node.parent}
	switch {
	case previous.parent == absent:
		return joined, false
	case previous.parent < node.end():
		return joined, true
	case previous.parent == node.parent:
		joined.below += min(previous.below-1, counts[node.parent]-node.below)
		return joined, joined.width <= min(maxSiblings, joined.below/siblingShare)
	}
	return joined, false
}

// sortColumns sorts each wide supernode's columns by their first neighbour in a postorder of the
// whole tree. That changes no fill, and makes the columns that one subtree updates mostly
// consecutive, which is what the tile kernel wants.
func sortColumns(pool *par.Pool, g *graph, postorder, perm []int32, nodes []supernode) {
	var wide []supernode
	for _, node := range nodes {
		if node.width > sortedWidth {
			wide = append(wide, node)
		}
	}
	if len(wide) == 0 {
		return
	}
	rank, tasks := invert(pool, postorder), min(len(wide), 1+len(g.Idx)/stripEntries, pieces)
	pool.Run(tasks, func(task, _ int) {
		var keys []int64
		for s := task; s < len(wide); s += tasks {
			vertices := perm[wide[s].first:wide[s].end()]
			keys = keys[:0]
			for _, v := range vertices {
				earliest := rank[vertices[0]]
				for _, u := range g.neighbours(v) {
					earliest = min(earliest, rank[u])
				}
				keys = append(keys, int64(earliest)<<32|int64(rank[v]))
			}
			slices.Sort(keys)
			for k, key := range keys {
				vertices[k] = postorder[int32(key)]
			}
		}
	})
}
