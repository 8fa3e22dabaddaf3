package prox

import "cmp"

// ElasticNet is the penalty θ(x) = Σ wᵢ·(L1·|xᵢ| + ½·L2·xᵢ²) of Zou and Hastie (2005).
type ElasticNet struct {
	L1, L2  float64
	Weights []float64 // one wᵢ for each variable, or nil for the unweighted sum
}

// Piece implements [Piecewise].
func (t ElasticNet) Piece(i int) Piece {
	w := weightAt(1, t.Weights, i)
	return Piece{Quadratic: w * t.L2, Left: -w * t.L1, Right: w * t.L1}
}

// Check implements [Checked].
func (t ElasticNet) Check(size int) error {
	return cmp.Or(checkAmount("L1", t.L1), checkAmount("L2", t.L2), checkWeights(0, t.Weights, size),
		checkProduct("L1", t.L1, 1, t.Weights), checkProduct("L2", t.L2, 1, t.Weights))
}

// Value returns θ(x).
func (t ElasticNet) Value(x []float64) float64 { return sumPieces(t, x) }

// Prox implements [Term].
func (t ElasticNet) Prox(dst, v []float64, step float64) { proxEach(t, dst, v, step) }

// ProxAt implements [Separable].
func (t ElasticNet) ProxAt(i int, v, step float64) float64 {
	piece := t.Piece(i)
	return piece.Prox(v, step)
}

// Recede implements [Receding].
func (t ElasticNet) Recede(d []float64) float64 { return recedePieces(t, d) }
