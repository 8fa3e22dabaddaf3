package presolve

// This file drops the inequalities that hold within the bounds which other rows imply. Those bounds
// are not kept, so such a row's multiplier is zero and nothing needs undoing.

import "math"

// An impliedBound is the tightest that one row and the bounds of its other variables give.
type impliedBound struct {
	value float64
	row   int32 // or −1 for the variable's own
}

func (s *Presolver) dropImpliedRows() {
	if !s.hasInequality() {
		return
	}
	bounds := s.impliedBounds()
	for i, gone := range s.rows.gone[:s.full.FirstTermRow()] {
		if gone || s.isEquality(i) {
			continue
		}
		var a activity
		for j, entry := range s.rows.entries(i) {
			lb, ub := s.lb[j], s.ub[j]
			if b := bounds[j][lowerSide]; b.row >= 0 && int(b.row) != i && !s.rows.gone[b.row] {
				lb = b.value
			}
			if b := bounds[j][upperSide]; b.row >= 0 && int(b.row) != i && !s.rows.gone[b.row] {
				ub = b.value
			}
			least, most := scaledRange(entry, lb, ub)
			a.least.add(least)
			a.most.add(most)
		}
		if a.least.atLeast(s.lo[i]) && a.most.atMost(s.hi[i]) {
			s.dropRow(i)
		}
	}
}

func (s *Presolver) hasInequality() bool {
	for i, gone := range s.rows.gone[:s.full.FirstTermRow()] {
		if !gone && !s.isEquality(i) {
			return true
		}
	}
	return false
}

func (s *Presolver) impliedBounds() [][2]impliedBound {
	bounds := make([][2]impliedBound, len(s.lb))
	for j := range bounds {
		bounds[j] = [2]impliedBound{{s.lb[j], -1}, {s.ub[j], -1}}
	}
	for i, gone := range s.rows.gone[:s.full.FirstTermRow()] {
		if gone {
			continue
		}
		a := s.activityWithout(i, -1)
		if !s.mayImply(i, a) {
			continue
		}
		for j, entry := range s.rows.entries(i) {
			least, most := scaledRange(entry, s.lb[j], s.ub[j])
			if finiteSize(least, most) > farBound { // taking it out of the sum would cost the digits
				continue
			}
			lo, hi := math.Inf(-1), math.Inf(1)
			if rest := a.most.without(most); rest.infinite == 0 {
				lo = s.lo[i] - rest.sum
			}
			if rest := a.least.without(least); rest.infinite == 0 {
				hi = s.hi[i] - rest.sum
			}
			lb, ub := dividedRange(entry, lo, hi)
			if lb > bounds[j][lowerSide].value {
				bounds[j][lowerSide] = impliedBound{lb, int32(i)}
			}
			if ub < bounds[j][upperSide].value {
				bounds[j][upperSide] = impliedBound{ub, int32(i)}
			}
		}
	}
	return bounds
}
