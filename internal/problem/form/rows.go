package form

// This file holds the terms on rows. The rows of K come last in M, and have an infinite range.
// Their multiplier in Lambda is −v, so that ∇f − MᵀLambda + W = 0 holds for all rows alike.

import "github.com/blockqp/blockqp/kernels"

// FirstTermRow returns the row of M at which those of K begin. Row i of M is then entry
// i − FirstTermRow() of E and of Phi.
func (p *Problem) FirstTermRow() int { return p.M.Rows - len(p.E) }

// HasRowTerms reports whether K has any rows.
func (p *Problem) HasRowTerms() bool { return len(p.E) > 0 }

// GroupCount returns the number of groups, on variables and on rows.
func (p *Problem) GroupCount() int { return len(p.Theta.Groups) + len(p.Phi.Groups) }

// SetTermRows makes the last rows of M, whose range must be infinite, those of K. It gives them a
// zero E and a Phi without terms.
func (p *Problem) SetTermRows(rows int) {
	first := p.M.Rows - rows
	p.E, p.Phi = make([]float64, rows), Theta{LB: p.Lo[first:], UB: p.Hi[first:]}
}

// ProxRows sets z to the minimizer of φ(z + E) + ½‖z − v‖² in the norm of the penalties, which are
// equal within a group that is not separable, but see Group.Skews. All vectors have an entry for each
// row of K.
//
// It works on the chunk [lo, hi) with its ends moved past such groups, and returns those ends.
func (p *Problem) ProxRows(z, v, penalty, scratch []float64, lo, hi int) (from, to int) {
	phi := &p.Phi
	lo, hi = phi.pastGroup(lo), phi.pastGroup(hi)
	kernels.Combine(scratch[lo:hi], 1, v[lo:hi], 1, p.E[lo:hi])
	for i := lo; i < hi; i++ {
		if g := phi.GroupOf(i); g == nil || g.Separable != nil {
			z[i] = phi.ProxAt(i, scratch[i], 1/penalty[i])
		} else {
			g.proxIn(z[i:g.Hi], scratch[i:g.Hi], penalty[i:g.Hi])
			i = g.Hi - 1
		}
	}
	for i := lo; i < hi; i++ {
		z[i] = v[i] + (z[i] - scratch[i]) // where φ has no say, z is v to the last bit
	}
	return lo, hi
}

// pastGroup returns j, or the end of the group that is not separable and that j would cut.
func (t *Theta) pastGroup(j int) int {
	if j < len(t.LB) {
		if g := t.GroupOf(j); g != nil && g.Separable == nil && g.Lo < j {
			return g.Hi
		}
	}
	return j
}
