package prox

import "math"

// ExpCone is the exponential cone of three variables, the closure of the set
// x[1]·exp(x[0]/x[1]) ≤ x[2], x[1] > 0. It takes only bounds that all its points satisfy.
type ExpCone struct{}

// largestExponent bounds |x[0]/x[1]| in the search for a projection. Beyond it, the cone's surface
// and a coordinate plane differ by far less than rounding.
const largestExponent = 100

// Indicator implements [Set].
func (ExpCone) Indicator() {}

// Value returns 0 inside the set, up to rounding, and +Inf outside.
func (ExpCone) Value(v []float64) float64 {
	x, y, z, _ := scaledToOne(v)
	return indicator(insideExpCone(x-membership, y+membership, z+membership))
}

func insideExpCone(x, y, z float64) bool { return y > 0 && z > 0 && y*math.Exp(x/y) <= z }

// Prox sets dst to the projection of v.
func (ExpCone) Prox(dst, v []float64, _ float64) {
	switch x, y, z, size := scaledToOne(v); {
	case x <= 0 && y <= 0:
		dst[0], dst[1], dst[2] = min(v[0], 0), 0, max(v[2], 0)
	case insideExpCone(x, y, z):
		copy(dst, v)
	case insideExpCone(y-x, x, -z): // v is in the polar cone
		clear(dst)
	case y > 0 && x <= -largestExponent*y:
		dst[0], dst[1], dst[2] = v[0], v[1], v[1]*math.Exp(x/y)
	case x > 0 && x-y >= largestExponent*x:
		dst[0], dst[1], dst[2] = 0, 0, max(v[2], 0)
	default:
		rho := projectedExponent(x, y, z)
		power := math.Exp(rho)
		length := max(0, x*rho+y+z*power) / (rho*rho + 1 + power*power)
		dst[0], dst[1], dst[2] = length*rho*size, length*size, length*power*size
	}
}

// projectedExponent returns the ρ for which (x, y, z) = a·(ρ, 1, exp ρ) + b·(1, 1 − ρ, −exp(−ρ))
// with a, b ≥ 0: a point of the cone, and one of its polar at right angles (Friberg, 2023). The
// first two entries give a and b, and the third is an equation for ρ, here over exp |ρ|.
func projectedExponent(x, y, z float64) float64 {
	lo, hi := float64(-largestExponent), float64(largestExponent)
	if x > 0 {
		lo = max(lo, 1-y/x)
	}
	if y > 0 {
		hi = min(hi, x/y)
	}
	return findRoot(lo, hi, func(rho float64) (value, slope float64) {
		a, b, denominator := (rho-1)*x+y, x-rho*y, rho*(rho-1)+1
		decay := math.Exp(-math.Abs(rho))
		if rho >= 0 {
			return a - decay*(b*decay+z*denominator), x + decay*((2*b+y)*decay+z*(denominator-2*rho+1))
		}
		return decay*(a*decay-z*denominator) - b, y + decay*((2*a+x)*decay-z*(denominator+2*rho-1))
	})
}

// Recede implements [Receding].
func (t ExpCone) Recede(d []float64) float64 {
	t.Prox(d, d, 1)
	return 0
}

// Check implements [Checked].
func (ExpCone) Check(size int) error { return checkThree("an exponential cone", size) }

// Within implements [Bounded].
func (t ExpCone) Within(lb, ub []float64) (Term, error) {
	return withinImplied(t, lb, ub, func(i int) bool { return i > 0 })
}
