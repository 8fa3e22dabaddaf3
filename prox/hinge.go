package prox

// Hinge is the loss of a support vector machine, θ(x) = Σ wᵢ·max(0, 1 − xᵢ).
type Hinge struct {
	Weight  float64   // every wᵢ
	Weights []float64 // one wᵢ for each variable, in place of Weight
}

// Piece implements [Piecewise].
func (t Hinge) Piece(i int) Piece {
	return Piece{Kink: 1, Left: -weightAt(t.Weight, t.Weights, i)}
}

// Check implements [Checked].
func (t Hinge) Check(size int) error { return checkWeights(t.Weight, t.Weights, size) }

// Value returns θ(x).
func (t Hinge) Value(x []float64) float64 { return sumPieces(t, x) }

// Prox implements [Term].
func (t Hinge) Prox(dst, v []float64, step float64) { proxEach(t, dst, v, step) }

// ProxAt implements [Separable].
func (t Hinge) ProxAt(i int, v, step float64) float64 {
	piece := t.Piece(i)
	return piece.Prox(v, step)
}

// Recede implements [Receding].
func (t Hinge) Recede(d []float64) float64 { return recedePieces(t, d) }
