package presolve

// This file records the reductions, and replays them to map points and rays between the two problems.

import (
	"math"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

type kind uint8

const (
	fixedVariable kind = iota
	dominatedVariable
	redundantRow
	singletonRow
	forcingRow
	relaxedRow
	slackVariable
	movedBounds
	doubletonVariable
	freeVariable
	parallelRow
	parallelVariable
	kinds
)

// An event is one reduction. Its kind's file says what the fields mean.
type event struct {
	kind               kind
	lower, upper       bool
	row, column, other int32
	entry, lo, hi      float64
}

// A step takes a point across one event.
type step func(s *Presolver, e *event, z *form.Point)

// rules holds each kind's steps, of which any may be nil.
var rules = [kinds]struct {
	name                                  string
	restoreX, restoreMultipliers, project step
}{
	fixedVariable:     {"fixed variable", restoreFixedX, restoreFixedW, nil},
	dominatedVariable: {"dominated variable", restoreFixedX, restoreFixedW, nil},
	redundantRow:      {"redundant row", nil, nil, nil},
	singletonRow:      {"singleton row", nil, restoreBoundMultiplier, projectSingletonRow},
	forcingRow:        {"forcing row", nil, restoreForcingMultiplier, nil},
	relaxedRow:        {"relaxed row", restoreRelaxedRow, nil, nil},
	slackVariable:     {"slack variable", restoreSlackX, restoreSlackMultipliers, projectSlack},
	movedBounds:       {"", nil, restoreBoundMultiplier, nil},
	doubletonVariable: {"doubleton equation", restoreSubstitutedX, restorePivotMultiplier, projectSubstitution},
	freeVariable:      {"substituted variable", restoreSubstitutedX, restorePivotMultiplier, projectSubstitution},
	parallelRow:       {"parallel row", nil, restoreParallelRow, projectParallelRow},
	parallelVariable:  {"parallel variable", restoreMergedX, restoreMergedW, projectMerged},
}

func (s *Presolver) record(e event) {
	s.events = extended(s.events, 1)
	s.events[len(s.events)-1] = e
}

// Restore sets z to the full point. Its x may pass a bound by as much as the reduced point's errors allow.
func (s *Presolver) Restore(z *form.Point) {
	p, q := s.full, s.problem
	s.isRay = false
	clear(z.X)
	for k, j := range s.keptColumns {
		z.X[j] = form.Clip(s.point.X[k], q.Theta.LB[k], q.Theta.UB[k])
	}
	s.restoreX(z)
	if p.F.Rows > 0 && q.N < p.N {
		p.F.Mul(s.fit, z.X)
		kernels.Axpy(-1, p.Y, s.fit)
	}
	s.spreadMultipliers(z)
	s.restoreMultipliers(z)
}

// RestoreInfeasibility implements run.Reduction. A ray is multipliers of the problem without costs.
func (s *Presolver) RestoreInfeasibility(z *form.Point) {
	s.isRay = true
	s.problem.M.MulT(s.point.W, s.point.Lambda)
	s.spreadMultipliers(z)
	s.restoreMultipliers(z)
}

// RestoreUnboundedness implements run.Reduction. A ray is a point of the problem whose finite bounds are zero.
func (s *Presolver) RestoreUnboundedness(z *form.Point) {
	s.isRay = true
	clear(z.X)
	spread(z.X, s.point.X, s.keptColumns)
	s.restoreX(z)
}

func (s *Presolver) spreadMultipliers(z *form.Point) {
	clear(z.Lambda)
	spread(z.Lambda, s.point.Lambda, s.keptRows)
	spread(z.W, s.point.W, s.keptColumns)
}

func (s *Presolver) restoreX(z *form.Point) {
	for k := len(s.events) - 1; k >= 0; k-- {
		if restore := rules[s.events[k].kind].restoreX; restore != nil {
			restore(s, &s.events[k], z)
		}
	}
}

func (s *Presolver) restoreMultipliers(z *form.Point) {
	for k := len(s.events) - 1; k >= 0; k-- {
		if restore := rules[s.events[k].kind].restoreMultipliers; restore != nil {
			restore(s, &s.events[k], z)
		}
	}
}

// bound returns a bound or a side of a range as the point or ray in hand meets it.
func (s *Presolver) bound(v float64) float64 {
	if s.isRay && isFinite(v) {
		return 0
	}
	return v
}

// costOf returns a variable's linear cost as the point or ray in hand meets it.
func (s *Presolver) costOf(j int32) float64 {
	if s.isRay {
		return 0
	}
	return s.cost[j]
}

// slopes returns the least slope of a variable's term at lb and the greatest at ub, likewise.
func (s *Presolver) slopes(j int, lb, ub float64) (least, most float64) {
	if theta := &s.full.Theta; theta.HasTerm(j) && !s.isRay {
		least, _ = theta.Slopes(j, lb)
		_, most = theta.Slopes(j, ub)
	}
	return least, most
}

// activityOf returns that of a version of a row at z, and the size of the terms behind it and its range.
func (s *Presolver) activityOf(row, version int32, z *form.Point) (activity, size float64) {
	activity, size = s.rows.dot(int(row), version, z.X)
	if !s.isRay {
		size += s.shifted[row]
	}
	return activity, size
}

// snapToBounds returns x, or the bound of variable j from which only rounding sets it apart.
func (s *Presolver) snapToBounds(j int32, x, size float64) float64 {
	return snap(snap(x, s.bound(s.ub[j]), size), s.bound(s.lb[j]), size)
}

// Project returns the reduced point that corresponds to z. Its W is nil if z's is.
func (s *Presolver) Project(z *form.Point) *form.Point {
	if s.start == nil || s.start.W == nil {
		s.start = s.problem.NewPoint()
	}
	if s.projected == nil {
		s.projected = s.full.NewPoint()
	}
	s.projected.CopyFrom(z)
	for k := range s.events {
		if project := rules[s.events[k].kind].project; project != nil {
			project(s, &s.events[k], s.projected)
		}
	}
	pick(s.start.X, s.projected.X, s.keptColumns)
	pick(s.start.Lambda, s.projected.Lambda, s.keptRows)
	pick(s.start.W, s.projected.W, s.keptColumns)
	if z.W == nil {
		s.start.W = nil
		clear(s.projected.W)
	}
	return s.start
}

// conflictAttempts bounds how many violated rows are tried as certificates, at O(entries) each.
// A violation that is none is mere rounding, and the optimality test has the last word on it.
const conflictAttempts = 8

// A multiplier is that of one row in a ray.
type multiplier struct {
	row   int
	value float64
}

// tryConflict tests the ray that has these multipliers on the problem so far.
func (s *Presolver) tryConflict(parts ...multiplier) {
	s.attempts++
	if s.attempts > conflictAttempts || s.infeasible {
		return
	}
	z := s.full.NewPoint()
	for _, part := range parts {
		z.Lambda[part.row] = part.value
		s.rows.addTo(z.W, part.value, part.row)
	}
	s.isRay = true
	s.restoreMultipliers(z)
	s.certifier.CheckOwnInfeasible(z.Lambda)
	s.infeasible = s.certifier.ProvedInfeasible()
}

func sign(v float64) float64 { return math.Copysign(1, v) }
