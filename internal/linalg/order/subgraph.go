package order

// This file copies a part out of the graph, for a multilevel search.

import (
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/graph"
)

// number gives a part's vertices their local numbers. Their other neighbours all lie in
// separators, where the number is none.
func (d *dissection) number(sites []site) (edges int) {
	for i, s := range sites {
		d.local[s.vertex] = int32(i)
		edges += int(d.degree(s.vertex))
	}
	return edges
}

// subgraph returns the graph on sites, which is unfinished if the context has ended.
func (d *dissection) subgraph(sites []site) *graph.Graph {
	g := &graph.Graph{
		Ptr: make([]int32, len(sites)+1), Idx: make([]int32, 0, d.number(sites)),
		Weight: slices.Repeat([]int{1}, len(sites)),
	}
	for i := 0; i < len(sites) && !graph.Interrupted(d.ctx, i); i++ {
		for _, u := range d.neighbours(sites[i].vertex) {
			if at := d.local[u]; at != none {
				g.Idx = append(g.Idx, at)
			}
		}
		g.Ptr[i+1] = int32(len(g.Idx))
	}
	g.Strength = slices.Repeat([]float32{1}, len(g.Idx))
	return g
}
