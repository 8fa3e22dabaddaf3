package presolve

// This file joins the ranges of two parallel rows in one of them. The multiplier goes back to the row
// whose limit it pushes on.

import (
	"math"

	"github.com/blockqp/blockqp/internal/problem/form"
)

// mergeRows removes row k, which is ratio times row i. The event says which limits of row i it set.
func (s *Presolver) mergeRows(i, k int, ratio float64) {
	if overflows(ratio, s.lo[k], s.hi[k]) {
		return
	}
	shifted := s.shifted[i] + s.shifted[k]/math.Abs(ratio)
	snapToKept := func(v float64) float64 {
		size := shifted + finiteSize(v, 0)
		return snap(snap(v, s.hi[i], size), s.lo[i], size)
	}
	lo, hi := dividedRange(ratio, s.lo[k], s.hi[k])
	lo, hi = snapToKept(lo), snapToKept(hi)
	switch {
	case lo > s.hi[i]:
		s.tryConflict(multiplier{k, 1 / ratio}, multiplier{i, -1})
	case hi < s.lo[i]:
		s.tryConflict(multiplier{k, -1 / ratio}, multiplier{i, 1})
	default:
		s.record(event{kind: parallelRow, row: int32(i), other: int32(k), entry: ratio, lower: lo > s.lo[i], upper: hi < s.hi[i]})
		s.lo[i], s.hi[i], s.shifted[i] = max(lo, s.lo[i]), min(hi, s.hi[i]), shifted
		s.rows.remove(k)
		s.touchRow(i)
	}
}

func restoreParallelRow(_ *Presolver, e *event, z *form.Point) {
	if lambda := z.Lambda[e.row]; e.lower && lambda > 0 || e.upper && lambda < 0 {
		z.Lambda[e.row], z.Lambda[e.other] = 0, lambda/e.entry
	}
}

func projectParallelRow(_ *Presolver, e *event, z *form.Point) {
	z.Lambda[e.row] += e.entry * z.Lambda[e.other]
}
