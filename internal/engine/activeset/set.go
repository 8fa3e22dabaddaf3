package activeset

// This file holds the iterate and its active set. Constraint k is the bounds of variable k, or for
// k ≥ n the range of row k − n. With aₖ its normal, an iterate has ∇f(x) = Σ yₖaₖ over the active
// constraints, each of which holds with equality.

import (
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

// A status is that of one constraint. On a side, it is the sign that the multiplier must have.
type status int8

const (
	atUpper status = iota - 1
	inactive
	atLower
	equality
	// An implied constraint is on its bound as a combination of the active ones. What it seems to miss
	// by is rounding.
	implied
)

// An activeSet is the iterate, with the factors and the workspace that move it.
type activeSet struct {
	*form.Problem
	metric metric
	basis  basis

	status, guess []status  // now, and in the start
	active        []int32   // the constraints, in the order of the basis
	y             []float64 // their multipliers
	point         form.Point
	// norm holds the length of each normal in the units of the metric's weights.
	norm []float64

	// leastSize is what the size of x counts as at the least, and largestSize the most that has been
	// summed into x since its residuals were formed. Rounding errors are in proportion to that.
	leastSize, largestSize float64

	step, scratch []float64 // for each variable
	dualStep      []float64 // for each active constraint
	activity, fit []float64 // Mx, and y − Fx
	sums          []linop.ExactSum
	hasImplied    bool
	work          float64 // not yet charged to the task
}

func (s *activeSet) allocate() {
	n, m := s.N, s.M.Rows
	all := form.NewArena((9+basisVectors)*n + 3*m + s.F.Rows)
	s.status, s.active, s.sums = make([]status, n+m), make([]int32, 0, n), make([]linop.ExactSum, n)
	s.point = form.Point{X: all.Take(n), Lambda: all.Take(m), W: all.Take(n)}
	s.metric.weight, s.metric.inverse, s.norm = all.Take(n), all.Take(n), all.Take(n+m)
	s.step, s.scratch, s.activity, s.fit = all.Take(n), all.Take(n), all.Take(m), all.Take(s.F.Rows)
	s.y, s.dualStep = all.Take(n)[:0], all.Take(n)
	s.basis = newBasis(&all, n)
}

// measureNormals sets their norms for a new metric.
func (s *activeSet) measureNormals() {
	for j, w := range s.metric.weight {
		s.norm[j] = 1 / w
	}
	rows := s.norm[s.N:]
	clear(rows)
	kernels.Multiply(s.scratch, s.norm[:s.N], s.norm[:s.N])
	s.M.AddRowSquares(rows, s.scratch)
	for i, square := range rows {
		rows[i] = math.Sqrt(square)
	}
}

func (s *activeSet) bounds(k int) (lo, hi float64) {
	if k < s.N {
		return s.Theta.LB[k], s.Theta.UB[k]
	}
	return s.Lo[k-s.N], s.Hi[k-s.N]
}

// target returns the value at which a constraint is held on the given side.
func (s *activeSet) target(k int, side status) float64 {
	lo, hi := s.bounds(k)
	if side == atUpper {
		return hi
	}
	return lo
}

// value returns aₖᵀx.
func (s *activeSet) value(k int) float64 {
	if k < s.N {
		return s.point.X[k]
	}
	rows := s.M.ByRows()
	return rows.Pattern.RowDot(k-s.N, rows.Val, s.point.X)
}

// addNormal adds factor·aₖ to v.
func (s *activeSet) addNormal(v []float64, factor float64, k int) {
	if k < s.N {
		v[k] += factor
		return
	}
	rows := s.M.ByRows()
	rows.Pattern.RowAxpy(k-s.N, factor, rows.Val, v)
}

// propose makes U⁻ᵀaₖ the candidate of the basis.
func (s *activeSet) propose(k int) {
	clear(s.basis.outside)
	s.addNormal(s.basis.outside, 1, k)
	s.metric.solveTransposed(s.basis.outside)
	s.basis.resolve()
	s.work += additionWork(s.N, len(s.active), len(s.metric.inverse) > 0)
}

// add activates the candidate, which is constraint k.
func (s *activeSet) add(k int, side status, multiplier, distance float64) {
	if lo, hi := s.bounds(k); lo == hi {
		side = equality
	}
	s.basis.add(distance)
	s.status[k], s.active, s.y = side, append(s.active, int32(k)), append(s.y, multiplier)
}

// drop frees the constraint at a place of the active list.
func (s *activeSet) drop(at int) {
	s.work += removalWork(s.N, len(s.active)-at)
	s.basis.remove(at)
	s.status[s.active[at]] = inactive
	s.active, s.y = slices.Delete(s.active, at, at+1), slices.Delete(s.y, at, at+1)
	s.forgetImplied()
}

func (s *activeSet) forgetImplied() {
	for k := 0; s.hasImplied && k < len(s.status); k++ {
		if s.status[k] == implied {
			s.status[k] = inactive
		}
	}
	s.hasImplied = false
}

// empty frees all constraints.
func (s *activeSet) empty() {
	clear(s.status)
	s.basis.size, s.active, s.y = 0, s.active[:0], s.y[:0]
}

// setMultiplier writes that of constraint k into the point.
func (s *activeSet) setMultiplier(k int, y float64) {
	if k < s.N {
		s.point.W[k] = 0 - y // a zero stays positive
	} else {
		s.point.Lambda[k-s.N] = y
	}
}

// spread sets the point's multipliers to those given for the active constraints, and the rest to zero.
func (s *activeSet) spread(y []float64) {
	clear(s.point.W)
	clear(s.point.Lambda)
	for at, k := range s.active {
		s.setMultiplier(int(k), y[at])
	}
}

// answer returns the iterate, with each variable exactly on a bound that it is on up to rounding.
func (s *activeSet) answer() *form.Point {
	x, noise := s.point.X, s.noise()
	for j, side := range s.status[:s.N] {
		lo, hi := s.Theta.LB[j], s.Theta.UB[j]
		if side == inactive && min(x[j]-lo, hi-x[j]) > noise*s.norm[j] {
			continue
		}
		if side == atUpper || side != atLower && hi-x[j] < x[j]-lo {
			x[j] = hi
		} else {
			x[j] = lo
		}
	}
	s.spread(s.y)
	return &s.point
}
