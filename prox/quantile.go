package prox

// Quantile is the loss of quantile regression (Koenker and Bassett, 1978),
// θ(x) = Σ wᵢ·max(τ·xᵢ, (τ − 1)·xᵢ).
type Quantile struct {
	Level   float64   // τ, between 0 and 1
	Weight  float64   // every wᵢ
	Weights []float64 // one wᵢ for each variable, in place of Weight
}

// Piece implements [Piecewise].
func (t Quantile) Piece(i int) Piece {
	w := weightAt(t.Weight, t.Weights, i)
	return Piece{Left: w * (t.Level - 1), Right: w * t.Level}
}

// Check implements [Checked].
func (t Quantile) Check(size int) error {
	if err := checkFraction("Level", t.Level); err != nil {
		return err
	}
	return checkWeights(t.Weight, t.Weights, size)
}

// Value returns θ(x).
func (t Quantile) Value(x []float64) float64 { return sumPieces(t, x) }

// Prox implements [Term].
func (t Quantile) Prox(dst, v []float64, step float64) { proxEach(t, dst, v, step) }

// ProxAt implements [Separable].
func (t Quantile) ProxAt(i int, v, step float64) float64 {
	piece := t.Piece(i)
	return piece.Prox(v, step)
}

// Recede implements [Receding].
func (t Quantile) Recede(d []float64) float64 { return recedePieces(t, d) }
