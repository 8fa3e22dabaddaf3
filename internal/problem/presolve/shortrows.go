package presolve

// This file removes empty rows, and turns a row with one entry into bounds. The row gets back the
// part of w that pushes on a bound which it set.

import (
	"math"

	"github.com/blockqp/blockqp/internal/problem/form"
)

// maxGrowth bounds the factor by which a chain of fixed variables may magnify an error. Restoring the
// multipliers runs the same chain backwards.
const maxGrowth = 1e4

func (s *Presolver) removeShortRows() {
	for next := 0; next < len(s.pending) && !s.infeasible; next++ {
		if i := int(s.pending[next]); !s.rows.gone[i] && s.rows.count[i] <= 1 && s.isConstraint(i) {
			s.removeShortRow(i)
		}
	}
	s.pending = s.pending[:0]
}

// removeShortRow removes a row that has at most one entry left, unless that is in a group.
func (s *Presolver) removeShortRow(i int) {
	j, entry := s.rows.first(i)
	if j < 0 {
		if s.lo[i] > 0 || s.hi[i] < 0 {
			s.tryConflict(multiplier{i, sign(s.lo[i])})
		}
		s.dropRow(i)
		return
	}
	if s.full.Theta.GroupOf(j) != nil || s.rowGrowth[i] > maxGrowth*math.Abs(entry) || overflows(entry, s.lo[i], s.hi[i]) {
		return
	}
	s.growth[j] = max(s.growth[j], s.rowGrowth[i]/math.Abs(entry))
	s.tighten(singletonRow, i, j, entry, s.lo[i], s.hi[i])
	s.rows.remove(i)
	s.removeIfFixed(j)
}

// overflows reports whether dividing a range by entry takes a finite side to infinity.
func overflows(entry, lo, hi float64) bool { return !isFinite(finiteSize(lo, hi) / entry) }

// tighten gives variable j the bounds lo ≤ entry·xⱼ ≤ hi, which row i implies. The row is about to be
// removed. The event holds the new bounds, and says which of them the row set.
func (s *Presolver) tighten(why kind, i, j int, entry, lo, hi float64) {
	lb, ub := dividedRange(entry, lo, hi)
	size := s.shifted[i] / math.Abs(entry)
	lb, ub = s.snapToOwn(j, lb, size), s.snapToOwn(j, ub, size)
	if lb > s.ub[j] {
		s.tryConflict(multiplier{i, sign(entry)})
	} else if ub < s.lb[j] {
		s.tryConflict(multiplier{i, -sign(entry)})
	}
	e := event{kind: why, row: int32(i), column: int32(j), entry: entry, lower: lb > s.lb[j], upper: ub < s.ub[j],
		lo: form.Clip(lb, s.lb[j], s.ub[j]), hi: form.Clip(ub, s.lb[j], s.ub[j])}
	s.record(e)
	if e.lower || e.upper {
		s.lb[j], s.ub[j] = e.lo, e.hi
		s.touchBounds(j)
	}
}

// snapToOwn returns a new bound, or the present one of variable j from which only rounding sets it apart.
func (s *Presolver) snapToOwn(j int, bound, size float64) float64 {
	if !isFinite(bound) {
		return bound
	}
	size += math.Abs(bound)
	return snap(snap(bound, s.ub[j], size), s.lb[j], size)
}

func restoreBoundMultiplier(s *Presolver, e *event, z *form.Point) {
	w := z.W[e.column]
	least, most := s.slopes(int(e.column), e.lo, e.hi)
	var kept float64
	switch {
	case e.lower && w < least:
		kept = least
	case e.upper && w > most:
		kept = most
	default:
		return
	}
	s.addMultiplier(z, e.row, (kept-w)/e.entry)
	z.W[e.column] = kept
}

// addMultiplier adds to a removed row's multiplier, and keeps the equations of its variables balanced.
func (s *Presolver) addMultiplier(z *form.Point, row int32, change float64) {
	z.Lambda[row] += change
	s.rows.addTo(z.W, change, int(row))
}

func projectSingletonRow(_ *Presolver, e *event, z *form.Point) {
	z.W[e.column] -= e.entry * z.Lambda[e.row]
}
