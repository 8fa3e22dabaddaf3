package prox

// GroupL2 is the group lasso penalty θ(x) = Weight·‖x‖₂ of Yuan and Lin (2006), on one group. It
// combines exactly with any bounds.
type GroupL2 struct {
	Weight float64
}

// Value returns θ(x).
func (t GroupL2) Value(x []float64) float64 { return t.Weight * norm(x) }

// Prox implements [Term].
func (t GroupL2) Prox(dst, v []float64, step float64) {
	box{}.shrink(dst, v, softShrink(norm(v), step*t.Weight))
}

// softShrink returns the factor that shortens a vector by threshold, or to zero.
func softShrink(length, threshold float64) float64 {
	if length <= threshold {
		return 0
	}
	return (length - threshold) / length
}

// Recede implements [Receding].
func (t GroupL2) Recede(d []float64) float64 { return t.Value(d) }

// Check implements [Checked].
func (t GroupL2) Check(int) error { return checkAmount("Weight", t.Weight) }

// Within implements [Bounded].
func (t GroupL2) Within(lb, ub []float64) (Term, error) {
	b := box{lb, ub}
	return &boxedGroup{t, b, b.directions(), b.isCone()}, nil
}

type boxedGroup struct {
	group              GroupL2
	bounds, directions box
	conic              bool
}

func (t *boxedGroup) WithoutBounds() Term { return t.group }

func (t *boxedGroup) Value(x []float64) float64 {
	return t.group.Value(x) + indicator(t.bounds.contains(x))
}

// Prox solves x = clip(s·v) with s = ‖x‖/(‖x‖ + step·Weight).
func (t *boxedGroup) Prox(dst, v []float64, step float64) {
	threshold := step * t.group.Weight
	if t.conic {
		t.bounds.shrink(dst, v, softShrink(t.bounds.norm(v, 1), threshold))
		return
	}
	t.bounds.shrink(dst, v, largestShrink(func(s float64) bool {
		return threshold == 0 || (1-s)*t.bounds.norm(v, s) > s*threshold
	}))
}

func (t *boxedGroup) Recede(d []float64) float64 {
	t.directions.shrink(d, d, 1)
	return t.group.Value(d)
}
