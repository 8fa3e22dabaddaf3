package prox

// This file holds the search for one number, to which some proximal maps reduce.

import "math"

const (
	// mostRootSteps ends a search on any input. Bisection alone needs about sixty.
	mostRootSteps = 128
	// After a Newton step this short, a function whose curvature is at most its slope is left with
	// an error below rounding.
	quadraticStep = 1e-9
	// rootRounding is the relative change of a root that rounding accounts for.
	rootRounding = 0x1p-51
	// leastNormal is the smallest float64 that has all its digits.
	leastNormal = 0x1p-1022
)

// findRoot returns where f passes from negative to positive in [lo, hi], or the end nearest to
// that. It takes Newton steps from the point nearest to zero, and bisects when one would leave the
// bracket or they stop shrinking.
func findRoot(lo, hi float64, f func(t float64) (value, slope float64)) float64 {
	t := min(max(0, lo), hi)
	last, beforeLast := math.Inf(1), math.Inf(1)
	for range mostRootSteps {
		value, slope := f(t)
		if value < 0 {
			lo = t
		} else {
			hi = t
		}
		step, rounding := -value/slope, rootRounding*max(1, math.Abs(t))
		if value == 0 || slope > 0 && math.Abs(step) <= rounding || !(hi-lo > rounding) {
			break
		}
		if !(lo < t+step && t+step < hi && math.Abs(step) < beforeLast/2) {
			step = lo + (hi-lo)/2 - t
		}
		t, last, beforeLast = t+step, math.Abs(step), last
	}
	return t
}

// scaledToOne returns three numbers over the largest magnitude among them, and that magnitude.
func scaledToOne(v []float64) (x, y, z, size float64) {
	size = max(math.Abs(v[0]), math.Abs(v[1]), math.Abs(v[2]), leastNormal)
	return v[0] / size, v[1] / size, v[2] / size, size
}
