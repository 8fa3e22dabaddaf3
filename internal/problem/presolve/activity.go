package presolve

// This file compares a row's range with the least and the greatest activity that the bounds allow. A
// side that is never passed is dropped. A row without sides goes, and its multiplier is zero.

import "math"

// An extreme is one end of a row's activity.
type extreme struct {
	sum, size float64 // of the finite terms, and of their magnitudes
	infinite  int
}

func (x *extreme) add(term float64) {
	if isFinite(term) {
		x.sum, x.size = x.sum+term, x.size+math.Abs(term)
	} else {
		x.infinite++
	}
}

// without returns the extreme less one of its terms.
func (x extreme) without(term float64) extreme {
	if isFinite(term) {
		x.sum -= term
	} else {
		x.infinite--
	}
	return x
}

// with returns the extreme with one more term.
func (x extreme) with(term float64) extreme {
	x.add(term)
	return x
}

// atMost and atLeast compare up to rounding. An extreme with an infinite term passes no finite limit.
func (x extreme) atMost(v float64) bool {
	return math.IsInf(v, 1) || x.infinite == 0 && x.sum <= v+rounding*x.size
}

func (x extreme) atLeast(v float64) bool {
	return math.IsInf(v, -1) || x.infinite == 0 && x.sum >= v-rounding*x.size
}

// An activity holds both ends.
type activity struct{ least, most extreme }

// activityWithout returns that of row i without variable skip, which may be −1.
func (s *Presolver) activityWithout(i, skip int) activity {
	a := activity{extreme{size: s.shifted[i]}, extreme{size: s.shifted[i]}}
	for j, entry := range s.rows.entries(i) {
		if j != skip {
			least, most := scaledRange(entry, s.lb[j], s.ub[j])
			a.least.add(least)
			a.most.add(most)
		}
	}
	return a
}

func (s *Presolver) reduceByActivity(i int) {
	a := s.activityWithout(i, -1)
	switch {
	case a.least.infinite == 0 && !a.least.atMost(s.hi[i]):
		s.tryConflict(multiplier{i, -1})
	case a.most.infinite == 0 && !a.most.atLeast(s.lo[i]):
		s.tryConflict(multiplier{i, 1})
	case a.least.atLeast(s.lo[i]) && a.most.atMost(s.hi[i]):
		s.dropRow(i)
	case a.least.atLeast(s.hi[i]):
		s.force(i, -1)
	case a.most.atMost(s.lo[i]):
		s.force(i, 1)
	default:
		s.dropIdleSide(i, a)
		s.noteImpliedBounds(i, a)
	}
}

// dropIdleSide drops a side of a ranged row that the activity never passes.
func (s *Presolver) dropIdleSide(i int, a activity) {
	switch {
	case isFinite(s.lo[i]) && a.least.atLeast(s.lo[i]):
		s.lo[i] = math.Inf(-1)
	case isFinite(s.hi[i]) && a.most.atMost(s.hi[i]):
		s.hi[i] = math.Inf(1)
	default:
		return
	}
	s.touchSides(i)
}

func (s *Presolver) dropRow(i int) {
	s.record(event{kind: redundantRow, row: int32(i)})
	s.rows.remove(i)
}

func (s *Presolver) dropIfFree(i int) {
	if !isFinite(s.lo[i]) && !isFinite(s.hi[i]) {
		s.dropRow(i)
	}
}

// The sides of a variable's bounds.
const (
	lowerSide = iota
	upperSide
)

// mayImply reports whether row i, whose activity is a, can bound any of its variables.
func (s *Presolver) mayImply(i int, a activity) bool {
	return a.most.infinite <= 1 && isFinite(s.lo[i]) || a.least.infinite <= 1 && isFinite(s.hi[i])
}

// noteImpliedBounds notes the bounds that row i implies, and has their variables visited again.
func (s *Presolver) noteImpliedBounds(i int, a activity) {
	if !s.mayImply(i, a) {
		return
	}
	for j, entry := range s.rows.entries(i) {
		if !s.linear[j] {
			continue
		}
		least, most := scaledRange(entry, s.lb[j], s.ub[j])
		byLo, byHi := a.most.without(most).with(least).atMost(s.lo[i]), a.least.without(least).with(most).atLeast(s.hi[i])
		if entry < 0 {
			byLo, byHi = byHi, byLo
		}
		if byLo {
			s.impliedBy[j][lowerSide], s.columns.changed[j] = int32(i), true
		}
		if byHi {
			s.impliedBy[j][upperSide], s.columns.changed[j] = int32(i), true
		}
	}
}

func (s *Presolver) boundOn(j, side int) float64 {
	if side == lowerSide {
		return s.lb[j]
	}
	return s.ub[j]
}

// mayBeImplied reports whether a bound is infinite, or a row that remains has once implied it.
func (s *Presolver) mayBeImplied(j, side int) bool {
	i := s.impliedBy[j][side]
	return !isFinite(s.boundOn(j, side)) || i >= 0 && !s.rows.gone[i]
}

// isImplied reports whether a bound is infinite, or that row implies it still.
func (s *Presolver) isImplied(j, side int) bool {
	bound, i := s.boundOn(j, side), int(s.impliedBy[j][side])
	if !isFinite(bound) {
		return true
	}
	if i < 0 || s.rows.gone[i] || s.work <= 0 {
		return false
	}
	s.work -= int(s.rows.count[i])
	entry, rest := s.columns.at(j, i), s.activityWithout(i, j)
	if (entry > 0) == (side == lowerSide) {
		return entry != 0 && rest.most.with(entry*bound).atMost(s.lo[i])
	}
	return entry != 0 && rest.least.with(entry*bound).atLeast(s.hi[i])
}
