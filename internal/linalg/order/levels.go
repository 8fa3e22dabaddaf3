package order

// This file finds the best separator that a part's coordinates offer, by counting keys. It reads
// no edges but those of the separator.

import (
	"math"

	"github.com/blockqp/blockqp/internal/linalg/graph"
)

// A levelCut is the separator made of the vertices that have one key for one landmark.
type levelCut struct {
	landmark int
	key      key
	width    int
	score    float64 // infinite if there is no such separator
}

// A histogram counts the vertices of each key for each landmark. It is zero between uses.
type histogram struct {
	keys   int
	tables [landmarks][]int32
}

func newHistogram(vertices int) histogram { return histogram{keys: min(2*vertices, unreached) + 1} }

// counts returns the tables of the first few landmarks.
func (c *histogram) counts(used int) [][]int32 {
	for l := range used {
		if c.tables[l] == nil {
			c.tables[l] = make([]int32, c.keys)
		}
	}
	return c.tables[:used]
}

// planar reports whether the second coordinate tells apart all the vertices that share one key of
// the first. Then two coordinates describe the part, and more would only repeat them.
func (c *histogram) planar(sites []site, first key) bool {
	count := c.counts(1)[0]
	defer clear(count)
	found := false
	for i := range sites {
		if keys := &sites[i].keys; keys[0] == first {
			count[keys[1]]++
			if count[keys[1]] > 1 {
				return false
			}
			found = true
		}
	}
	return found
}

// bestLevel returns the level of the first few landmarks that separates sites best. If none
// does so with any balance, its width is half of the sites and its score infinite.
func (c *histogram) bestLevel(sites []site, used int) levelCut {
	counts := c.counts(used)
	for l, count := range counts {
		for i := range sites {
			count[sites[i].keys[l]]++
		}
	}
	best := levelCut{width: len(sites) / 2, score: math.Inf(1)}
	for l, count := range counts {
		lo, hi := occupied(count, int(sites[0].keys[l]), len(sites))
		below := 0
		for k := lo; k <= hi; k++ {
			width := int(count[k])
			if k&1 == 1 && float64(width) < best.score {
				if score := graph.SeparatorScore(below, len(sites)-below-width, width); score < min(best.score, float64(len(sites))) {
					best = levelCut{l, key(k), width, score}
				}
			}
			below += width
		}
		clear(count[lo : hi+1])
	}
	return best
}

// occupied widens a range of keys around one that is in use until it holds the total count.
func occupied(count []int32, inUse, total int) (lo, hi int) {
	lo, hi = inUse, inUse
	for total -= int(count[inUse]); total > 0; {
		if lo > 0 {
			lo--
			total -= int(count[lo])
		}
		if hi < len(count)-1 {
			hi++
			total -= int(count[hi])
		}
	}
	return lo, hi
}

// levelSides writes each site's side of a level cut. A vertex of the level whose onward
// neighbours all lie in earlier separators is not needed in this one.
func (d *dissection) levelSides(sites []site, cut levelCut, sides []graph.Side) {
	keys := d.keys[cut.landmark]
	for i := range sites {
		k, side := sites[i].keys[cut.landmark], graph.Left
		if k > cut.key {
			side = graph.Right
		}
		if k == cut.key {
			for _, u := range d.neighbours(sites[i].vertex) {
				if keys[u] > k {
					side = graph.Middle
					break
				}
			}
		}
		sides[i] = side
	}
}
