package order

// This file finds a part's separator: the best level of its coordinates, or what multilevel
// searches find where the factorization could repay them.

import (
	"math"

	"github.com/blockqp/blockqp/internal/linalg/graph"
	"github.com/blockqp/blockqp/internal/sys/par"
)

const (
	// searchPrice is the cube of a separator's width, per vertex and edge end of its part, that a
	// search must have to work on. Several times that cube hangs on the separator, a search may save
	// a third of it, and takes as long as some thousand flops.
	searchPrice = 2000
	// mostSearches bounds the searches for one separator, and furtherSearch is how many times
	// dearer each is than the one before, as it gains less.
	mostSearches, furtherSearch = 3, 30
	// clearWin is the ratio of scores at which a search has beaten the levels by more than chance,
	// and rout that at which minimum degree would beat them too.
	clearWin, rout = 0.95, 0.75
)

// A worth says how the levels compare with a search.
type worth uint8

const (
	fair worth = iota // or not yet known
	good              // searching is a waste
	poor              // what is not worth a search goes to minimum degree
)

// findSeparator writes the sides of p's sites, and reports whether p is to be cut there.
func (d *dissection) findSeparator(pool *par.Pool, p *part, c *histogram) bool {
	sites, sides := d.sites[p.lo:p.hi], d.sides[p.lo:p.hi]
	cut := c.bestLevel(sites, p.landmarks)
	d.levelSides(sites, cut, sides)
	searches, balanced := d.searchesWorthwhile(*p, cut.width), !math.IsInf(cut.score, 1)
	if searches == 0 || p.levels == good && balanced {
		return balanced && p.levels != poor
	}
	score := d.improve(pool, sites, sides, searches)
	switch {
	case score > clearWin*cut.score && p.levels != poor:
		p.levels = good
	case score < rout*cut.score:
		p.levels = poor
	}
	if 2*p.size() > d.size() {
		d.irregular = p.levels != good
	}
	return score < float64(p.size())
}

// searchesWorthwhile returns how many searches the work that hangs on a separator can pay for.
// One that would break the budget always gets a second opinion.
func (d *dissection) searchesWorthwhile(p part, width int) int {
	price := searchPrice * d.storage() * float64(p.size()) / float64(d.size())
	if !d.budget.allows(clique(width)) {
		return 1
	}
	if p.landmarks < landmarks {
		price *= furtherSearch // a flat lattice, whose levels are hard to beat
	}
	searches := 0
	for ; searches < mostSearches && d.budget.repeats()*cube(width) > price; searches++ {
		price *= furtherSearch
	}
	return searches
}

// improve replaces a separator with the best of its own refinement and some multilevel searches,
// and returns the new score.
func (d *dissection) improve(pool *par.Pool, sites []site, sides []graph.Side, searches int) float64 {
	g := d.subgraph(sites)
	if d.ctx.Err() != nil {
		return math.Inf(1)
	}
	var found [mostSearches + 1][]graph.Side
	var scores [mostSearches + 1]float64
	pool.Run(searches+1, func(i, _ int) {
		if i < searches {
			found[i], scores[i] = graph.Separator(d.ctx, g, uint64(i))
		} else {
			found[i], scores[i] = sides, graph.RefineSeparator(d.ctx, g, sides)
		}
	})
	best := searches
	for i := range searches {
		if scores[i] < scores[best] {
			best = i
		}
	}
	copy(sides, found[best])
	return scores[best]
}
