package program

// Cones as quadratic constraints: the reverse of quadratic.go.

import (
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
)

// asQuadratic returns the Q and a for which ½xᵀQx + a(x) ≤ 0 states a cone, and bounds by zero the
// variables that lead it. It fails unless the result has a form that readers know to be convex.
func (l *Listing) asQuadratic(c Constraint) (q Symmetric, a Affine, ok bool) {
	if c.Kind != SecondOrder && c.Kind != Rotated {
		return q, a, false
	}
	head := c.Rows[:1]
	if c.Kind == Rotated {
		head = c.Rows[:2]
	}
	q, a = expand(c.Rows, len(head))
	if slices.ContainsFunc(head, isPositive) || !slices.ContainsFunc(head, isNotZero) {
		return q, a, true
	}
	if !a.isConstant() {
		return q, a, false
	}
	for r, row := range head {
		j, value, lone := row.loneVariable()
		uses := func(other Affine) bool { return slices.Contains(other.Cols, j) }
		if !lone || slices.ContainsFunc(c.Rows[r+1:], uses) {
			return q, a, false
		}
		if value > 0 {
			l.Lower[j] = max(l.Lower[j], 0)
		} else {
			l.Upper[j] = min(l.Upper[j], 0)
		}
	}
	return q, a, true
}

func isPositive(a Affine) bool { return a.isConstant() && a.Constant > 0 }
func isNotZero(a Affine) bool  { return !a.isConstant() || a.Constant != 0 }

// loneVariable reports whether the expression is a multiple of one variable.
func (a Affine) loneVariable() (j int32, value float64, lone bool) {
	k := slices.IndexFunc(a.Values, isNonzero)
	if k < 0 || slices.ContainsFunc(a.Values[k+1:], isNonzero) || a.Constant != 0 {
		return 0, 0, false
	}
	return a.Cols[k], a.Values[k], true
}

// expand multiplies out the sum of the squares of the rows after the head, less z₁² for a head of
// one row and 2z₁z₂ for a head of two.
func expand(rows []Affine, head int) (Symmetric, Affine) {
	z, variables := gather(rows)
	var triangle csr.Triplets
	var a Affine
	byColumns, sums := z.Transpose(nil), make([]float64, z.Cols)
	var pattern []int32
	for i := range z.Cols {
		users, values := byColumns.Row(i)
		for k, r := range users {
			partner, weight := int(r), values[k]
			if partner < head {
				partner, weight = head-1-partner, -weight
			}
			cols, others := z.Row(partner)
			from, _ := slices.BinarySearch(cols, int32(i))
			for t := from; t < len(cols); t++ {
				if sums[cols[t]] == 0 {
					pattern = append(pattern, cols[t])
				}
				sums[cols[t]] += weight * others[t]
			}
		}
		for _, j := range pattern {
			switch sum := sums[j]; {
			case sum == 0:
			case variables[j] < 0:
				a.Constant = sum
			case variables[i] < 0:
				a.Cols, a.Values = append(a.Cols, variables[j]), append(a.Values, 2*sum)
			default:
				triangle.Add(int(variables[i]), int(variables[j]), 2*sum)
			}
			sums[j] = 0
		}
		pattern = pattern[:0]
	}
	q := Symmetric{Variables: compact(triangle.Row, triangle.Col)}
	q.Matrix = csr.Assemble(len(q.Variables), len(q.Variables), []csr.Triplets{triangle}, 1, nil)
	return q, a
}

// gather returns the rows as a matrix on just their variables, of which −1 stands for the constant.
func gather(rows []Affine) (z *csr.Matrix, variables []int32) {
	var entries csr.Triplets
	for r, row := range rows {
		for j, value := range row.Terms() {
			entries.Add(r, j, value)
		}
	}
	variables = compact(entries.Col)
	return csr.Assemble(len(rows), len(variables), []csr.Triplets{entries}, 0, nil), variables
}
