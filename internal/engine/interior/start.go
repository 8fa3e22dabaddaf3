package interior

// This file finds the first iterate, after Mehrotra: the minimizer with a spring in place of each
// coordinate's bounds, with its slacks and duals then shifted to be positive and comparable.

import (
	"context"
	"math"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

// A style is a way to start and to pace a run. When one stalls, the next gets its turn.
type style int

const (
	// bold matches the springs to the data's sizes, and removes the residuals as fast as it can.
	bold style = iota
	// paced lets the primal residual fall no faster than the complementarity. Where no point is
	// strictly feasible, that keeps the multipliers bounded.
	paced
	// wide starts with unit springs, far from every bound.
	wide
	styles
)

// farBound is how many times larger than the first x a slack may be and still set the scale.
const farBound = 1e7

const (
	// freeSpring is the share of a spring that holds a free variable.
	freeSpring = 1e-6
	// wideFactor enlarges the shifts of the style wide.
	wideFactor = 1e3
	// negligible is a size, on the equilibrated problem, that says nothing about its scale.
	negligible = 1e-8
)

func (t *path) start(ctx context.Context, s style) error {
	t.listSides()
	t.control = control{floor: leastRegularization, primalShare: 1, balance: 1}
	if s != wide {
		t.balance = t.naturalSpring()
	}
	if err := t.relax(ctx, t.balance); err != nil {
		return err
	}
	t.center(s)
	t.regularization = startRegularization
	t.measure()
	t.adaptRegularization()
	if s == paced {
		t.pace = t.primal / t.complementarity
	}
	return nil
}

// rest returns where the spring of coordinate c pulls.
func (t *path) rest(c int) float64 {
	lo, hi := t.bounds(c)
	return form.Clip(0, lo, hi)
}

// naturalSpring returns the size of the costs over that of the right sides.
func (t *path) naturalSpring() float64 {
	var size form.Largest
	for c := range t.rows {
		size.See(t.rest(c))
	}
	if cost := kernels.MaxAbs(t.G); size.Value() > negligible && cost > negligible {
		return cost / size.Value()
	}
	return 1
}

// relax solves the problem with springs, and sets the values and multipliers.
func (t *path) relax(ctx context.Context, spring float64) error {
	clear(t.value)
	clear(t.multiplier)
	if len(t.sides) == 0 {
		return nil // one Newton step solves it from anywhere
	}
	t.Gradient(t.dualResidual, t.fit, t.value[:t.N])
	for c := range t.value {
		switch {
		case t.first[c] < t.first[c+1]:
			t.stiffness[c] = spring
		case c < t.N:
			t.stiffness[c] = spring * freeSpring
		default:
			t.stiffness[c] = 0
		}
		if c >= t.rows {
			t.stiffness[c] = 1 / spring // a slope's stiffness is its variable's give
		}
		t.push[c] = t.stiffness[c] * t.rest(c)
	}
	t.regularization = 10 * startRegularization
	if err := t.factorize(ctx); err != nil {
		return err
	}
	t.Pool.Range(t.rows, t.rightPass)
	copy(t.step, t.right)
	t.system.Solve(t.step)
	for c := range t.rows {
		if c < t.N {
			t.value[c], t.multiplier[c] = t.step[c], t.stiffness[c]*t.step[c]-t.push[c]
		} else if t.multiplier[c] = t.step[c]; t.stiffness[c] > 0 {
			t.value[c] = t.valueStep(c)
		}
	}
	return nil
}

// center gives every side a positive slack and dual.
func (t *path) center(s style) {
	bounds, size := t.sidesOf(0, t.rows), kernels.MaxAbs(t.value[:t.rows])
	for k := range bounds {
		b := &bounds[k]
		b.slack, b.dual = float64(b.sign)*(t.value[b.at]-b.bound), -float64(b.sign)*t.multiplier[b.at]
	}
	slackShift, dualShift, far := shifts(bounds, size, kernels.MaxAbs(t.multiplier))
	if s == wide {
		slackShift, dualShift = wideFactor*max(slackShift, 1), wideFactor*max(dualShift, 1)
	}
	for k := range bounds {
		b := &bounds[k]
		b.slack += slackShift
		b.dual = (b.dual + dualShift) * min(1, far/b.slack)
	}
	slopes := t.sidesOf(t.rows, len(t.value))
	for k := 0; k < len(slopes); k += 2 {
		lower, upper := &slopes[k], &slopes[k+1]
		j := int(t.owner[int(lower.at)-t.rows])
		offset, half := t.value[j]-t.Theta.Piece(j).Kink, (upper.bound-lower.bound)/2
		room := size / 10
		if len(bounds) > 0 || size < negligible {
			room = max(room, slackShift*dualShift/half)
		}
		t.value[lower.at], lower.slack, upper.slack = lower.bound+half, half, half
		lower.dual, upper.dual = max(-offset, 0)+room, max(offset, 0)+room
	}
	clear(t.multiplier[:t.N])
	t.gatherMultipliers(t.sides)
}

// shifts returns what to add to all slacks and to all duals, and the slack beyond which a bound is
// too far off to have a say.
func shifts(bounds []side, valueSize, multiplierSize float64) (slackShift, dualShift, far float64) {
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
		if shift = math.Max(shift, size/1000); shift < negligible {
			return 1
		}
		return shift
	}
	return atLeast(slackShift, valueSize), atLeast(dualShift, multiplierSize), far
}
