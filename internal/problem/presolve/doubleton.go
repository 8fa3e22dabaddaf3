package presolve

// This file removes an equality with two entries. The bounds of one variable move to the other, after
// which the first is free, and is substituted.

import "math"

// eliminateDoubleton tries first the variable that has fewer entries.
func (s *Presolver) eliminateDoubleton(i int) {
	j, a := s.rows.first(i)
	for k, b := range s.rows.entries(i) {
		if k == j {
			continue
		}
		if s.columns.count[k] < s.columns.count[j] {
			j, a, k, b = k, b, j, a
		}
		if s.mayEliminate(i, j, k, a, b) {
			s.eliminate(i, j, k, a, b)
		} else if s.mayEliminate(i, k, j, b, a) {
			s.eliminate(i, k, j, b, a)
		}
		return
	}
}

// mayEliminate reports whether xⱼ may go from row i, which is a·xⱼ + b·xₖ.
func (s *Presolver) mayEliminate(i, j, k int, a, b float64) bool {
	reach := math.Abs(s.lo[i]) + math.Abs(a)*finiteSize(s.lb[j], s.ub[j])
	return s.linear[j] && s.full.Theta.GroupOf(k) == nil && isFinite(reach/b) &&
		math.Abs(a) <= maxMultiplier*math.Abs(b) && s.maySubstitute(i, j, a)
}

func (s *Presolver) eliminate(i, j, k int, a, b float64) {
	least, most := scaledRange(a, s.lb[j], s.ub[j])
	s.tighten(movedBounds, i, k, b, difference(s.lo[i], most), difference(s.lo[i], least))
	s.substitute(doubletonVariable, i, j, a)
	s.removeIfFixed(k)
}
