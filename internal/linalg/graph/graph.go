// Package graph cuts weighted graphs by the multilevel scheme of Hendrickson and Leland (1995) and
// Karypis and Kumar (1998): contract the graph until it is small, cut that, and improve the cut at
// each level on the way back. A result depends on the graph and the seed alone.
package graph

import "context"

// A Graph is undirected and has no loops. The neighbours of v are Idx[Ptr[v]:Ptr[v+1]], none repeated.
type Graph struct {
	Ptr, Idx []int32
	Strength []float32 // of each edge in Idx: finite, not negative, and the same in both directions
	Weight   []int     // of each vertex, positive
}

// none marks the absence of a vertex.
const none = -1

// Size returns the number of vertices.
func (g *Graph) Size() int { return len(g.Weight) }

func (g *Graph) neighbours(v int32) []int32 { return g.Idx[g.Ptr[v]:g.Ptr[v+1]] }

func (g *Graph) edges(v int32) ([]int32, []float32) {
	lo, hi := g.Ptr[v], g.Ptr[v+1]
	return g.Idx[lo:hi], g.Strength[lo:hi]
}

func (g *Graph) totalWeight() int {
	total := 0
	for _, w := range g.Weight {
		total += w
	}
	return total
}

// half returns the subgraph on one side of a cut, and its vertices' numbers in g.
func (g *Graph) half(ctx context.Context, sides []Side, side Side) (*Graph, []int32) {
	place, vertices, edges := make([]int32, g.Size()), []int32(nil), 0
	for v := range int32(g.Size()) {
		if sides[v] == side {
			place[v] = int32(len(vertices))
			vertices = append(vertices, v)
			edges += len(g.neighbours(v))
		}
	}
	h := withRoom(len(vertices), edges)
	for i, v := range vertices {
		if Interrupted(ctx, i) {
			break
		}
		neighbours, strengths := g.edges(v)
		for k, u := range neighbours {
			if sides[u] == side {
				h.Idx, h.Strength = append(h.Idx, place[u]), append(h.Strength, strengths[k])
			}
		}
		h.Ptr[i+1], h.Weight[i] = int32(len(h.Idx)), g.Weight[v]
	}
	return h, vertices
}

func withRoom(vertices, edges int) *Graph {
	return &Graph{
		Ptr: make([]int32, vertices+1), Idx: make([]int32, 0, edges),
		Strength: make([]float32, 0, edges), Weight: make([]int, vertices),
	}
}

// Interrupted looks at the context on some of a loop's steps. A loop that it ends leaves its result
// unfinished, so whoever uses that result must check the context first.
func Interrupted(ctx context.Context, step int) bool {
	const stride = 256 // makes the look free, and is brief even where degrees are in the thousands
	return step%stride == 0 && ctx.Err() != nil
}

func filled(n int, value int32) []int32 {
	list := make([]int32, n)
	for i := range list {
		list[i] = value
	}
	return list
}
