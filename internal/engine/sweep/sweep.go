package sweep

// This file holds the sweep itself.

import (
	"context"
	"math/bits"

	"github.com/blockqp/blockqp/internal/engine"
)

const (
	// refreshSweeps is how long the running products may drift. A refresh costs half a sweep.
	refreshSweeps = 64
	// maxThinning bounds how much rarer the passes over all variables become while most are skipped.
	maxThinning = 9
	// pollWork is the number of entries between two looks at the context.
	pollWork = 1 << 18
)

func (pl *Plan) permutes() bool {
	return pl.settings.Method == engine.RPADMM || pl.settings.Method == engine.RPBCD
}

// Sweep updates every block, in cyclic order or in a fresh random one, and then the multipliers.
// It reports whether it got that far before ctx ended.
func (s *State) Sweep(ctx context.Context, permute bool) bool {
	order := s.active
	if permute {
		s.shuffle()
		order = s.order
	}
	var whole bool
	switch {
	case s.waves != nil:
		whole = s.waves.updateAll(ctx, order)
	case s.screen != nil && permute:
		whole = s.updateScreened(ctx, order)
	default:
		whole = s.updateAll(ctx, order, permute && s.uncached(order))
	}
	if !whole {
		return false
	}
	s.DualStep()
	s.sweeps++
	if s.sweeps%(refreshSweeps*s.thinning()) == 0 {
		s.refresh()
	}
	return true
}

// thinning returns by what factor the skipped variables have shortened a sweep.
func (s *State) thinning() int { return min(maxThinning, len(s.visits)/max(1, len(s.active))) }

// sweepWork returns the work of a sweep over the blocks that are not skipped, in the units of package engine.
func (s *State) sweepWork() float64 {
	p := s.problem
	work := engine.Pass(p) + float64(p.F.Entries()+p.M.Entries()+len(s.v))
	return work * float64(len(s.active)) / float64(len(s.visits))
}

// uncached reports whether the rows of K that an order visits exceed a core's own cache.
func (s *State) uncached(order []int32) bool {
	return len(order)*(s.Entries()/len(s.x)) > cachedEntries
}

// updateAll updates the blocks one after another, and runs of singleton blocks in one loop.
func (s *State) updateAll(ctx context.Context, order []int32, scattered bool) bool {
	singletonWork := 1 + s.Entries()/len(s.x)
	for work := 0; len(order) > 0; {
		if order[0] < 0 {
			s.update(^order[0], true)
			order, work = order[1:], work+s.blocks[^order[0]].work
		} else {
			updated := s.updateSingletons(order[:min(len(order), 1+pollWork/singletonWork)], scattered)
			order, work = order[updated:], work+updated*singletonWork
		}
		if work >= pollWork {
			work = 0
			if ctx.Err() != nil {
				return false
			}
		}
	}
	return true
}

// shuffle draws a uniform permutation, by the method of Fisher and Yates.
func (s *State) shuffle() {
	order, random := s.order, s.random
	for i := len(order) - 1; i > 0; i-- {
		j, _ := bits.Mul64(random.Uint64(), uint64(i+1)) // biased by less than 2⁻³²
		order[i], order[j] = order[j], order[i]
	}
	s.random = random
}
