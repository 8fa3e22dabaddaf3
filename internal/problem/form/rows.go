package form

// This file holds the terms on rows. The rows of K come last in M, and have an infinite range.
// Their multiplier in Lambda is −v, so that ∇f − MᵀLambda + W = 0 holds for all rows alike.

// FirstTermRow returns the row of M at which those of K begin. Row i of M is then entry
// i − FirstTermRow() of E and of Phi.
func (p *Problem) FirstTermRow() int { return p.M.Rows - len(p.E) }

// HasRowTerms reports whether K has any rows.
func (p *Problem) HasRowTerms() bool { return len(p.E) > 0 }

// SetTermRows makes the last rows of M, whose range must be infinite, those of K. It gives them a
// zero E and a Phi without terms.
func (p *Problem) SetTermRows(rows int) {
	first := p.M.Rows - rows
	p.E, p.Phi = make([]float64, rows), Theta{LB: p.Lo[first:], UB: p.Hi[first:]}
}
