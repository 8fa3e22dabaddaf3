package judge

import (
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

// settleShare sets the step of settleGroups so that step·w is at most this share of x. Then x moves
// by much less than the error in w, and w loses only three digits to the subtraction.
const settleShare = 1e-3

// settleStep returns that step, but no longer a one than keeps the rounding of w well within the
// tolerances. A needlessly long step would move x far on a small error in a small w.
func (j *Judge) settleStep(x, w []float64) float64 {
	const longest = 1e100
	const leastShare = 1e-3 // of the largest multiplier, for the scale of the group's smaller columns
	size, multiplier, count := kernels.MaxAbs(x), kernels.MaxAbs(w), float64(len(x))
	if !(size > 0) {
		return 1
	}
	allowed := settleShare * min(j.tolerance.at(j.units.leastColumn, leastShare*multiplier), j.gapTolerance(multiplier*size)/(count*size))
	return form.PowerOfTwo(min(settleShare*size/multiplier, max(1, unitRoundoff*size/allowed), longest))
}

// settleGroups replaces each group's (x, w) by x⁺ = prox(x + step·w) and w⁺ = w + (x − x⁺)/step.
// Then w⁺ ∈ ∂θ(x⁺) whatever the pair was, so no conjugate is needed, and a pair that already had
// this property stays put. It returns the groups' part of θ(x⁺), and needs rowGradient.
func (j *Judge) settleGroups() (value float64) {
	theta, z := &j.data.Theta, j.z
	j.settleError = (Errors{})
	if len(theta.Groups) == 0 {
		return 0
	}
	if j.deriveW {
		j.multiplyPrimal(z.X)
		for k := range z.W {
			z.W[k] = j.rowGradient[k] - j.gradientAt(k)
		}
	}
	for k := range theta.Groups {
		g := &theta.Groups[k]
		x, w, v := z.X[g.Lo:g.Hi], z.W[g.Lo:g.Hi], j.scratch[g.Lo:g.Hi]
		step := j.settleStep(x, w)
		kernels.Combine(v, 1, x, step, w)
		proxGroup(theta, g, x, v, step)
		kernels.Combine(w, 1/step, v, -1/step, x)
		value += g.Term.Value(x)
		lost := 2 * unitRoundoff / step // of w, for each unit of x
		j.settleError.Dual = max(j.settleError.Dual, lost*kernels.MaxAbs(x))
		j.settleError.Gap += lost * kernels.Dot(x, x)
	}
	return value
}

// proxGroup sets dst to the group's proximal map of v, within the bounds to the last bit.
func proxGroup(theta *form.Theta, g *form.Group, dst, v []float64, step float64) {
	if g.Separable == nil {
		g.Prox(dst, v, step)
		v = dst
	}
	for i := range dst {
		dst[i] = theta.ProxAt(g.Lo+i, v[i], step)
	}
}
