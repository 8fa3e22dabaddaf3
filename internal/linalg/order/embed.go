package order

// This file gives vertices coordinates: their distances from a few far-flung landmarks. An edge
// changes a distance by at most one, so each level of each distance separates every subgraph, and
// a few breadth-first searches serve a whole dissection. On meshes such levels are thin.

import (
	"math"

	"github.com/blockqp/blockqp/internal/sys/par"
)

// landmarks is enough for the four diagonal directions of a cube.
const landmarks = 4

// A key is twice a vertex's level, plus one if it has a neighbour in the next level. The vertices
// of one odd key separate those with lower keys from those with higher.
type key = uint16

const (
	unreached = math.MaxUint16
	// lastLevel takes in all that lie farther away.
	lastLevel = unreached - 3
)

// A site is a vertex with its coordinates, which move with it so that scans are sequential.
type site struct {
	vertex int32
	keys   [landmarks]key
}

// forget marks a part's vertices as unreached from one landmark.
func (d *dissection) forget(pool *par.Pool, p part, landmark int) []key {
	keys := d.keys[landmark]
	pool.Range(p.size(), func(lo, hi int) {
		for _, s := range d.sites[p.lo+lo : p.lo+hi] {
			keys[s.vertex] = unreached
		}
	})
	return keys
}

// components searches a part from its first landmark. It appends to pending the part itself if that is
// connected, and otherwise its pieces, with small ones packed together.
func (d *dissection) components(pool *par.Pool, p part, pending []part) []part {
	if p.size() == 0 {
		return pending
	}
	sites, queue, keys := d.sites[p.lo:p.hi], d.perm[p.lo:p.hi], d.forget(pool, p, 0)
	root := sites[0].vertex
	for _, s := range sites {
		if d.degree(s.vertex) < d.degree(root) {
			root = s.vertex
		}
	}
	end := len(d.search(pool, root, keys, queue))
	if end == len(sites) {
		p.connected = true
		return append(pending, p)
	}
	pieces := append(pending, part{lo: p.lo, hi: p.lo + end, connected: true})
	for _, s := range sites {
		if keys[s.vertex] != unreached {
			continue
		}
		if d.ctx.Err() != nil {
			return pieces
		}
		start := end
		end += len(d.search(pool, s.vertex, keys, queue[start:]))
		if last := &pieces[len(pieces)-1]; last.size()+end-start <= leafSize {
			last.hi, last.connected = p.lo+end, false
		} else {
			pieces = append(pieces, part{lo: p.lo + start, hi: p.lo + end})
		}
	}
	for i, v := range queue {
		sites[i].vertex = v
	}
	return pieces
}

// embed gives coordinates to a connected part that components has searched, and returns how many.
func (d *dissection) embed(pool *par.Pool, p part, c *histogram) int {
	sites, queue := d.sites[p.lo:p.hi], d.perm[p.lo:p.hi]
	depths := append(make([]key, 0, landmarks), d.record(pool, sites, 0))
	for l := 1; l < landmarks && d.ctx.Err() == nil; l++ {
		d.search(pool, d.nextLandmark(pool, sites, depths), d.forget(pool, p, l), queue)
		depths = append(depths, d.record(pool, sites, l))
		if l == 1 && d.ctx.Err() == nil && c.planar(sites, depths[0]/2|1) {
			break
		}
	}
	return len(depths)
}

// record copies the keys for one landmark into the sites, and returns the greatest.
func (d *dissection) record(pool *par.Pool, sites []site, landmark int) key {
	keys := d.keys[landmark]
	return key(pool.Reduce(len(sites), func(lo, hi int) (t par.Tally) {
		depth := key(0)
		for i := lo; i < hi; i++ {
			k := keys[sites[i].vertex]
			sites[i].keys[landmark], depth = k, max(depth, k)
		}
		t.Max[0] = float64(depth)
		return t
	}).Max[0])
}

// nextLandmark returns a vertex whose levels are likely to cross those of the landmarks so far:
// one that is neither near to a landmark nor opposite it. Low degree, the sign of a corner, counts first.
func (d *dissection) nextLandmark(pool *par.Pool, sites []site, depths []key) int32 {
	found := make([]candidate, (len(sites)+par.Chunk-1)/par.Chunk)
	pool.Range(len(sites), func(lo, hi int) { found[lo/par.Chunk] = d.bestCandidate(sites[lo:hi], depths) })
	best := candidate{sites[len(sites)/2].vertex, math.MaxInt32, 0}
	for _, c := range found {
		best.replaceIfWorse(c)
	}
	return best.vertex
}

// A candidate is a vertex that may become a landmark, with its distance from the nearest one, or zero if it will not do.
type candidate struct {
	vertex, degree int32
	distance       key
}

func (c *candidate) replaceIfWorse(other candidate) {
	if other.distance > 0 && (other.degree < c.degree || other.degree == c.degree && other.distance > c.distance) {
		*c = other
	}
}

func (d *dissection) bestCandidate(sites []site, depths []key) candidate {
	best := candidate{degree: math.MaxInt32}
	for i := range sites {
		s := &sites[i]
		c := candidate{s.vertex, d.degree(s.vertex), unreached}
		if c.degree > best.degree {
			continue
		}
		for l, depth := range depths {
			c.distance = min(c.distance, s.keys[l])
			if s.keys[l] < depth/4 || s.keys[l] > depth-depth/8 {
				c.distance = 0
			}
		}
		best.replaceIfWorse(c)
	}
	return best
}
