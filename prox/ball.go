package prox

import "fmt"

// Ball is the set ‖x‖₂ ≤ Radius. It combines exactly with any bounds that leave it a point.
type Ball struct {
	Radius float64
}

// Indicator implements [Set].
func (Ball) Indicator() {}

// Value returns 0 inside the set, up to rounding, and +Inf outside.
func (t Ball) Value(x []float64) float64 { return indicator(norm(x) <= t.Radius*(1+membership)) }

// Prox sets dst to the projection of v.
func (t Ball) Prox(dst, v []float64, _ float64) {
	if length := norm(v); length > t.Radius {
		box{}.shrink(dst, v, t.Radius/length)
	} else {
		copy(dst, v)
	}
}

// Recede implements [Receding].
func (Ball) Recede(d []float64) float64 {
	clear(d)
	return 0
}

// Check implements [Checked].
func (t Ball) Check(int) error { return checkAmount("Radius", t.Radius) }

// Within implements [Bounded].
func (t Ball) Within(lb, ub []float64) (Term, error) {
	b := box{lb, ub}
	if distance := b.distance(); distance > t.Radius*(1+membership) {
		return nil, fmt.Errorf("the ball has Radius %g, but the bounds keep the norm at %g or more", t.Radius, distance)
	}
	return &boxedBall{t, b}, nil
}

type boxedBall struct {
	ball   Ball
	bounds box
}

func (*boxedBall) Indicator() {}

func (t *boxedBall) WithoutBounds() Term { return t.ball }

func (t *boxedBall) Value(x []float64) float64 {
	return t.ball.Value(x) + indicator(t.bounds.contains(x))
}

func (t *boxedBall) Prox(dst, v []float64, _ float64) {
	t.bounds.shrink(dst, v, largestShrink(func(s float64) bool { return t.bounds.norm(v, s) <= t.ball.Radius }))
}

func (t *boxedBall) Recede(d []float64) float64 { return t.ball.Recede(d) }
