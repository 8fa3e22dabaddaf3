package order

// This file tells a mesh from other graphs by the levels of one search: they are thin, unlike an
// expander's, and they hang together, unlike a tree's.

import (
	"math"
	"slices"
)

const (
	// meshWidth times n^⅔ is the widest level that a mesh in three dimensions has.
	meshWidth = 3
	// bandKeys is how far from a level, in keys, a path between its vertices may stray. In a
	// graph that is not several bands deep, that tells nothing.
	bandKeys = 8
	// meshPieces is how many pieces a mesh's level may have, as it passes around holes.
	meshPieces = 8
)

// inspect returns the width of the best level in the largest of the parts that components has
// found, and whether that is a mesh's.
func (d *dissection) inspect(parts []part) (width int, mesh bool) {
	p := slices.MaxFunc(parts, func(a, b part) int { return a.size() - b.size() })
	sites := d.sites[p.lo:p.hi]
	d.record(sites, 0)
	c := newHistogram(len(sites))
	cut := c.bestLevel(sites, 1)
	if cut.key < 2*bandKeys || float64(cut.width) > meshWidth*math.Pow(float64(len(sites)), 2.0/3) {
		return cut.width, false
	}
	first := slices.IndexFunc(sites, func(s site) bool { return s.keys[0] == cut.key })
	return cut.width, d.cohesive(sites[first].vertex, cut.width/meshPieces)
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
