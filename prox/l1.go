package prox

// L1 is the lasso penalty θ(x) = Σ wᵢ·|xᵢ|.
type L1 struct {
	Weight  float64   // every wᵢ
	Weights []float64 // one wᵢ for each variable, in place of Weight
}

// Piece implements [Piecewise].
func (t L1) Piece(i int) Piece {
	w := weightAt(t.Weight, t.Weights, i)
	return Piece{Left: -w, Right: w}
}

// Check implements [Checked].
func (t L1) Check(size int) error { return checkWeights(t.Weight, t.Weights, size) }

// Value returns θ(x).
func (t L1) Value(x []float64) float64 { return sumPieces(t, x) }

// Prox implements [Term].
func (t L1) Prox(dst, v []float64, step float64) { proxEach(t, dst, v, step) }

// ProxAt implements [Separable].
func (t L1) ProxAt(i int, v, step float64) float64 {
	piece := t.Piece(i)
	return piece.Prox(v, step)
}

// Recede implements [Receding].
func (t L1) Recede(d []float64) float64 { return recedePieces(t, d) }
