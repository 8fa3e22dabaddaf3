package prox

import (
	"errors"
	"fmt"
)

// Cone is the second-order cone, the set x[0] ≥ ‖x[1:]‖₂. It combines exactly with any bounds that
// leave it a point.
type Cone struct{}

// Indicator implements [Set].
func (Cone) Indicator() {}

// Value returns 0 inside the set, up to rounding, and +Inf outside.
func (Cone) Value(x []float64) float64 { return indicator(norm(x[1:]) <= x[0]*(1+membership)) }

// Prox sets dst to the projection of v.
func (Cone) Prox(dst, v []float64, _ float64) {
	switch length := norm(v[1:]); {
	case length <= v[0]:
		copy(dst, v)
	case length <= -v[0]:
		clear(dst)
	default:
		dst[0] = v[0]/2 + length/2
		box{}.shrink(dst[1:], v[1:], dst[0]/length)
	}
}

// Recede implements [Receding].
func (t Cone) Recede(d []float64) float64 {
	t.Prox(d, d, 1)
	return 0
}

// Check implements [Checked].
func (Cone) Check(size int) error {
	if size < 1 {
		return errors.New("a cone needs at least one variable")
	}
	return nil
}

// Within implements [Bounded].
func (t Cone) Within(lb, ub []float64) (Term, error) {
	if err := t.Check(len(lb)); err != nil {
		return nil, err
	}
	if distance := (box{lb[1:], ub[1:]}).distance(); distance > ub[0]*(1+membership) {
		return nil, fmt.Errorf("the bounds keep the cone's first variable at most %g, but the norm of the rest at %g or more", ub[0], distance)
	}
	b := box{lb, ub}
	return &boxedCone{b, b.directions()}, nil
}

type boxedCone struct{ bounds, directions box }

func (*boxedCone) Indicator() {}

func (*boxedCone) WithoutBounds() Term { return Cone{} }

func (t *boxedCone) Value(x []float64) float64 {
	return Cone{}.Value(x) + indicator(t.bounds.contains(x))
}

func (t *boxedCone) Prox(dst, v []float64, _ float64) { projectOnBoxedCone(dst, v, t.bounds) }

func (t *boxedCone) Recede(d []float64) float64 {
	projectOnBoxedCone(d, d, t.directions)
	return 0
}

// projectOnBoxedCone allows dst to be v. The cone's multiplier shrinks v[1:] by s and raises v[0]
// by ‖x[1:]‖·(1 − s)/s, and the least one that reaches the cone is the right one.
func projectOnBoxedCone(dst, v []float64, b box) {
	rest := box{b.lb[1:], b.ub[1:]}
	rest.shrink(dst[1:], v[1:], largestShrink(func(s float64) bool {
		length := rest.norm(v[1:], s)
		return length <= b.clip(0, v[0]+length*(1-s)/s)
	}))
	dst[0] = b.clip(0, max(v[0], norm(dst[1:])))
}
