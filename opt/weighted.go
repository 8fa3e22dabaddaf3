package opt

// This file multiplies terms by weights. A term of package prox keeps its type, and with it its fast
// methods and its place in files.

import (
	"gonum.org/v1/gonum/floats"

	"github.com/blockqp/blockqp/prox"
)

// weighted returns w times a term, for w ≥ 0. A set stays as it is.
func weighted(term prox.Term, w float64) prox.Term {
	if _, set := term.(prox.Set); set || w == 1 {
		return term
	}
	if w == 0 {
		return prox.Zero{}
	}
	switch t := term.(type) {
	case prox.Zero:
		return t
	case prox.L1:
		return prox.L1{Weight: w * t.Weight, Weights: scaled(w, t.Weights)}
	case prox.ElasticNet:
		return prox.ElasticNet{L1: w * t.L1, L2: w * t.L2, Weights: t.Weights}
	case prox.Hinge:
		return prox.Hinge{Weight: w * t.Weight, Weights: scaled(w, t.Weights)}
	case prox.Huber:
		return prox.Huber{Weight: w * t.Weight, Weights: scaled(w, t.Weights), Delta: t.Delta}
	case prox.Logistic:
		return prox.Logistic{Weight: w * t.Weight, Weights: scaled(w, t.Weights)}
	case prox.Quantile:
		return prox.Quantile{Weight: w * t.Weight, Weights: scaled(w, t.Weights), Level: t.Level}
	case prox.GroupL2:
		return prox.GroupL2{Weight: w * t.Weight}
	case prox.Piecewise:
		return multiplePieces{multiple{t, w}, t}
	}
	return multiple{term, w}
}

func scaled(w float64, values []float64) []float64 {
	if values == nil {
		return nil
	}
	return floats.ScaleTo(make([]float64, len(values)), w, values)
}

// A multiple is a positive weight times a term.
type multiple struct {
	term prox.Term
	w    float64
}

func (t multiple) Value(x []float64) float64           { return t.w * t.term.Value(x) }
func (t multiple) Prox(dst, v []float64, step float64) { t.term.Prox(dst, v, t.w*step) }

type multiplePieces struct {
	multiple
	pieces prox.Piecewise
}

func (t multiplePieces) ProxAt(i int, v, step float64) float64 {
	return t.pieces.ProxAt(i, v, t.w*step)
}

func (t multiplePieces) Piece(i int) prox.Piece {
	p := t.pieces.Piece(i)
	return prox.Piece{Quadratic: t.w * p.Quadratic, Kink: p.Kink, Left: t.w * p.Left, Right: t.w * p.Right, Smoothing: p.Smoothing / t.w}
}
