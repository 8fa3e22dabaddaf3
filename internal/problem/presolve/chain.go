package presolve

import "github.com/blockqp/blockqp/internal/problem/form"

// A Chain presolves a problem, and may then give its terms on rows slack variables. It implements
// run.Reduction. The zero value is ready for use.
type Chain struct {
	presolver            Presolver
	slacks               slacks
	presolved, hasSlacks bool
}

// Reduce returns the rewritten problem, or p itself if nothing changes or a ray has passed.
func (c *Chain) Reduce(r Certifier, p *form.Problem, withSlacks bool) *form.Problem {
	q := c.presolver.Reduce(r, p)
	c.presolved, c.hasSlacks = q != p, withSlacks && TakesSlacks(q) && !r.ProvedInfeasible()
	if c.hasSlacks {
		return c.slacks.add(q)
	}
	return q
}

// Project returns the rewritten problem's point that corresponds to z. Its W is nil if z's is.
func (c *Chain) Project(z *form.Point) *form.Point {
	if c.presolved {
		z = c.presolver.Project(z)
	}
	if c.hasSlacks {
		z = c.slacks.project(z)
	}
	return z
}

// Reduced implements run.Reduction.
func (c *Chain) Reduced() *form.Point {
	if c.hasSlacks {
		return c.slacks.point
	}
	return c.presolver.Reduced()
}

// Restore implements run.Reduction.
func (c *Chain) Restore(z *form.Point) { c.undo(z, (*Presolver).Restore) }

// RestoreInfeasibility implements run.Reduction.
func (c *Chain) RestoreInfeasibility(z *form.Point) { c.undo(z, (*Presolver).RestoreInfeasibility) }

// RestoreUnboundedness implements run.Reduction.
func (c *Chain) RestoreUnboundedness(z *form.Point) { c.undo(z, (*Presolver).RestoreUnboundedness) }

// undo drops the slacks, which come last among the variables, and then undoes presolve.
func (c *Chain) undo(z *form.Point, restore func(*Presolver, *form.Point)) {
	if !c.presolved {
		z.CopyFrom(c.slacks.point)
		return
	}
	if c.hasSlacks {
		c.presolver.Reduced().CopyFrom(c.slacks.point)
	}
	restore(&c.presolver, z)
}
