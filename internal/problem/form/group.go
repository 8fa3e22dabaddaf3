package form

// This file holds the terms that are known by their proximal maps.

import (
	"math"
	"sort"

	"github.com/blockqp/blockqp/kernels"
	"github.com/blockqp/blockqp/prox"
)

// A Group is a term that is not piecewise linear-quadratic, on the variables [Lo, Hi).
type Group struct {
	Lo, Hi int
	// Term already includes the variables' bounds, unless it is separable.
	Term prox.Term
	// Separable is Term if that is separable, and otherwise nil. Only then may the variables have
	// different steps, or lie in different blocks.
	Separable prox.Separable

	units *groupUnits // nil unless the problem is scaled
}

// groupUnits makes each group's function cost·Term(scale∘x). It has a power of two for every variable.
type groupUnits struct {
	cost  float64
	scale []float64
}

// GroupsFrom returns the groups whose first variable is in [lo, hi). Chunks of a loop that take
// theirs in this way share out all groups.
func (t *Theta) GroupsFrom(lo, hi int) []Group {
	first := func(from int) int {
		return sort.Search(len(t.Groups), func(k int) bool { return t.Groups[k].Lo >= from })
	}
	return t.Groups[first(lo):first(hi)]
}

func (g *Group) proxAt(j int, v, step float64) float64 {
	if g.Separable == nil {
		return v
	}
	cost, d := g.unitsAt(j)
	return g.Separable.ProxAt(j-g.Lo, v*d, step*cost*d*d) / d
}

func (g *Group) unitsAt(j int) (cost, scale float64) {
	if g.units == nil {
		return 1, 1
	}
	return g.units.cost, g.units.scale[j]
}

// Prox applies the proximal map of a group that is not separable. dst and v hold the group's
// variables alone, and do not overlap. v is scaled during the call and restored exactly.
func (g *Group) Prox(dst, v []float64, step float64) {
	cost, d := g.unitsAt(g.Lo)
	if d == 1 {
		g.Term.Prox(dst, v, step*cost)
		return
	}
	kernels.Combine(v, d, v, 0, v)
	g.Term.Prox(dst, v, step*cost*d*d)
	kernels.Combine(v, 1/d, v, 0, v)
	kernels.Combine(dst, 1/d, dst, 0, dst)
}

// ProxGroups applies the proximal map of each group that is not separable and starts in [lo, hi),
// in the norm of the penalties. The vectors have an entry for each variable.
func (t *Theta) ProxGroups(dst, v, penalty []float64, lo, hi int) {
	groups := t.GroupsFrom(lo, hi)
	for k := range groups {
		if g := &groups[k]; g.Separable == nil {
			g.proxIn(dst[g.Lo:g.Hi], v[g.Lo:g.Hi], penalty[g.Lo:g.Hi])
		}
	}
}

// Skews reports whether the group is a cone that stays the same when its first entry is multiplied,
// and its second divided, by one number. Their penalties may then differ from the rest in that way.
func (g *Group) Skews() bool {
	_, rotated := g.Term.(prox.RotatedCone)
	return rotated && g.Hi-g.Lo > 2
}

// proxIn is Prox in the norm of the penalties, which are equal but for what Skews allows.
func (g *Group) proxIn(dst, v, penalty []float64) {
	last := penalty[len(v)-1]
	if penalty[0] == last {
		g.Prox(dst, v, 1/last)
		return
	}
	first, second, skew := v[0], v[1], math.Sqrt(penalty[0]/last)
	v[0], v[1] = first*skew, second/skew
	g.Prox(dst, v, 1/last)
	v[0], v[1], dst[0], dst[1] = first, second, dst[0]/skew, dst[1]*skew
}
