package presolve

// This file treats two linear variables with parallel columns. If their costs have the same ratio, one
// stands for both. Otherwise the dearer one is fixed, if the cheaper one can take over without limit.

import (
	"math"

	"github.com/blockqp/blockqp/internal/problem/form"
)

// mergeColumns is given that column k is ratio times column j.
func (s *Presolver) mergeColumns(j, k int, ratio float64) {
	excess := difference(s.cost[k], ratio*s.cost[j])
	if excess != 0 {
		s.fixIfDearer(k, j, ratio, excess)
		if !s.columns.gone[k] {
			s.fixIfDearer(j, k, 1/ratio, -excess/ratio)
		}
		return
	}
	// Splitting the sum again costs the digits of the bounds.
	if finiteSize(s.lb[j], s.ub[j])+math.Abs(ratio)*finiteSize(s.lb[k], s.ub[k]) > farBound {
		return
	}
	s.record(event{kind: parallelVariable, column: int32(j), other: int32(k), entry: ratio, lo: s.lb[j], hi: s.ub[j]})
	least, most := scaledRange(ratio, s.lb[k], s.ub[k])
	s.lb[j], s.ub[j] = s.lb[j]+least, s.ub[j]+most
	s.columns.remove(k)
	s.columns.changed[j] = true
	for i := range s.columns.entries(j) {
		s.touchRow(i)
	}
}

// fixIfDearer fixes xₖ, whose reduced cost is ratio times that of xⱼ plus excess, if the sign of that is known.
func (s *Presolver) fixIfDearer(k, j int, ratio, excess float64) {
	least, most := scaledRange(ratio, s.lb[j], s.ub[j])
	switch {
	case excess > 0 && math.IsInf(most, 1) && isFinite(s.lb[k]):
		s.fix(dominatedVariable, k, s.lb[k])
	case excess < 0 && math.IsInf(least, -1) && isFinite(s.ub[k]):
		s.fix(dominatedVariable, k, s.ub[k])
	}
}

// restoreMergedX splits xⱼ + ratio·xₖ, with xₖ as near zero as the bounds allow. Those of xⱼ are the event's.
func restoreMergedX(s *Presolver, e *event, z *form.Point) {
	j, k, ratio := e.column, e.other, e.entry
	sum, lb, ub := z.X[j], s.bound(e.lo), s.bound(e.hi)
	z.X[k] = form.Clip(0, s.bound(s.lb[k]), s.bound(s.ub[k]))
	size := math.Abs(sum) + math.Abs(ratio*z.X[k])
	rest := snap(snap(sum-ratio*z.X[k], ub, size), lb, size)
	z.X[j] = form.Clip(rest, lb, ub)
	if z.X[j] != rest {
		z.X[k] = s.snapToBounds(k, (sum-z.X[j])/ratio, (math.Abs(sum)+math.Abs(z.X[j]))/math.Abs(ratio))
	}
}

func restoreMergedW(_ *Presolver, e *event, z *form.Point) { z.W[e.other] = e.entry * z.W[e.column] }

func projectMerged(_ *Presolver, e *event, z *form.Point) { z.X[e.column] += e.entry * z.X[e.other] }
