package sweep

// This file holds the exact update of one variable. In a random order its cost is that of its cache
// misses, so all that it reads lies in two places: its record and its row of K.

import (
	"runtime"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/memory"
	"github.com/blockqp/blockqp/prox"
)

const (
	// lookAhead is the number of variables whose memory is asked for together: about the misses
	// that a core can have in flight.
	lookAhead = 24
	// lineEntries is the number of matrix values in a cache line.
	lineEntries = 8
	// touchedEntries bounds how much of a row is asked for. The hardware finds the rest by itself.
	touchedEntries = 4 * lineEntries
	// cachedEntries is the size up to which the visited rows of K stay in a core's own cache, and touching is wasted.
	cachedEntries = 1 << 16
)

// A coordinate is what the update of one variable needs. It fills one cache line.
type coordinate struct {
	lo, tail, hi int32 // its row of K
	hasTerm      bool
	custom       bool // its term is not a piece
	g, step      float64
	lb, ub       float64
	piece        *prox.Piece // or nil
	_            float64
}

// loadCoordinates copies the problem's vectors and terms to the records, and keeps their steps.
func (pl *Plan) loadCoordinates() {
	p, k := pl.problem, pl.coupling
	if !pl.hasSingleton() {
		return
	}
	if pl.coordinates == nil {
		pl.coordinates = memory.Make[coordinate](p.N)
	}
	p.Pool.Range(p.N, func(lo, hi int) {
		for j := lo; j < hi; j++ {
			c := &pl.coordinates[j]
			c.lo, c.tail, c.hi, c.custom = k.Ptr[j], k.tail[j], k.Ptr[j+1], p.Theta.GroupOf(j) != nil
			c.g, c.lb, c.ub, c.piece = p.G[j], p.Theta.LB[j], p.Theta.UB[j], nil
			c.hasTerm = p.Theta.HasTerm(j)
			if c.hasTerm && !c.custom {
				c.piece = p.Theta.Piece(j)
			}
		}
	})
}

// propose returns prox(xⱼ − step·∇ⱼ).
func (s *State) propose(j int32, c *coordinate) float64 {
	v := s.v[j] - c.step*(c.g+s.coupling.dot(j, c.lo, c.hi, s.v))
	switch {
	case c.piece != nil:
		v = c.piece.Prox(v, c.step)
	case c.custom:
		return s.problem.Theta.ProxAt(int(j), v, c.step)
	}
	return form.Clip(v, c.lb, c.ub)
}

// updateSingletons updates the first visits, at least one, as far as they are single variables, and returns how many.
// They are touched first if they are scattered outside the cache.
func (s *State) updateSingletons(visits []int32, scattered bool) (updated int) {
	if updated = s.updateBounded(visits); updated > 0 {
		return updated
	}
	for updated < min(lookAhead, len(visits)) && visits[updated] >= 0 {
		updated++
	}
	if scattered {
		runtime.KeepAlive(s.touch(visits[:updated]))
	}
	s.updateEach(visits[:updated])
	return updated
}

// updateEach updates the listed variables one after another.
func (s *State) updateEach(variables []int32) {
	for _, j := range variables {
		c := &s.coordinates[j]
		if next, now := s.propose(j, c), s.v[j]; next != now {
			s.v[j] = next
			s.coupling.spread(c.tail, c.hi, next-now, s.v)
		}
	}
}

// touch loads the records of a few variables and then their rows. These loads do not wait for each
// other, as those of the updates do. The caller must keep the result alive.
func (s *State) touch(visits []int32) float64 {
	var indices int32
	var values float64
	for _, visit := range visits {
		indices += s.coordinates[max(visit, 0)].lo
		values += s.v[max(visit, 0)]
	}
	idx, val := s.coupling.Idx, s.coupling.Val
	for _, visit := range visits {
		c := &s.coordinates[max(visit, 0)]
		if end := min(c.hi, c.lo+touchedEntries); c.lo < end {
			for k := c.lo; k < end; k += lineEntries {
				values += val[k]
			}
			indices += idx[c.lo] + idx[end-1]
			values += val[end-1]
		}
	}
	return values + float64(indices)
}
