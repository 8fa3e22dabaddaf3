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
		v = triple{v[0] + v[2], v[1], v[0]}
	}
	if !(v[1] > 0 && v[2] > 0) {
		return false
	}
	// log t ≥ 1 − 1/t settles many cases without a logarithm.
	return v[0]*v[1]+v[2]*(v[1]-v[2]) > 0 || v[0]+v[2]*math.Log(v[1]/v[2]) > 0
}

func (exponential) expand(b *barrier, z triple) bool {
	over0 := 1 / z[0]
	slope := z[0] * math.Log(z[1]*over0)
	margin := z[0] + slope + z[2]
	*b = barrier{z: z, a: [2]float64{1, 1}, slope: [2]float64{slope, z[0]}, k: z[0], exponent: 1,
		plus: 1 / margin, over0: over0, over1: 1 / z[1]}
	return z[0] > 0 && z[1] > 0 && margin > 0
}

// shadow solves r + log(1 + r) = margin for r = 1/(z₀s₂), by Halley's method.
func (exponential) shadow(s triple) (triple, bool) {
	margin := s[0]/s[2] + math.Log(s[1]/s[2])
	if !(s[1] > 0 && s[2] > 0 && margin > 0) {
		return triple{}, false
	}
	r := margin * (0.5 + margin/(16+2*margin))
	for change := margin * margin; change > cubicConvergence*r; {
		excess, inverse := r+math.Log1p(r)-margin, 1/(1+r)
		step := excess / (1 + inverse + excess*inverse*inverse/(2+2*inverse))
		r, change = r-step, math.Abs(step)
	}
	z0 := 1 / (r * s[2])
	return triple{z0, (1 + 1/r) / s[1], (2-z0*s[0])/s[2] - z0}, true
}

// cubicConvergence is the relative step after which a method of the third order has converged.
const cubicConvergence = 1e-5
