package conic

// This file holds what the exponential and the power cone share: the primal-dual scaling and the
// third-order corrector of Dahl and Andersen (Math. Program. 194, 2022), and the step to the boundary.

import "math"

// A triple is a vector of a cone of three rows. Unlike an array, it stays in registers.
type triple struct{ x, y, z float64 }

func tripleOf(v []float64) triple { return triple{v[0], v[1], v[2]} }

func (a triple) store(v []float64) { v[0], v[1], v[2] = a.x, a.y, a.z }

func (a triple) dot(b triple) float64 { return a.x*b.x + a.y*b.y + a.z*b.z }

func (a triple) times(b triple) triple { return triple{a.x * b.x, a.y * b.y, a.z * b.z} }

// plus returns a + factor·b.
func (a triple) plus(factor float64, b triple) triple {
	return triple{a.x + factor*b.x, a.y + factor*b.y, a.z + factor*b.z}
}

func (a triple) cross(b triple) triple {
	return triple{a.y*b.z - a.z*b.y, a.z*b.x - a.x*b.z, a.x*b.y - a.y*b.x}
}

// A geometry is what tells one nonsymmetric cone from another. Its vectors are in the order of its
// barrier, which the rotation gives.
type geometry interface {
	// centre returns the e with e = −∇F(e).
	centre() triple
	// rotated reports whether the barrier's coordinates are (−v₀, v₂, v₁) for a vector v of rows.
	rotated() bool
	// inside reports whether v is in the interior of the cone, or of its dual.
	inside(v triple, dual bool) bool
	// expand sets b to the barrier at z, and reports whether z is inside.
	expand(b *barrier, z triple) bool
	// shadow returns the z with −∇F(z) = s, and reports whether s is inside.
	shadow(s triple) (triple, bool)
}

type nonsymmetric struct {
	geometry geometry
	rotated  bool
	h        hessian
	barriers []barrier
	atShadow barrier // scratch
	least    float64 // see leastMu
}

func newNonsymmetric(g geometry, count int) *nonsymmetric {
	return &nonsymmetric{geometry: g, rotated: g.rotated(), h: newHessian(3, count), barriers: make([]barrier, count)}
}

func (k *nonsymmetric) hessian() *hessian { return &k.h }
func (k *nonsymmetric) degree() int       { return 3 * len(k.barriers) }
func (k *nonsymmetric) leastMu() float64  { return k.least }

// turn goes between the order of the rows and that of the barrier, either way.
func (k *nonsymmetric) turn(v triple) triple {
	if k.rotated {
		return triple{-v.x, v.z, v.y}
	}
	return v
}

func (k *nonsymmetric) load(v []float64, c int) triple { return k.turn(tripleOf(v[3*c : 3*c+3])) }

func (k *nonsymmetric) store(v []float64, c int, t triple) { k.turn(t).store(v[3*c : 3*c+3]) }

func (k *nonsymmetric) centre(v []float64) {
	for c := range k.barriers {
		k.store(v, c, k.geometry.centre())
	}
}

// leastDeviation is the distance from the central path, μ·μ̃ − 1, below which the second secant
// equation is mostly rounding.
const leastDeviation = 1e-5

// farDeviation is that distance from which the primal barrier has a say in the scaling too. Nearer the
// path it would cost iterations, as the corrector belongs to the dual barrier.
const farDeviation = 15

// scale finds the H nearest to μ∇²F(z) that takes z to s, and the shadow of s to that of z. It is
// a sum of three squares: along s, along s less its central value, and across both shadows. Near
// the central path it falls back on the dual scaling μ∇²F(z), corrected to take z to s.
func (k *nonsymmetric) scale(s, z []float64) bool {
	k.least = math.Inf(1)
	for c := range k.barriers {
		b, s, z := &k.barriers[c], k.load(s, c), k.load(z, c)
		shadowZ, inside := k.geometry.shadow(s)
		inside = inside && k.geometry.expand(b, z)
		product := s.dot(z)
		if !inside || !(product > 0) {
			return false
		}
		mu, shadowS := product/3, b.shadow()
		offS, offZ := s.plus(-mu, shadowS), z.plus(-mu, shadowZ)
		deviation := offS.dot(offZ)
		k.least = min(k.least, mu*product/(product+deviation))
		if !(deviation > leastDeviation*product) {
			offS, offZ = b.secantAcross(mu)
			deviation = offS.dot(offZ)
		}
		normal := z.cross(offZ)
		weights := triple{1 / product, 1 / deviation, mu / normal.dot(b.solve(normal))}
		if deviation > farDeviation*product {
			weights.z = k.meanWithPrimal(weights.z, shadowZ, normal, mu)
		}
		if !(weights.y > 0 && weights.z > 0) {
			return false
		}
		k.factor(c, k.turn(s), k.turn(offS), k.turn(normal), weights)
	}
	return true
}

// meanWithPrimal returns the geometric mean of the weight that the dual barrier gives the normal and
// of the one that the primal barrier gives it, whose inverse Hessian at s is ∇²F at the shadow. Far
// from the central path either alone lets a step leave the other's cone at once.
func (k *nonsymmetric) meanWithPrimal(dual float64, shadow, normal triple, mu float64) float64 {
	inside := k.geometry.expand(&k.atShadow, shadow)
	if !inside {
		return dual
	}
	return math.Sqrt(dual / (mu * normal.dot(k.atShadow.solve(normal))))
}

// factor writes as LDLᵀ the weighted sum of uuᵀ, vvᵀ and wwᵀ. It applies Gram-Schmidt to the rows of
// [u v w], in the order p, q, r that keeps L within ±1.
func (k *nonsymmetric) factor(c int, u, v, w, weights triple) {
	p, q, r := 0, 1, 2
	first, second, third := triple{u.x, v.x, w.x}, triple{u.y, v.y, w.y}, triple{u.z, v.z, w.z}
	d0, d1, d2 := first.times(first).dot(weights), second.times(second).dot(weights), third.times(third).dot(weights)
	if d1 > d0 && d1 >= d2 {
		p, q, first, second, d0 = 1, 0, second, first, d1
	} else if d2 > d0 {
		p, r, first, third, d0 = 2, 0, third, first, d2
	}
	qp, rp := second.times(first).dot(weights)/d0, third.times(first).dot(weights)/d0
	second, third = second.plus(-qp, first), third.plus(-rp, first)
	d1, d2 = second.times(second).dot(weights), third.times(third).dot(weights)
	if d2 > d1 {
		q, r, second, third, qp, rp, d1 = r, q, third, second, rp, qp, d2
	}
	rq := third.times(second).dot(weights) / d1
	third = third.plus(-rq, second)

	triple{d0, d1, third.times(third).dot(weights)}.store(k.h.diagonal[3*c:])
	l, inverse := (*[9]float64)(k.h.l[9*c:]), (*[9]float64)(k.h.inverse[9*c:])
	*l, *inverse = [9]float64{}, [9]float64{}
	l[3*p], l[3*q], l[3*q+1], l[3*r], l[3*r+1], l[3*r+2] = 1, qp, 1, rp, rq, 1
	inverse[p], inverse[3+p], inverse[3+q], inverse[6+p], inverse[6+q], inverse[6+r] = 1, -qp, 1, rq*qp-rp, -rq, 1
}

func (k *nonsymmetric) correct(c, s, _, ds, dz []float64, target float64) {
	for i := range k.barriers {
		b, s, ds, dz := &k.barriers[i], k.load(s, i), k.load(ds, i), k.load(dz, i)
		shadow, solved := b.shadow(), b.solve(ds)
		third := b.third(dz, solved)
		s = s.plus(-target, shadow)
		k.store(c, i, s.plus(-0.5, third))
	}
}

func (k *nonsymmetric) maxSteps(s, z, ds, dz []float64, limit float64) (primal, dual float64) {
	return k.maxStep(s, ds, limit, false), k.maxStep(z, dz, limit, true)
}

// stepPrecision is that of a step near 1. A shorter step stops further from the boundary anyway,
// and needs only shortPrecision.
const stepPrecision, shortPrecision = 1e-3, 0.025

func (k *nonsymmetric) maxStep(v, dv []float64, limit float64, dual bool) float64 {
	for c := range k.barriers {
		v, dv := k.load(v, c), k.load(dv, c)
		if !k.geometry.inside(v.plus(limit, dv), dual) {
			limit = k.bisect(v, dv, limit, stepPrecision+shortPrecision*max(0, 1-limit), dual)
		}
	}
	return limit
}

// bisect returns a step that is short of the boundary by at most twice the given share, given one that is
// outside. Most such steps are only just outside, so it begins next to that one.
func (k *nonsymmetric) bisect(v, dv triple, outside, precision float64, dual bool) (inside float64) {
	for back := precision; outside-inside > 2*precision*outside && outside > math.SmallestNonzeroFloat32; back *= 4 {
		if middle := max((inside+outside)/2, outside*(1-back)); k.geometry.inside(v.plus(middle, dv), dual) {
			inside = middle
		} else {
			outside = middle
		}
	}
	return inside
}

// recentre has no eigenvalues to move into a band. Instead it raises s and z in proportion on each
// cone that the step would leave, by a little more than would keep the step inside.
func (k *nonsymmetric) recentre(c, s, z, ds, dz []float64, step, _ float64) {
	const margin, boost, most = 0.05, 1.5, 3
	step = min(step, 1)
	for i := range k.barriers {
		longest := step
		if s, ds := k.load(s, i), k.load(ds, i); !k.geometry.inside(s.plus(longest, ds), false) {
			longest = k.bisect(s, ds, longest, shortPrecision, false)
		}
		if z, dz := k.load(z, i), k.load(dz, i); !k.geometry.inside(z.plus(longest, dz), true) {
			longest = k.bisect(z, dz, longest, shortPrecision, true)
		}
		if longest < step {
			k.store(c, i, k.load(c, i).plus(-boost*min(step/longest-1+margin, most), k.load(s, i)))
		}
	}
}
