package conic

import "math"

// exponential is the exponential cone. In the barrier's order it is s₀ + s₂·log(s₁/s₂) ≥ 0, and its
// dual is h + z₂ ≥ 0 with h = z₀ + z₀·log(z₁/z₀).
type exponential struct{}

func (exponential) rotated() bool { return true }

func (exponential) centre() triple {
	return triple{1.0513839437502288, 1.2589678864644602, 0.5564096186043385}
}

func (exponential) inside(v triple, dual bool) bool {
	if dual {
		v = triple{v.x + v.z, v.y, v.x}
	}
	if !(v.y > 0 && v.z > 0) {
		return false
	}
	// With t = 1 + d, log t is at least d(2 + d)/(2 + 2d) below 1 and 2d/(2 + d) above, which settles
	// many cases without a logarithm.
	d, sum := v.y-v.z, v.y+v.z
	return min(v.x*sum+2*v.z*d, 2*v.x*v.y+d*sum) > 0 || v.x+v.z*math.Log(v.y/v.z) > 0
}

func (exponential) expand(b *barrier, z triple) bool {
	over0 := 1 / z.x
	slope := z.x * math.Log(z.y*over0)
	margin := z.x + slope + z.z
	*b = barrier{z: z, a: [2]float64{1, 1}, slope: [2]float64{slope, z.x}, k: z.x, exponent: 1,
		plus: 1 / margin, over0: over0, over1: 1 / z.y}
	return z.x > 0 && z.y > 0 && margin > 0
}

// shadow solves r + log(1 + r) = margin for r = 1/(z₀s₂), by Halley's method.
func (exponential) shadow(s triple) (triple, bool) {
	margin := s.x/s.z + math.Log(s.y/s.z)
	if !(s.y > 0 && s.z > 0 && margin > 0) {
		return triple{}, false
	}
	r := margin * (0.5 + margin/(16+2*margin))
	for change := margin * margin; change > cubicConvergence*r; {
		excess, inverse := r+logOnePlus(r)-margin, 1/(1+r)
		step := excess / (1 + inverse + excess*inverse*inverse/(2+2*inverse))
		r, change = r-step, math.Abs(step)
	}
	z0 := 1 / (r * s.z)
	return triple{z0, (1 + 1/r) / s.y, (2-z0*s.x)/s.z - z0}, true
}

// cubicConvergence is the relative step after which a method of the third order has converged.
const cubicConvergence = 1e-5

// logOnePlus is math.Log1p for r ≥ 0, to about 13 digits.
func logOnePlus(r float64) float64 {
	if r < 1e-3 {
		return r * (1 - r*(1.0/2-r*(1.0/3-r/4)))
	}
	return math.Log(1 + r)
}
