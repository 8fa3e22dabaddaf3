package prox

import (
	"cmp"
	"fmt"
	"math"
)

// Huber is the robust loss θ(x) = Σ wᵢ·h(xᵢ) of Huber (1964), where h(x) is ½x² for |x| ≤ Delta
// and Delta·(|x| − ½·Delta) beyond.
type Huber struct {
	Weight  float64   // every wᵢ
	Delta   float64   // above zero
	Weights []float64 // one wᵢ for each variable, in place of Weight
}

// Piece implements [Piecewise].
func (t Huber) Piece(i int) Piece {
	w := weightAt(t.Weight, t.Weights, i)
	if math.IsInf(1/w, 0) {
		return Piece{}
	}
	return Piece{Left: -w * t.Delta, Right: w * t.Delta, Smoothing: 1 / w}
}

// Check implements [Checked].
func (t Huber) Check(size int) error {
	if !isAmount(t.Delta) || t.Delta == 0 {
		return fmt.Errorf("field Delta is %g, and must be finite and above zero", t.Delta)
	}
	return cmp.Or(checkWeights(t.Weight, t.Weights, size), checkProduct("Delta", t.Delta, t.Weight, t.Weights))
}

// Value returns θ(x).
func (t Huber) Value(x []float64) float64 { return sumPieces(t, x) }

// Prox implements [Term].
func (t Huber) Prox(dst, v []float64, step float64) { proxEach(t, dst, v, step) }

// ProxAt implements [Separable].
func (t Huber) ProxAt(i int, v, step float64) float64 {
	piece := t.Piece(i)
	return piece.Prox(v, step)
}

// Recede implements [Receding].
func (t Huber) Recede(d []float64) float64 { return recedePieces(t, d) }
