package conic

import "math"

// power is the cone s₀^α·s₁^(1−α) ≥ |s₂|. Its dual is h ≥ |z₂| with h = (z₀/α)^α·(z₁/(1−α))^(1−α),
// and has the barrier of Chares (thesis, Louvain, 2009).
type power struct{ alpha float64 }

func (power) rotated() bool { return false }

func (k power) centre() triple { return triple{math.Sqrt(1 + k.alpha), math.Sqrt(2 - k.alpha), 0} }

func (k power) mean(x, y float64) float64 { return y * math.Exp(k.alpha*math.Log(x/y)) }

func (k power) inside(v triple, dual bool) bool {
	x, y, size := v.x, v.y, math.Abs(v.z)
	if dual {
		x, y = x/k.alpha, y/(1-k.alpha)
	}
	// The harmonic mean is smaller, and settles many cases without a logarithm.
	return x > 0 && y > 0 && (x*y > size*(k.alpha*y+(1-k.alpha)*x) || k.mean(x, y) > size)
}

func (k power) expand(b *barrier, z triple) bool {
	alpha, beta := k.alpha, 1-k.alpha
	h := k.mean(z.x/alpha, z.y/beta)
	*b = barrier{z: z, a: [2]float64{beta, alpha}, slope: [2]float64{alpha * h, beta * h}, k: alpha * beta * h, exponent: alpha,
		plus: 1 / (h + z.z), minus: 1 / (h - z.z), over0: 1 / z.x, over1: 1 / z.y}
	return z.x > 0 && z.y > 0 && h > math.Abs(z.z)
}

const (
	// quadraticConvergence is the relative step after which Newton's method has converged.
	quadraticConvergence = 1e-7
	// nearAxis is the ratio of the mean to |s₂| from which −s₂z₂ is below rounding.
	nearAxis = 1e9
	// shadowSteps bounds Newton's steps, of which three or four suffice.
	shadowSteps = 30
)

// shadow finds t = −1/(s₂z₂) from (1 + c₀t)^2α·(1 + c₁t)^(2−2α)/(1 + 2t) = (mean/s₂)², by Newton's
// method. The left side is nearly linear in t, and starts with the slope 4.
func (k power) shadow(s triple) (triple, bool) {
	alpha, beta := k.alpha, 1-k.alpha
	ratio := k.mean(s.x, s.y) / math.Abs(s.z)
	if !(s.x > 0 && s.y > 0 && ratio > 1) {
		return triple{}, false
	}
	if ratio > nearAxis {
		return triple{(1 + alpha) / s.x, (1 + beta) / s.y, 0}, true
	}
	c0, c1 := (1+alpha)/alpha, (1+beta)/beta
	t := (ratio - 1) * (ratio + 1) / 4
	for range shadowSteps {
		x, y, w := 1+c0*t, 1+c1*t, 1+2*t
		quotient := ratio / k.mean(x, y)
		step := (1 - quotient*quotient*w) / (2*alpha*c0/x + 2*beta*c1/y - 2/w)
		t = max(t-step, t/4)
		if math.Abs(step) < quadraticConvergence*t+1e-15 {
			break
		}
	}
	return triple{(alpha/t + 1 + alpha) / s.x, (beta/t + 1 + beta) / s.y, -1 / (t * s.z)}, true
}
