package presolve

// This file removes a row that holds only with all its variables on bounds. It gets back the least
// multiplier under which each of their w pushes on that bound.

import "github.com/blockqp/blockqp/internal/problem/form"

// force fixes the variables of row i at its greatest activity if direction is 1, and at its least if −1.
// The event's column and other are the place and the number of their events, which hold their entries.
func (s *Presolver) force(i int, direction float64) {
	count := 0
	for j := range s.rows.entries(i) {
		if s.full.Theta.GroupOf(j) != nil {
			return
		}
		count++
	}
	s.record(event{kind: forcingRow, row: int32(i), column: int32(len(s.events) + 1), other: int32(count), entry: direction})
	s.rows.remove(i)
	for j, entry := range s.rows.entries(i) {
		if entry*direction > 0 {
			s.fix(fixedVariable, j, s.ub[j])
		} else {
			s.fix(fixedVariable, j, s.lb[j])
		}
		s.events[len(s.events)-1].entry = entry
	}
}

func restoreForcingMultiplier(s *Presolver, e *event, z *form.Point) {
	direction, needed := e.entry, 0.0
	var binding *event
	var slope float64
	for k := range e.other {
		fixed := &s.events[e.column+k]
		j := int(fixed.column)
		least, most := s.slopes(j, s.lb[j], s.ub[j])
		limit := most // on a lower bound, w is at most that
		if fixed.entry*direction > 0 {
			limit = least
		}
		if lambda := (limit - z.W[j]) / fixed.entry; lambda*direction > needed*direction {
			needed, binding, slope = lambda, fixed, limit
		}
	}
	if binding != nil {
		s.addMultiplier(z, e.row, needed)
		z.W[binding.column] = slope
	}
}
