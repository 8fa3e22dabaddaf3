package prox

// This file derives the methods of a piecewise term from its pieces, in one pass each.

func weightAt(weight float64, weights []float64, i int) float64 {
	if weights != nil {
		return weights[i]
	}
	return weight
}

func sumPieces[T Piecewise](t T, x []float64) (sum float64) {
	for i, v := range x {
		piece := t.Piece(i)
		sum += piece.Value(v)
	}
	return sum
}

func proxEach[T Separable](t T, dst, v []float64, step float64) {
	for i := range v {
		dst[i] = t.ProxAt(i, v[i], step)
	}
}

func recedePieces[T Piecewise](t T, d []float64) (rate float64) {
	for i := range d {
		piece := t.Piece(i)
		if piece.Quadratic > 0 {
			d[i] = 0
		}
		rate += max(piece.Left*d[i], piece.Right*d[i])
	}
	return rate
}
