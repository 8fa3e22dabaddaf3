package inner

import (
	"context"

	"github.com/blockqp/blockqp/internal/linalg/cg"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// One solve takes at most stepsPerVariable·n + extraSteps. Exact arithmetic would need n.
const (
	stepsPerVariable = 10
	extraSteps       = 100
)

// CG solves by conjugate gradients from the given x, preconditioned by S's diagonal.
type CG struct {
	// Converged tells whether the last Solve reached its reduction.
	Converged bool

	ctx     context.Context
	hessian *hessian
	fixed   []float64
	solver  *cg.Solver
}

// NewCG returns a solver for m, which may hold operators.
func NewCG(pool *par.Pool, m form.Matrices) *CG {
	h := newHessian(pool, m)
	return &CG{hessian: h, fixed: h.fixedDiagonal(), solver: cg.New(pool, m.H.Rows, h.multiply)}
}

// Prepare returns ErrSingular if S has a zero on its diagonal.
func (c *CG) Prepare(ctx context.Context, shift, weight []float64) error {
	c.ctx, c.hessian.shift, c.hessian.weight = ctx, shift, weight
	if !c.hessian.invertDiagonal(c.solver.Inverse, c.fixed) {
		return ErrSingular
	}
	return nil
}

// Solve implements Solver.
func (c *CG) Solve(x, activity, linear, target []float64, reduction float64) {
	c.hessian.descent(c.solver.Residual, x, linear, target)
	c.Converged = c.solver.Solve(c.ctx, x, reduction, stepsPerVariable*len(x)+extraSteps)
	c.hessian.setActivity(activity, x)
}

// Steps returns the number of steps in all solves so far.
func (c *CG) Steps() int { return c.solver.Steps }

// Flat reports whether any direction has shown no positive curvature.
func (c *CG) Flat() bool { return c.solver.Flat }

// Share implements Solver.
func (c *CG) Share() Solver {
	h := c.hessian.share()
	shared := &CG{ctx: c.ctx, hessian: h, fixed: c.fixed, solver: cg.New(nil, len(c.fixed), h.multiply)}
	shared.solver.Inverse = c.solver.Inverse
	return shared
}
