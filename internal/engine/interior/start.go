package interior

// This file finds the first iterate, after Mehrotra: the minimizer with a quadratic penalty in place
// of each coordinate's bounds, with its slacks and duals then shifted to be positive and comparable.

import (
	"context"
	"math"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

// A strategy is a starting point and a rule for reducing the residuals. When one stalls, the next is
// tried.
type strategy int

const (
	// aggressive matches the penalties to the data's sizes, and removes the residuals as fast as it can.
	aggressive strategy = iota
	// balanced lets the primal residual fall no faster than the complementarity. Where no point is
	// strictly feasible, that keeps the multipliers bounded.
	balanced
	// farStart starts with unit penalties, far from every bound.
	farStart
	strategies
)

// farBound is how many times larger than the first x a slack may be and still set the scale.
const farBound = 1e7

const (
	// freePenalty is the share of the penalty on a free variable.
	freePenalty = 1e-6
	// farStartFactor enlarges the shifts of the strategy farStart.
	farStartFactor = 1e3
	// negligible is a size, on the equilibrated problem, that says nothing about its scale.
	negligible = 1e-8
)

func (t *path) start(ctx context.Context, s strategy) error {
	t.listInequalities()
	t.control = control{regularizationFloor: leastRegularization, primalShare: 1, dualToPrimal: 1}
	if s != farStart {
		t.dualToPrimal = t.costToRHSRatio()
	}
	if err := t.solvePenalized(ctx, t.dualToPrimal); err != nil {
		return err
	}
	t.shiftToInterior(s)
	t.regularization = startRegularization
	t.measure()
	t.adaptRegularization()
	if s == balanced {
		t.residualRatio = t.primal / t.complementarity
	}
	return nil
}

// nearestToZero returns the centre of coordinate c's penalty.
func (t *path) nearestToZero(c int) float64 {
	lo, hi := t.bounds(c)
	return form.Clip(0, lo, hi)
}

// costToRHSRatio returns the size of the costs over that of the right sides.
func (t *path) costToRHSRatio() float64 {
	var size form.Largest
	for c := range t.rows {
		size.See(t.nearestToZero(c))
	}
	if cost := kernels.MaxAbs(t.G); size.Value() > negligible && cost > negligible {
		return cost / size.Value()
	}
	return 1
}

// solvePenalized solves the problem with quadratic penalties for bounds, and sets the values and multipliers.
func (t *path) solvePenalized(ctx context.Context, penalty float64) error {
	clear(t.value)
	clear(t.multiplier)
	if len(t.inequalities) == 0 {
		return nil // one Newton step solves it from anywhere
	}
	t.Gradient(t.dualResidual, t.fit, t.value[:t.N])
	for c := range t.value {
		switch {
		case t.first[c] < t.first[c+1]:
			t.barrierHessian[c] = penalty
		case c < t.N:
			t.barrierHessian[c] = penalty * freePenalty
		default:
			t.barrierHessian[c] = 0
		}
		if c >= t.rows {
			t.barrierHessian[c] = 1 / penalty // a slope is a dual quantity
		}
		t.complementarityRHS[c] = t.barrierHessian[c] * t.nearestToZero(c)
	}
	t.regularization = 10 * startRegularization
	if err := t.factorize(ctx); err != nil {
		return err
	}
	t.Pool.Range(t.rows, t.rhsPass)
	copy(t.step, t.rhs)
	t.system.Solve(t.step)
	for c := range t.rows {
		if c < t.N {
			t.value[c], t.multiplier[c] = t.step[c], t.barrierHessian[c]*t.step[c]-t.complementarityRHS[c]
			continue
		}
		t.multiplier[c] = t.step[c]
		if t.barrierHessian[c] > 0 {
			t.value[c] = t.valueStep(c)
		}
	}
	return nil
}

// shiftToInterior gives every inequality a positive slack and dual.
func (t *path) shiftToInterior(s strategy) {
	bounds, size := t.inequalitiesOf(0, t.rows), kernels.MaxAbs(t.value[:t.rows])
	for k := range bounds {
		b := &bounds[k]
		b.slack, b.dual = float64(b.sign)*(t.value[b.at]-b.bound), -float64(b.sign)*t.multiplier[b.at]
	}
	slackShift, dualShift, far := shifts(bounds, size, kernels.MaxAbs(t.multiplier))
	if s == farStart {
		slackShift, dualShift = farStartFactor*max(slackShift, 1), farStartFactor*max(dualShift, 1)
	}
	for k := range bounds {
		b := &bounds[k]
		b.slack += slackShift
		b.dual = (b.dual + dualShift) * min(1, far/b.slack)
	}
	slopes := t.inequalitiesOf(t.rows, len(t.value))
	for k := 0; k < len(slopes); k += 2 {
		lower, upper := &slopes[k], &slopes[k+1]
		j := int(t.owner[int(lower.at)-t.rows])
		offset, half := t.value[j]-t.Theta.Piece(j).Kink, (upper.bound-lower.bound)/2
		shift := size / 10
		if len(bounds) > 0 || size < negligible {
			shift = max(shift, slackShift*dualShift/half)
		}
		t.value[lower.at], lower.slack, upper.slack = lower.bound+half, half, half
		lower.dual, upper.dual = max(-offset, 0)+shift, max(offset, 0)+shift
	}
	clear(t.multiplier[:t.N])
	t.gatherMultipliers(t.inequalities)
}

// shifts returns what to add to all slacks and to all duals, and the slack beyond which a bound is
// too far off to count.
func shifts(bounds []inequality, valueSize, multiplierSize float64) (slackShift, dualShift, far float64) {
	for k := range bounds {
		slackShift, dualShift = max(slackShift, -1.5*bounds[k].slack), max(dualShift, -1.5*bounds[k].dual)
	}
	far = farBound * (valueSize + slackShift + 1)
	var product, slacks, duals float64
	for k := range bounds {
		if slack, dual := bounds[k].slack+slackShift, bounds[k].dual+dualShift; slack < far {
			product, slacks, duals = product+slack*dual, slacks+slack, duals+dual
		}
	}
	if product > 0 {
		slackShift, dualShift = slackShift+product/duals/2, dualShift+product/slacks/2
	}
	atLeast := func(shift, size float64) float64 {
		shift = math.Max(shift, size/1000)
		if shift < negligible {
			return 1
		}
		return shift
	}
	return atLeast(slackShift, valueSize), atLeast(dualShift, multiplierSize), far
}
