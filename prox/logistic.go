package prox

import "math"

// Logistic is the loss of logistic regression, θ(x) = Σ wᵢ·log(1 + exp(−xᵢ)).
type Logistic struct {
	Weight  float64   // every wᵢ
	Weights []float64 // one wᵢ for each variable, in place of Weight
}

// Check implements [Checked].
func (t Logistic) Check(size int) error { return checkWeights(t.Weight, t.Weights, size) }

// Value returns θ(x).
func (t Logistic) Value(x []float64) (sum float64) {
	for i, v := range x {
		sum += t.ValueAt(i, v)
	}
	return sum
}

// ValueAt implements [Smooth].
func (t Logistic) ValueAt(i int, x float64) float64 {
	return weightAt(t.Weight, t.Weights, i) * (max(-x, 0) + math.Log1p(math.Exp(-math.Abs(x))))
}

// Derivatives implements [Smooth].
func (t Logistic) Derivatives(i int, x float64) (first, second float64) {
	w, odds := weightAt(t.Weight, t.Weights, i), math.Exp(-math.Abs(x))
	larger := 1 / (1 + odds)
	smaller := odds * larger
	if x < 0 {
		return -w * larger, w * smaller * larger
	}
	return -w * smaller, w * smaller * larger
}

// Slopes implements [Smooth].
func (t Logistic) Slopes(i int) (left, right float64) { return -weightAt(t.Weight, t.Weights, i), 0 }

// ConjugateAt implements [Smooth]. It is wᵢ·(p·log p + (1 − p)·log(1 − p)), with p = −slope/wᵢ.
func (t Logistic) ConjugateAt(i int, slope float64) float64 {
	w := weightAt(t.Weight, t.Weights, i)
	if slope < -w || slope > 0 {
		return math.Inf(1)
	}
	p := min(-slope, w+slope) / w
	if w == 0 || p == 0 {
		return 0
	}
	return w * (p*math.Log(p) + (1-p)*math.Log1p(-p))
}

// Prox implements [Term].
func (t Logistic) Prox(dst, v []float64, step float64) { proxEach(t, dst, v, step) }

// ProxAt implements [Separable].
func (t Logistic) ProxAt(i int, v, step float64) float64 {
	c := min(step*weightAt(t.Weight, t.Weights, i), math.MaxFloat64)
	if v < -c/2 {
		return -logisticRoot(-v-c, c) // since log(1 + exp(−x)) = log(1 + exp(x)) − x
	}
	return logisticRoot(v, c)
}

// logisticRoot solves x − v = c/(1 + exp(x)), given that x ≥ 0. The difference of the two sides is
// concave there, so Newton's method rises to the root from any point below it.
func logisticRoot(v, c float64) float64 {
	x := max(v, 0)
	if c > 2 {
		// The root is at most max(v + 1, log c), which the equation turns into a close lower bound.
		if odds := c/max(1, math.Log(c)-v) - 1; odds > 1 {
			x = max(x, math.Log(odds))
		}
	}
	for range mostRootSteps {
		odds := math.Exp(-x)
		slope := c * (odds / (1 + odds))
		step := (v - x + slope) / (1 + slope/(1+odds))
		x += step
		if !(step > quadraticStep) {
			break
		}
	}
	return x
}

// Recede implements [Receding].
func (t Logistic) Recede(d []float64) float64 { return Hinge(t).Recede(d) }
