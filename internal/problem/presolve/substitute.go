package presolve

// This file solves an equality for a linear variable whose bounds the rows imply, and substitutes it
// everywhere: a step of Gaussian elimination. The equality gets back the multiplier that makes the
// variable's w zero.

import (
	"math"

	"github.com/blockqp/blockqp/internal/problem/form"
)

const (
	// maxMultiplier bounds the multiple of a row or a column that is added to another, over a whole
	// chain of substitutions. Rounding errors grow by as much.
	maxMultiplier = 1e3
	// nearCancellation is the share of its terms that an entry must keep, unless it vanishes. One that
	// is mostly the rounding of the user's data would call for a huge multiplier.
	nearCancellation = 1e-6
	// maxUpdates bounds the entries that a substitution may change, per entry that it removes.
	maxUpdates = 3
)

func (s *Presolver) substituteIfFree(j int, l locks) {
	if !s.mayBeImplied(j, lowerSide) || !s.mayBeImplied(j, upperSide) {
		return
	}
	tight, side := s.tightRow(j, l)
	i, entry := s.choosePivot(j, tight)
	if i < 0 || !s.isImplied(j, lowerSide) || !s.isImplied(j, upperSide) || !s.maySubstitute(i, j, entry) {
		return
	}
	if !s.isEquality(i) {
		s.makeEquality(i, entry, side)
	}
	s.substitute(freeVariable, i, j, entry)
}

// choosePivot returns the shortest of the equalities and the tight row in which variable j has a large entry.
func (s *Presolver) choosePivot(j, tight int) (row int, pivot float64) {
	row = -1
	largest := s.columns.largest(j)
	for i, entry := range s.columns.entries(j) {
		if (i == tight || s.isEquality(i)) && largest <= maxMultiplier*math.Abs(entry) && (row < 0 || s.rows.count[i] < s.rows.count[row]) {
			row, pivot = i, entry
		}
	}
	return row, pivot
}

// maySubstitute reports whether the pivot in row i and column j is stable, and adds no more entries than it removes.
func (s *Presolver) maySubstitute(i, j int, pivot float64) bool {
	width, height := int(s.rows.count[i]), int(s.columns.count[j])
	removed, updates := width+height-1, (width-1)*(height-1)
	if updates > maxUpdates*removed || s.work <= 0 {
		return false
	}
	s.work -= removed + updates
	limit := maxMultiplier * math.Abs(pivot)
	if s.rows.largest(i)*s.gain(j) > limit || s.columns.largest(j)*s.rowGain(i) > limit {
		return false
	}
	fill := -removed
	for r, a := range s.columns.entries(j) {
		if r == i {
			continue
		}
		factor := -a / pivot
		idx, val := s.rows.stored(r)
		for k, b := range s.rows.entries(i) {
			if k == j {
				continue
			}
			old, delta := entryOf(idx, val, k), factor*b
			if old == 0 {
				fill++
				continue
			}
			switch left := math.Abs((old + delta) / delta); {
			case left <= cancellation:
				fill--
			case !(left >= nearCancellation):
				return false
			}
		}
	}
	return fill <= 0
}

// gain and rowGain return the largest multiple of another that a column or a row holds, and at least 1.
func (s *Presolver) gain(j int) float64    { return max(1, float64(s.gains[j])) }
func (s *Presolver) rowGain(i int) float64 { return max(1, float64(s.gains[s.full.N+i])) }

func (s *Presolver) substitute(why kind, i, j int, pivot float64) {
	s.record(event{kind: why, row: int32(i), column: int32(j), entry: pivot})
	s.rows.remove(i)
	s.columns.remove(j)
	s.moveCost(j, i, pivot)
	for k := range s.rows.entries(i) {
		s.columns.reserve(k, s.columns.count[j])
	}
	for r, a := range s.columns.entries(j) {
		factor := a / pivot
		s.rows.reserve(r, s.rows.count[i])
		for k, b := range s.rows.entries(i) {
			s.rows.add(r, k, -factor*b)
			s.columns.add(k, r, -factor*b)
			s.work -= int(s.rows.count[r]+s.columns.count[k]) / movedPerVisit
		}
		s.gains[s.full.N+r] = max(s.gains[s.full.N+r], float32(math.Abs(factor)*s.rowGain(i)))
		s.rowGrowth[r] += math.Abs(factor) * s.rowGrowth[i]
		s.shiftRow(r, factor*s.lo[i], math.Abs(factor)*(math.Abs(s.lo[i])+s.shifted[i]))
	}
}

// movedPerVisit is how many entries of a line can be moved to make room in the time of visiting one.
const movedPerVisit = 64

// moveCost subtracts from the objective the multiple of equality i that cancels the cost of variable j,
// which has been removed.
func (s *Presolver) moveCost(j, i int, pivot float64) {
	for k, entry := range s.rows.entries(i) {
		s.cost[k] = difference(s.cost[k], s.cost[j]/pivot*entry)
		s.gains[k] = max(s.gains[k], float32(math.Abs(entry/pivot)*s.gain(j)))
	}
	s.offset += s.cost[j] / pivot * s.lo[i]
}

// restoreSubstitutedX leaves x outside its bounds if it falls there. Clipping it now would pass the
// error on to the variables that were substituted before.
func restoreSubstitutedX(s *Presolver, e *event, z *form.Point) {
	rest, size := s.activityOf(e.row, s.rows.version(int(e.row)), z)
	x := (s.bound(s.lo[e.row]) - rest) / e.entry
	z.X[e.column] = s.snapToBounds(e.column, x, size/math.Abs(e.entry)+math.Abs(x))
}

func restorePivotMultiplier(s *Presolver, e *event, z *form.Point) {
	j := int(e.column)
	rest, size := s.columns.dot(j, s.columns.version(j), z.Lambda)
	z.Lambda[e.row], z.W[j] = snap(s.costOf(e.column)-rest, 0, size)/e.entry, 0
}

func projectSubstitution(s *Presolver, e *event, z *form.Point) {
	s.addMultiplier(z, e.row, -z.W[e.column]/e.entry)
}
