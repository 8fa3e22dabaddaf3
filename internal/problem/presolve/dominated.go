package presolve

// This file fixes a linear variable whose reduced cost has a known sign, at the bound that it points to.
// Where that bound is infinite and the cost is not zero, it is left to an engine to find the ray.

import (
	"math"

	"github.com/blockqp/blockqp/internal/problem/form"
)

const (
	// farBound is the magnitude beyond which a variable without a cost is not put on a bound, since
	// its rows would lose their digits for nothing.
	farBound = 1e6
	// dominance is the share of its terms by which a reduced cost must clear zero.
	dominance = 1e-9
)

// locks counts, for each side, the rows that moving a variable towards it could break, and has one of them.
// Counts above one may be too low.
type locks [2]struct{ count, row int }

func (s *Presolver) locksOf(j int) (l locks) {
	for i, entry := range s.columns.entries(j) {
		down, up := isFinite(s.lo[i]), isFinite(s.hi[i])
		if entry < 0 {
			down, up = up, down
		}
		if down {
			l[lowerSide].count, l[lowerSide].row = l[lowerSide].count+1, i
		}
		if up {
			l[upperSide].count, l[upperSide].row = l[upperSide].count+1, i
		}
		if l[lowerSide].count > 1 && l[upperSide].count > 1 {
			break
		}
	}
	return l
}

// favours reports whether moving variable j towards a side does not raise the objective.
func (s *Presolver) favours(j, side int) bool {
	return s.cost[j] == 0 || (s.cost[j] > 0) == (side == lowerSide)
}

// fixByLocks fixes a variable that neither its cost nor a row keeps from one of its bounds.
func (s *Presolver) fixByLocks(j int, l locks) {
	if s.cost[j] == 0 && l[lowerSide].count+l[upperSide].count == 0 {
		s.fix(dominatedVariable, j, form.Clip(0, s.lb[j], s.ub[j]))
		return
	}
	for side := range l {
		switch bound := s.boundOn(j, side); {
		case l[side].count > 0 || !s.favours(j, side):
		case s.cost[j] == 0 && !isFinite(bound):
			s.relaxRows(j)
			return
		case isFinite(bound) && (s.cost[j] != 0 || math.Abs(bound) <= farBound):
			s.fix(dominatedVariable, j, bound)
			return
		}
	}
}

// fixDominatedColumns fixes the variables whose reduced costs keep one sign over all the multipliers
// that multiplierRanges allows.
func (s *Presolver) fixDominatedColumns() {
	ranges := s.multiplierRanges()
	if ranges == nil {
		return
	}
	for j, gone := range s.columns.gone {
		if gone || !s.linear[j] {
			continue
		}
		var a activity
		for i, entry := range s.columns.entries(j) {
			least, most := scaledRange(entry, ranges[i][lowerSide], ranges[i][upperSide])
			a.least.add(least)
			a.most.add(most)
			if a.least.infinite > 0 && a.most.infinite > 0 {
				break
			}
		}
		switch {
		case a.most.infinite == 0 && s.cost[j]-a.most.sum > dominance*a.most.size && isFinite(s.lb[j]):
			s.fix(dominatedVariable, j, s.lb[j])
		case a.least.infinite == 0 && a.least.sum-s.cost[j] > dominance*a.least.size && isFinite(s.ub[j]):
			s.fix(dominatedVariable, j, s.ub[j])
		}
	}
}

// multiplierRanges returns the range of each row's multiplier, from its sign and from the variables
// that have no other entry and lack a bound. It returns nil if there is no such variable.
func (s *Presolver) multiplierRanges() (ranges [][2]float64) {
	for j, count := range s.columns.count {
		if count != 1 || s.columns.gone[j] || !s.linear[j] || isFinite(s.lb[j]) && isFinite(s.ub[j]) {
			continue
		}
		i, entry := s.columns.first(j)
		if i < 0 {
			continue
		}
		if ranges == nil {
			ranges = s.multiplierSigns()
		}
		least, most := math.Inf(-1), math.Inf(1) // of entry·λ
		if !isFinite(s.lb[j]) {
			least = s.cost[j]
		}
		if !isFinite(s.ub[j]) {
			most = s.cost[j]
		}
		least, most = dividedRange(entry, least, most)
		if least, most = max(least, ranges[i][lowerSide]), min(most, ranges[i][upperSide]); least <= most {
			ranges[i] = [2]float64{least, most}
		}
	}
	return ranges
}

func (s *Presolver) multiplierSigns() [][2]float64 {
	ranges := make([][2]float64, len(s.lo))
	for i := range ranges {
		if isFinite(s.hi[i]) {
			ranges[i][lowerSide] = math.Inf(-1)
		}
		if isFinite(s.lo[i]) {
			ranges[i][upperSide] = math.Inf(1)
		}
	}
	return ranges
}
