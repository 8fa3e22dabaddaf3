package prox

import (
	"errors"
	"math"
)

// RotatedCone is the rotated second-order cone, the set 2·x[0]·x[1] ≥ ‖x[2:]‖₂², x[0], x[1] ≥ 0. It
// takes only bounds that all its points satisfy.
type RotatedCone struct{}

// Indicator implements [Set].
func (RotatedCone) Indicator() {}

// Value returns 0 inside the set, up to rounding, and +Inf outside.
func (RotatedCone) Value(x []float64) float64 {
	slack := membership * max(x[0], x[1], leastNormal)
	return indicator(isSemidefinite(x[0]+slack, x[1]+slack, norm(x[2:])/math.Sqrt2))
}

// isSemidefinite reports that of the matrix [a c; c b], for c ≥ 0.
func isSemidefinite(a, b, c float64) bool {
	return a >= 0 && b >= 0 && c <= math.Sqrt(a)*math.Sqrt(b)
}

// Prox sets dst to the projection of v. That drops the negative eigenvalue of [a c; c b], where a
// and b are v[0] and v[1], and c is ‖v[2:]‖/√2.
func (RotatedCone) Prox(dst, v []float64, _ float64) {
	switch a, b, c := v[0], v[1], norm(v[2:])/math.Sqrt2; {
	case isSemidefinite(a, b, c):
		copy(dst, v)
	case isSemidefinite(-a, -b, c):
		clear(dst)
	default:
		half := math.Abs(a/2 - b/2)
		radius := math.Hypot(half, c)
		shrink := max(0, 1+(a/2+b/2)/radius) / 2
		box{}.shrink(dst[2:], v[2:], shrink)
		// The smaller entry comes from the product of the two, and so keeps its digits.
		dst[0], dst[1] = shrink*radius+shrink*half, shrink*c*(c/radius/(1+half/radius))
		if a < b {
			dst[0], dst[1] = dst[1], dst[0]
		}
	}
}

// Recede implements [Receding].
func (t RotatedCone) Recede(d []float64) float64 {
	t.Prox(d, d, 1)
	return 0
}

// Check implements [Checked].
func (RotatedCone) Check(size int) error {
	if size < 2 {
		return errors.New("a rotated cone needs at least two variables")
	}
	return nil
}

// Within implements [Bounded].
func (t RotatedCone) Within(lb, ub []float64) (Term, error) {
	return withinImplied(t, lb, ub, func(i int) bool { return i < 2 })
}
