package prox

import (
	"cmp"
	"math"
)

// PowerCone is the set x[0]^Alpha·x[1]^(1 − Alpha) ≥ |x[2]|, x[0], x[1] ≥ 0 of three variables. It
// takes only bounds that all its points satisfy.
type PowerCone struct {
	Alpha float64 // between 0 and 1
}

const (
	// largestLogRatio bounds the search for a projection. Beyond it, the projection changes by far
	// less than rounding.
	largestLogRatio = 200
	// A last entry below this share of the largest is projected to zero, before its square underflows.
	leastHeight = 1e-50
)

// Indicator implements [Set].
func (PowerCone) Indicator() {}

// Value returns 0 inside the set, up to rounding, and +Inf outside.
func (t PowerCone) Value(v []float64) float64 {
	x, y, z, _ := scaledToOne(v)
	return indicator(t.contains(x+membership, y+membership, z))
}

func (t PowerCone) contains(x, y, z float64) bool {
	return x >= 0 && y >= 0 && (z == 0 || t.logMean(x, y) >= math.Log(math.Abs(z)))
}

// logMean returns the logarithm of the weighted geometric mean.
func (t PowerCone) logMean(x, y float64) float64 {
	return t.Alpha*math.Log(x) + (1-t.Alpha)*math.Log(y)
}

// Prox sets dst to the projection of v.
func (t PowerCone) Prox(dst, v []float64, _ float64) {
	switch x, y, z, size := scaledToOne(v); {
	case t.contains(x, y, z):
		copy(dst, v)
	case t.contains(-x/t.Alpha, -y/(1-t.Alpha), z): // v is in the polar cone
		clear(dst)
	case math.Abs(z) < leastHeight:
		dst[0], dst[1], dst[2] = max(v[0], 0), max(v[1], 0), 0
	default:
		x, y, height := t.project(x, y, math.Abs(z))
		dst[0], dst[1], dst[2] = x*size, y*size, math.Copysign(height*size, z)
	}
}

// project splits z > 0 into the projection's last entry and a multiplier, which give the other two
// entries (Hien, 2015). It searches for the logarithm of their ratio, since either may be tiny.
func (t PowerCone) project(x0, y0, z float64) (x, y, height float64) {
	findRoot(-largestLogRatio, largestLogRatio, func(logRatio float64) (value, slope float64) {
		ratio := math.Exp(logRatio)
		multiplier := z / (1 + ratio)
		height = multiplier * ratio
		var xSlope, ySlope float64
		x, xSlope = positiveRoot(x0, t.Alpha*height*multiplier)
		y, ySlope = positiveRoot(y0, (1-t.Alpha)*height*multiplier)
		value = -t.logMean(x/height, y/height)
		if math.Abs(value) <= rootRounding {
			return 0, 1
		}
		return value, (multiplier + (height-multiplier)*(t.Alpha*xSlope+(1-t.Alpha)*ySlope)) / z
	})
	return x, y, height
}

// positiveRoot solves x·(x − v) = c, and also returns the derivative of log x by log c.
func positiveRoot(v, c float64) (x, logSlope float64) {
	c = max(c, leastNormal)
	spread := math.Sqrt(v*v + 4*c)
	larger := (math.Abs(v) + spread) / 2
	if v < 0 {
		return c / larger, larger / spread
	}
	return larger, c / larger / spread
}

// Recede implements [Receding].
func (t PowerCone) Recede(d []float64) float64 {
	t.Prox(d, d, 1)
	return 0
}

// Check implements [Checked].
func (t PowerCone) Check(size int) error {
	return cmp.Or(checkFraction("Alpha", t.Alpha), checkThree("a power cone", size))
}

// Within implements [Bounded].
func (t PowerCone) Within(lb, ub []float64) (Term, error) {
	return withinImplied(t, lb, ub, func(i int) bool { return i < 2 })
}
