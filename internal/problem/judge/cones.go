package judge

// This file measures how far a vector is from one of package prox's cones or from its polar. The
// measure is the shortfall: the least multiple of the cone's axis, a direction inside both it and its
// dual, that moves the vector inside.

import (
	"iter"
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/dense"
	"github.com/blockqp/blockqp/kernels"
	"github.com/blockqp/blockqp/prox"
)

type coneKind int

const (
	noCone coneKind = iota
	secondOrder
	rotated
	exponential
	power
	semidefinite
)

// axes holds the first entries of each axis. The rest are zero. That of the semidefinite cone is the
// identity.
var axes = [...][]float64{secondOrder: {1}, rotated: {1, 1}, exponential: {-1, 1, 1}, power: {1, 1}}

type cone struct {
	kind  coneKind
	alpha float64
}

// coneOf returns the cone that the term is. Any other set is tested through its projection.
func coneOf(term prox.Term) (c cone, ok bool) {
	switch term := term.(type) {
	case prox.Cone:
		c.kind = secondOrder
	case prox.RotatedCone:
		c.kind = rotated
	case prox.ExpCone:
		c.kind = exponential
	case prox.PowerCone:
		c = cone{power, term.Alpha}
	case prox.PSDCone:
		c.kind = semidefinite
	}
	return c, c.kind != noCone
}

// A side is the cone itself, or its polar. Its value is the sign that takes it to the cone or its dual.
type side float64

const primal, polar side = 1, -1

// moveInside moves v along the axis until it is in the cone, or in its polar.
func (c cone) moveInside(v []float64, in side) {
	if t := float64(in) * c.shortfall(v, in); t != 0 {
		for i, a := range c.axis(len(v)) {
			v[i] += t * a
		}
	}
}

// axis yields the entries of the axis that are not zero.
func (c cone) axis(size int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		if c.kind != semidefinite {
			slices.All(axes[c.kind])(yield)
			return
		}
		order := dense.PackedOrder(size)
		for i := range order {
			if !yield(dense.PackedIndex(order, i, i), 1) {
				return
			}
		}
	}
}

// includes reports whether v is in the cone. Only eigenvalues are allowed any rounding.
func (c cone) includes(v []float64) bool {
	if c.kind == semidefinite {
		return c.shortfall(v, primal) <= sumRounding*length(nil, v)
	}
	return c.shortfall(v, primal) == 0
}

// shortfall returns that of v, or NaN if v holds one.
func (c cone) shortfall(v []float64, in side) float64 {
	sign := float64(in)
	switch c.kind {
	case secondOrder:
		return max(0, safeLength(v[1:])-sign*v[0])
	case rotated:
		return -min(0, leastEigenvalue(sign*v[0], sign*v[1], safeLength(v[2:])/math.Sqrt2))
	case semidefinite:
		work := dense.Borrow(len(v))
		defer work.Return()
		kernels.Combine(v, sign, v, 0, v)
		defer kernels.Combine(v, sign, v, 0, v)
		return work.Shortfall(v)
	}
	size := max(math.Abs(v[0]), math.Abs(v[1]), math.Abs(v[2]))
	if !(size > 0) {
		return size
	}
	return size * c.search(sign*v[0]/size, sign*v[1]/size, sign*v[2]/size, in)
}

// leastEigenvalue returns that of [a c; c b], without cancellation if a and b differ in size.
func leastEigenvalue(a, b, c float64) float64 {
	mean, radius := a/2+b/2, math.Hypot(a/2-b/2, c)
	if !(mean > 0) {
		return mean - radius
	}
	greatest := mean + radius
	return a/greatest*b - c/greatest*c
}

// search returns an upper bound on the shortfall of a vector whose largest entry is 1, by bisection
// on a logarithmic scale.
func (c cone) search(x, y, z float64, in side) float64 {
	const (
		least, most = 4 * unitRoundoff, 10 // rounding, and more than any such vector needs
		precision   = 1.01
	)
	if c.contains(x, y, z, 0, in) {
		return 0
	}
	if c.contains(x, y, z, least, in) {
		return least
	}
	lo, hi := least, float64(most)
	for hi > precision*lo {
		if middle := math.Sqrt(lo * hi); c.contains(x, y, z, middle, in) {
			hi = middle
		} else {
			lo = middle
		}
	}
	return hi
}

// contains reports whether (x, y, z) plus t times the axis is in a cone of three, or in its dual.
func (c cone) contains(x, y, z, t float64, in side) bool {
	if c.kind == exponential {
		x, y, z = x-t, y+t, z+t
		if in == polar {
			x, y = x-y, -x
		}
		return y == 0 && x <= 0 && z >= 0 || y > 0 && z > 0 && x <= y*math.Log(z/y)
	}
	x, y = x+t, y+t
	if in == polar {
		x, y = x/c.alpha, y/(1-c.alpha)
	}
	return x >= 0 && y >= 0 && (z == 0 || c.alpha*math.Log(x/math.Abs(z))+(1-c.alpha)*math.Log(y/math.Abs(z)) >= 0)
}

// safeLength is the Euclidean norm, for entries whose squares may leave the range of numbers.
func safeLength(v []float64) float64 {
	const tiny, huge = 1e-140, 1e140
	if plain := length(nil, v); tiny < plain && plain < huge {
		return plain
	}
	size, sum := kernels.MaxAbs(v), 0.0
	if !(size > 0) {
		return size
	}
	for _, entry := range v {
		sum += entry / size * (entry / size)
	}
	return size * math.Sqrt(sum)
}
