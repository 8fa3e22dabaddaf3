package order

// This file tells a mesh from other graphs by the levels of one search: they are thin, unlike an
// expander's, and they hang together, unlike a tree's. A power grid passes both tests, so a sample
// must also fill in as a mesh would.

import (
	"errors"
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/sys/par"
)

const (
	// meshWidth times n^⅔ is the widest level that a mesh in three dimensions has.
	meshWidth = 3
	// bandKeys is how far from a level, in keys, a path between its vertices may stray. In a
	// graph that is not several bands deep, that tells nothing.
	bandKeys = 8
	// meshPieces is how many pieces a mesh's level may have, as it passes around holes.
	meshPieces = 8
	// A sample is one in sampleShare of the vertices, and at most mostSampled.
	sampleShare, mostSampled = 16, 4096
	// sampleSlack is how many times less work than predicted a true mesh's sample may take.
	sampleSlack = 10
)

// inspect returns the width of the best level in the largest of the parts that components has
// found, and whether that is a mesh's.
func (d *dissection) inspect(pool *par.Pool, parts []part) (width int, mesh bool) {
	p := largest(parts)
	sites := d.sites[p.lo:p.hi]
	d.record(pool, sites, 0)
	c := newHistogram(len(sites))
	cut := c.bestLevel(sites, 1)
	if cut.key < 2*bandKeys || float64(cut.width) > meshWidth*math.Pow(float64(len(sites)), 2.0/3) {
		return cut.width, false
	}
	first := slices.IndexFunc(sites, func(s site) bool { return s.keys[0] == cut.key })
	return cut.width, d.cohesive(sites[first].vertex, cut.width/meshPieces)
}

func largest(parts []part) part {
	return slices.MaxFunc(parts, func(a, b part) int { return a.size() - b.size() })
}

// fillsLikeMesh reports whether minimum degree, on a ball in the largest part, takes its share of
// the work that is predicted for the whole. That share is least in three dimensions, where work grows
// with the square of the size.
func (d *dissection) fillsLikeMesh(parts []part, work float64) bool {
	p := largest(parts)
	queue := d.perm[p.lo:p.hi] // of the search that found the part
	ball := d.ball(queue[len(queue)/2], min(p.size()/sampleShare+1, mostSampled))
	share := float64(ball.size()) / float64(p.size())
	var q quotient
	if err := q.load(d.ctx, ball, ball.size()); err != nil {
		return false
	}
	_, err := q.eliminate(d.ctx, nil, Budget{Flops: work * share * share / sampleSlack})
	return errors.Is(err, ErrTooDense)
}

// ball returns the subgraph on the given number of vertices that are nearest to a centre.
func (g Graph) ball(centre int32, size int) Graph {
	ball, vertices, place := Graph{Ptr: []int32{0}}, []int32{centre}, make(map[int32]int32, size)
	place[centre] = 0
	for head := 0; head < len(vertices); head++ {
		for _, u := range g.neighbours(vertices[head]) {
			at, inside := place[u]
			if !inside && len(vertices) < size {
				at, inside = int32(len(vertices)), true
				place[u], vertices = at, append(vertices, u)
			}
			if inside {
				ball.Idx = append(ball.Idx, at)
			}
		}
		ball.Ptr = append(ball.Ptr, int32(len(ball.Idx)))
	}
	return ball
}

// cohesive reports whether enough vertices with the key of start can be reached from it near their level.
func (d *dissection) cohesive(start int32, enough int) bool {
	keys, seen := d.keys[0], make([]bool, d.size())
	level := int(keys[start])
	seen[start] = true
	for queue := []int32{start}; len(queue) > 0 && enough > 0 && d.ctx.Err() == nil; queue = queue[1:] {
		if int(keys[queue[0]]) == level {
			enough--
		}
		for _, u := range d.neighbours(queue[0]) {
			if offset := int(keys[u]) - level; !seen[u] && max(offset, -offset) <= bandKeys {
				queue, seen[u] = append(queue, u), true
			}
		}
	}
	return enough == 0
}
