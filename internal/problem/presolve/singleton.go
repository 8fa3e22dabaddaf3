package presolve

// This file absorbs a linear variable with one entry into the range of its row. If it has a cost, the
// row must be an equality at the solution, and the cost moves to the row's other variables.

import (
	"math"

	"github.com/blockqp/blockqp/internal/problem/form"
)

// absorbSingleton records the row's range and, in other, its version. A row that has changed waits for
// the next round, so that the way back reads it only a few times.
func (s *Presolver) absorbSingleton(j int, l locks) {
	i, entry := s.columns.first(j)
	if i < 0 || s.rows.changed[i] || s.work <= 0 {
		s.columns.changed[j] = true
		return
	}
	lb, ub := s.lb[j], s.ub[j]
	if s.cost[j] != 0 {
		tight, side := s.tightRow(j, l)
		if tight < 0 && !s.isEquality(i) || s.rows.largest(i)*max(1, s.gain(j)) > maxMultiplier*math.Abs(entry) {
			return
		}
		if !s.isEquality(i) {
			s.makeEquality(i, entry, side)
			if side == lowerSide { // the row implies it, and its multiplier would give the row's the wrong sign
				lb = math.Inf(-1)
			} else {
				ub = math.Inf(1)
			}
		}
	}
	s.work -= int(s.rows.count[i])
	s.record(event{kind: slackVariable, row: int32(i), column: int32(j), other: s.rows.freeze(i), entry: entry, lo: s.lo[i], hi: s.hi[i]})
	s.columns.remove(j)
	if s.cost[j] != 0 {
		s.moveCost(j, i, entry)
	}
	least, most := scaledRange(entry, lb, ub)
	s.lo[i], s.hi[i] = difference(s.lo[i], most), difference(s.hi[i], least)
	s.touchRow(i)
	s.touchSides(i)
	s.dropIfFree(i)
}

// difference returns a − b, or zero if that is only rounding.
func difference(a, b float64) float64 { return snap(a-b, 0, finiteSize(a, b)) }

// tightRow returns the only row that keeps variable j from a side that its cost favours, if the bound
// on that side is implied. Some solution then has that row on its limit. Otherwise it returns −1.
func (s *Presolver) tightRow(j int, l locks) (row, side int) {
	for side := range l {
		if l[side].count == 1 && s.favours(j, side) && s.isImplied(j, side) {
			return l[side].row, side
		}
	}
	return -1, 0
}

// makeEquality holds a row on the limit that it reaches when a variable with this entry moves towards side.
func (s *Presolver) makeEquality(i int, entry float64, side int) {
	if (entry > 0) == (side == lowerSide) {
		s.hi[i] = s.lo[i]
	} else {
		s.lo[i] = s.hi[i]
	}
}

func restoreSlackX(s *Presolver, e *event, z *form.Point) {
	j := e.column
	rest, size := s.activityOf(e.row, e.other, z)
	least, most := dividedRange(e.entry, s.bound(e.lo)-rest, s.bound(e.hi)-rest)
	lb, ub := s.bound(s.lb[j]), s.bound(s.ub[j])
	x := form.Clip(form.Clip(0, lb, ub), least, most)
	z.X[j] = form.Clip(s.snapToBounds(j, x, size/math.Abs(e.entry)+math.Abs(x)), lb, ub)
}

func restoreSlackMultipliers(s *Presolver, e *event, z *form.Point) {
	z.W[e.column] = e.entry * z.Lambda[e.row]
	z.Lambda[e.row] += s.costOf(e.column) / e.entry
}

func projectSlack(s *Presolver, e *event, z *form.Point) {
	z.Lambda[e.row] = difference(z.Lambda[e.row], s.cost[e.column]/e.entry)
}
