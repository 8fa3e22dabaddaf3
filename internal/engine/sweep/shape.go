package sweep

import "github.com/blockqp/blockqp/internal/problem/form"

// A role is all that the choice of blocks and updates knows of a variable or a row, apart from the
// matrices.
type role uint8

const (
	freeVariable role = iota
	separableVariable
	firstOfTerm
	restOfTerm
	equalityRow
	rangedRow
)

// shapeOf returns the roles of the variables and then of the rows.
func shapeOf(p *form.Problem) []role {
	shape := make([]role, p.N+p.M.Rows)
	p.Pool.Range(p.N, func(lo, hi int) {
		for j := lo; j < hi; j++ {
			shape[j] = roleOf(&p.Theta, j)
		}
	})
	for k, lo := range p.Lo {
		shape[p.N+k] = equalityRow
		if lo != p.Hi[k] {
			shape[p.N+k] = rangedRow
		}
	}
	for i := range p.E {
		if g := jointTerm(&p.Phi, i); g != nil && g.Lo != i {
			shape[p.N+p.FirstTermRow()+i] = restOfTerm
		}
	}
	return shape
}

func roleOf(theta *form.Theta, j int) role {
	switch g := jointTerm(theta, j); {
	case theta.Free(j):
		return freeVariable
	case g == nil:
		return separableVariable
	case g.Lo == j:
		return firstOfTerm
	}
	return restOfTerm
}
