package conic

// This file differentiates the barriers of the dual exponential and power cones, which both are
//
//	F(z) = −log(h + z₂) − [log(h − z₂)] − a₀·log z₀ − a₁·log z₁
//
// for a concave h(z₀, z₁) that is homogeneous of degree 1. Only the power cone has the bracket.
// The Hessian of h has rank one: −h″[u, v] = k·e(u)·e(v), with e(u) = u₀/z₀ − u₁/z₁.

// A barrier is F at one point.
type barrier struct {
	z            triple
	a            [2]float64
	slope        [2]float64 // zᵢ·∂h/∂zᵢ
	k, exponent  float64    // k is a multiple of z₀^exponent·z₁^(1−exponent)
	plus, minus  float64    // 1/(h + z₂), and 1/(h − z₂) or zero
	over0, over1 float64    // 1/z₀ and 1/z₁
}

// shadow returns −∇F.
func (b *barrier) shadow() triple {
	both := b.plus + b.minus
	return triple{(both*b.slope[0] + b.a[0]) * b.over0, (both*b.slope[1] + b.a[1]) * b.over1, b.plus - b.minus}
}

// solve returns ∇²F⁻¹r. It eliminates z₂, and inverts what remains without cancellation.
func (b *barrier) solve(r triple) triple {
	plus, minus := b.plus*b.plus, b.minus*b.minus
	inverse := 1 / (plus + minus)
	tilt, rest, bend := (plus-minus)*inverse, 4*plus*minus*inverse, b.k*(b.plus+b.minus)
	g0, g1 := b.slope[0], b.slope[1]
	r0, r1 := r.x*b.z.x-tilt*g0*r.z, r.y*b.z.y-tilt*g1*r.z
	det := b.a[0]*b.a[1] + rest*(b.a[0]*g1*g1+b.a[1]*g0*g0) + bend*(b.a[0]+b.a[1]+rest*(g0+g1)*(g0+g1))
	common, across := bend*(r0+r1), rest*(g1*r0-g0*r1)
	y0, y1 := (b.a[1]*r0+g1*across+common)/det, (b.a[0]*r1-g0*across+common)/det
	return triple{y0 * b.z.x, y1 * b.z.y, r.z*inverse - tilt*(g0*y0+g1*y1)}
}

// secantAcross returns μ∇²F·v and v, for a v that is conjugate to z.
func (b *barrier) secantAcross(mu float64) (image, v triple) {
	image = triple{b.over0, -b.over1, 0}
	v = b.solve(image)
	return triple{mu * b.over0, -mu * b.over1, 0}, v
}

// third returns ∇³F[u, v].
func (b *barrier) third(u, v triple) triple {
	u0, u1, v0, v1 := u.x*b.over0, u.y*b.over1, v.x*b.over0, v.y*b.over1
	eu, ev := u0-u1, v0-v1
	hu, hv := b.slope[0]*u0+b.slope[1]*u1, b.slope[0]*v0+b.slope[1]*v1
	upU, upV, downU, downV := (hu+u.z)*b.plus, (hv+v.z)*b.plus, (hu-u.z)*b.minus, (hv-v.z)*b.minus
	up, down := -b.plus*(b.k*b.plus*eu*ev+2*upU*upV), -b.minus*(b.k*b.minus*eu*ev+2*downU*downV)
	alongSlope, alongE := up+down, -b.k*(b.plus*(eu*upV+ev*upU)+b.minus*(eu*downV+ev*downU))
	bend := b.k * (b.plus + b.minus)
	return triple{
		(alongSlope*b.slope[0] + alongE + bend*(b.exponent*eu*ev-u0*ev-v0*eu) - 2*b.a[0]*u0*v0) * b.over0,
		(alongSlope*b.slope[1] - alongE + bend*((1-b.exponent)*eu*ev+u1*ev+v1*eu) - 2*b.a[1]*u1*v1) * b.over1,
		up - down}
}
