package conic

// This file holds what the exponential and the power cone share: the primal-dual scaling and the
// third-order corrector of Dahl and Andersen (Math. Program. 194, 2022), and the step to the boundary.

import "math"

// A triple is a vector of a cone of three rows.
type triple [3]float64

func (a *triple) dot(b *triple) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// plus returns a + factor·b.
func (a *triple) plus(factor float64, b *triple) triple {
	return triple{a[0] + factor*b[0], a[1] + factor*b[1], a[2] + factor*b[2]}
}

func (a *triple) cross(b *triple) triple {
	return triple{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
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
		return triple{-v[0], v[2], v[1]}
	}
	return v
}

func (k *nonsymmetric) load(v []float64, c int) triple { return k.turn(triple(v[3*c:])) }

func (k *nonsymmetric) store(v []float64, c int, t triple) { *(*triple)(v[3*c:]) = k.turn(t) }

func (k *nonsymmetric) centre(v []float64) {
	for c := range k.barriers {
		k.store(v, c, k.geometry.centre())
	}
}

// leastDeviation is the distance from the central path, μ·μ̃ − 1, below which the second secant
// equation is mostly rounding.
const leastDeviation = 1e-5

// scale finds the H nearest to μ∇²F(z) that takes z to s, and the shadow of s to that of z. It is
// a sum of three squares: along s, along s less its central value, and across both shadows. Near
// the central path it falls back on the dual scaling μ∇²F(z), corrected to take z to s.
func (k *nonsymmetric) scale(s, z []float64) bool {
	k.least = math.Inf(1)
	for c := range k.barriers {
		b, s, z := &k.barriers[c], k.load(s, c), k.load(z, c)
		shadowZ, inside := k.geometry.shadow(s)
		inside = inside && k.geometry.expand(b, z)
		product := s.dot(&z)
		if !inside || !(product > 0) {
			return false
		}
		mu, shadowS := product/3, b.shadow()
		offS, offZ := s.plus(-mu, &shadowS), z.plus(-mu, &shadowZ)
		deviation := offS.dot(&offZ)
		k.least = min(k.least, mu*product/(product+deviation))
		if !(deviation > leastDeviation*product) {
			offS, offZ = b.secantAcross(mu)
			deviation = offS.dot(&offZ)
		}
		normal := z.cross(&offZ)
		solved := b.solve(&normal)
		weights := triple{1 / product, 1 / deviation, mu / normal.dot(&solved)}
		if !(weights[1] > 0 && weights[2] > 0) {
			return false
		}
		k.factor(c, &[3]triple{k.turn(s), k.turn(offS), k.turn(normal)}, &weights)
	}
	return true
}

// factor writes LDLᵀ = Σ weightₖ·vₖvₖᵀ by Gram-Schmidt with pivoting, which keeps L within ±1.
func (k *nonsymmetric) factor(c int, v *[3]triple, weights *triple) {
	var rows [3]triple
	for i := range rows {
		rows[i] = triple{v[0][i], v[1][i], v[2][i]}
	}
	dot := func(i, j int) float64 {
		a, b := &rows[i], &rows[j]
		return weights[0]*a[0]*b[0] + weights[1]*a[1]*b[1] + weights[2]*a[2]*b[2]
	}
	p, q, r := 0, 1, 2
	d0, d1, d2 := dot(0, 0), dot(1, 1), dot(2, 2)
	if d1 > d0 && d1 >= d2 {
		p, q, d0 = 1, 0, d1
	} else if d2 > d0 {
		p, r, d0 = 2, 0, d2
	}
	qp, rp := dot(q, p)/d0, dot(r, p)/d0
	rows[q], rows[r] = rows[q].plus(-qp, &rows[p]), rows[r].plus(-rp, &rows[p])
	if d1, d2 = dot(q, q), dot(r, r); d2 > d1 {
		q, r, qp, rp, d1 = r, q, rp, qp, d2
	}
	rq := dot(r, q) / d1
	rows[r] = rows[r].plus(-rq, &rows[q])

	*(*triple)(k.h.diagonal[3*c:]) = triple{d0, d1, dot(r, r)}
	l, inverse := (*[9]float64)(k.h.l[9*c:]), (*[9]float64)(k.h.inverse[9*c:])
	*l, *inverse = [9]float64{}, [9]float64{}
	l[3*p], l[3*q], l[3*q+1], l[3*r], l[3*r+1], l[3*r+2] = 1, qp, 1, rp, rq, 1
	inverse[p], inverse[3+p], inverse[3+q], inverse[6+p], inverse[6+q], inverse[6+r] = 1, -qp, 1, rq*qp-rp, -rq, 1
}

func (k *nonsymmetric) correct(c, s, _, ds, dz []float64, target float64) {
	for i := range k.barriers {
		b, s, ds, dz := &k.barriers[i], k.load(s, i), k.load(ds, i), k.load(dz, i)
		shadow, solved := b.shadow(), b.solve(&ds)
		third := b.third(&dz, &solved)
		s = s.plus(-target, &shadow)
		k.store(c, i, s.plus(-0.5, &third))
	}
}

func (k *nonsymmetric) maxSteps(s, z, ds, dz []float64, limit float64) (primal, dual float64) {
	return k.maxStep(s, ds, limit, false), k.maxStep(z, dz, limit, true)
}

// stepPrecision is the share of a step to the boundary by which its bisection may fall short.
const stepPrecision = 2e-3

func (k *nonsymmetric) maxStep(v, dv []float64, limit float64, dual bool) float64 {
	for c := range k.barriers {
		limit = k.bisect(k.load(v, c), k.load(dv, c), limit, stepPrecision, dual)
	}
	return limit
}

// bisect returns the limit, or a step that is short of the boundary by at most the given share.
func (k *nonsymmetric) bisect(v, dv triple, limit, precision float64, dual bool) float64 {
	if k.geometry.inside(v.plus(limit, &dv), dual) {
		return limit
	}
	inside, outside := 0.0, limit
	for outside-inside > precision*outside && outside > math.SmallestNonzeroFloat32 {
		if middle := (inside + outside) / 2; k.geometry.inside(v.plus(middle, &dv), dual) {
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
	const margin, boost, most, precision = 0.05, 1.5, 3, 0.04
	step = min(step, 1)
	for i := range k.barriers {
		longest := k.bisect(k.load(s, i), k.load(ds, i), step, precision, false)
		longest = k.bisect(k.load(z, i), k.load(dz, i), longest, precision, true)
		if longest < step {
			own := (*triple)(c[3*i:])
			*own = own.plus(-boost*min(step/longest-1+margin, most), (*triple)(s[3*i:]))
		}
	}
}
