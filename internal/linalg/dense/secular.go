package dense

// This file solves the secular equation 1 + Σ wᵢ/(pᵢ − λ) = 0, by interpolating the sums on either
// side of a root with one pole each (Li, "Solving secular equations stably and efficiently", 1993).

import "math"

// mostSecularSteps lets bisection alone reach any root.
const mostSecularSteps = 200

// A secular equation has increasing poles and positive weights.
type secular struct{ poles, weights []float64 }

// A root is kept as an offset from the nearest pole, so that its distance from each is accurate.
type root struct{ pole, offset float64 }

// below returns how far the root is below a pole.
func (r root) below(pole float64) float64 { return (pole - r.pole) - r.offset }

// sums returns the sum of some terms at r, and its derivative.
func (s *secular) sums(lo, hi int, r root) (value, slope float64) {
	weights := s.weights[lo:hi]
	for i, pole := range s.poles[lo:hi] {
		inverse := 1 / r.below(pole)
		term := weights[i] * inverse
		value, slope = value+term, slope+term*inverse
	}
	return value, slope
}

// root returns the root that follows pole j.
func (s *secular) root(j int) root {
	k := len(s.poles)
	if k == 1 {
		return root{s.poles[0], s.weights[0]}
	}
	left, last := min(j, k-2), j == k-1 // the model's poles are left and left+1
	var lo, hi float64
	if last {
		for _, w := range s.weights {
			hi += w
		}
		hi *= 1 + 16*epsilon
	} else {
		hi = s.poles[j+1] - s.poles[j]
	}
	r := root{s.poles[j], hi / 2}
	for step := range mostSecularSteps {
		before, beforeSlope := s.sums(0, left+1, r)
		after, afterSlope := s.sums(left+1, k, r)
		f := 1 + before + after
		if step == 0 && !last && f < 0 {
			r, lo, hi = root{s.poles[j+1], -r.offset}, -hi, 0
		}
		if !(math.Abs(f) > 8*epsilon*(1+math.Abs(before)+math.Abs(after))) {
			break
		}
		if f < 0 {
			lo = r.offset
		} else {
			hi = r.offset
		}
		toLeft, toRight := r.below(s.poles[left]), r.below(s.poles[left+1])
		if step == 0 { // Far from the root, the two poles' own weights make the better model.
			beforeSlope, afterSlope = s.weights[left]/(toLeft*toLeft), s.weights[left+1]/(toRight*toRight)
		}
		next := r.offset + modelStep(f, toLeft, toRight, beforeSlope, afterSlope, last)
		if !(lo < next && next < hi) {
			next = lo/2 + hi/2
		}
		if math.Abs(next-r.offset) <= 2*epsilon*math.Abs(next) {
			break
		}
		r.offset = next
	}
	return r
}

// modelStep returns the step to the root of a model with the value f, two poles at the given
// distances, and each pole's slope. The root is between the poles, or else beyond both.
func modelStep(f, toLeft, toRight, leftSlope, rightSlope float64, beyond bool) float64 {
	a := f - toLeft*leftSlope - toRight*rightSlope
	b := (toLeft+toRight)*f - toLeft*toRight*(leftSlope+rightSlope)
	c := toLeft * toRight * f
	radical := math.Sqrt(math.Abs(b*b - 4*a*c))
	if !beyond {
		radical = -radical
	}
	if b*radical > 0 {
		return (b + radical) / (2 * a)
	}
	return 2 * c / (b - radical)
}
