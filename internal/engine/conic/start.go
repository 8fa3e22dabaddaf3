package conic

// This file finds the first iterate.

import (
	"context"
)

// start puts the iterate at the cones' centre, measured and scaled.
func (t *path) start(ctx context.Context) error {
	t.control = control{regularization: startRegularization, floor: leastRegularization, balance: 1}
	clear(t.x)
	for i := range t.product.runs {
		r := &t.product.runs[i]
		r.centre(r.of(t.s))
	}
	copy(t.z, t.s)
	t.tau, t.kappa, t.remaining = 1, 1, 1
	t.scale()
	t.measure()
	return ctx.Err()
}
