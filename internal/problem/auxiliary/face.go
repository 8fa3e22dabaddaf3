package auxiliary

// This file moves from a solution of a linear program to a corner of its optimal face, without a
// simplex method: under random costs, the face has one solution, and that is a corner (Ge, Wang,
// Xiong and Ye, "From an Interior Point to a Corner Point").

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/prox"
)

// onBound is the share of its terms within which a row counts as on its bound.
const onBound = 1e-12

// Face returns d with every constraint that is active at z made an equality, and with random costs
// that are bounded below there. z is exactly complementary. Face also returns how many more
// variables and rows lie strictly inside their bounds than a corner can have.
func Face(d *form.Data, z *form.Point, s *form.Scaling, random *rand.Rand) (face *form.Data, surplus int) {
	q := *d
	q.G, q.Lo, q.Hi = make([]float64, d.N), slices.Clone(d.Lo), slices.Clone(d.Hi)
	q.Theta = form.Theta{LB: slices.Clone(d.Theta.LB), UB: slices.Clone(d.Theta.UB)}
	weight := func() float64 { return 1 + random.Float64() }

	activity, terms, rowCosts := make([]float64, d.M.Rows), make([]float64, d.M.Rows), make([]float64, d.M.Rows)
	d.M.PlainMul(activity, terms, z.X)
	surplus = -d.M.Rows
	for i, lambda := range z.Lambda {
		switch lo, hi := d.Lo[i], d.Hi[i]; {
		case lambda > 0 || activity[i] <= lo+onBound*terms[i]:
			q.Hi[i] = lo
		case lambda < 0 || activity[i] >= hi-onBound*terms[i]:
			q.Lo[i] = hi
		default:
			rowCosts[i] = towardsBound(activity[i], lo, hi) * weight() * s.Row[i]
			surplus++
		}
	}
	d.M.AddMulT(q.G, 1, rowCosts)
	for j, x := range z.X {
		switch lb, ub := d.Theta.LB[j], d.Theta.UB[j]; {
		case x == lb || x == ub || x == 0 && d.Theta.Free(j):
			q.Theta.LB[j], q.Theta.UB[j] = x, x
		case d.Theta.Free(j): // a line of solutions has no corner, so zero stands in for one
			slope := weight() / s.Column[j]
			q.Theta.SetPiece(j, prox.Piece{Left: -slope, Right: slope})
			surplus++
		default:
			q.G[j] += towardsBound(x, lb, ub) * weight() / s.Column[j]
			surplus++
		}
	}
	return &q, surplus
}

// towardsBound returns the sign of a cost that draws a value to its nearer bound, or zero if it has none.
func towardsBound(value, lo, hi float64) float64 {
	switch {
	case math.IsInf(lo, -1) && math.IsInf(hi, 1):
		return 0
	case value-lo <= hi-value:
		return 1
	}
	return -1
}
