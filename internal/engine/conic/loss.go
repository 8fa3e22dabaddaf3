package conic

// This file holds the smooth losses. They add their curvature to the diagonal of the system, and
// shorten a step along which their quadratic model fails.

import (
	"math"

	"github.com/blockqp/blockqp/prox"
)

// A loss is cost·θᵢ(scale·x) for one variable x of the program.
type loss struct {
	variable    int
	term        prox.Smooth
	i           int
	cost, scale float64
}

func (l *loss) value(x float64) float64 { return l.cost * l.term.ValueAt(l.i, l.scale*x) }

func (l *loss) derivatives(x float64) (slope, curvature float64) {
	slope, curvature = l.term.Derivatives(l.i, l.scale*x)
	return l.cost * l.scale * slope, l.cost * l.scale * l.scale * curvature
}

// lossesFollowModel reports whether the losses rise above their tangents by no more than a step of
// this length gains. Without cones, that is Armijo's rule for Newton's method.
func (t *path) lossesFollowModel(from, to []float64, length float64) bool {
	const modelShare, barrierShare, rounding = 0.9, 0.5, 1e-14
	var rise, model, size float64
	for k := range t.losses {
		l := &t.losses[k]
		x, change := from[l.variable], to[l.variable]-from[l.variable]
		slope, curvature := l.derivatives(x)
		before, after := l.value(x), l.value(x+change)
		rise, model, size = rise+after-before-slope*change, model+curvature*change*change, size+math.Abs(before)
	}
	return rise <= modelShare*model/length+barrierShare*length*(t.complementarity+t.kappa)+rounding*size
}
