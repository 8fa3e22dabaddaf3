package model

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/solve"
)

// LeastSquares minimizes ½Σᵢ wᵢ·(yᵢ − xᵢᵀβ − β₀)² within bounds on β. Its default tolerance is that
// of [Regression].
type LeastSquares struct {
	X         mat.Matrix // a row for each sample
	Y         []float64
	Weights   []float64 // the wᵢ; nil is all ones
	Intercept bool      // fit β₀, which has no bounds; otherwise it is zero

	// NonNegative asks for β ≥ 0. Lower and Upper bound each coefficient.
	NonNegative  bool
	Lower, Upper []float64
}

// Fit solves the problem.
func (m LeastSquares) Fit(ctx context.Context, o solve.Options) (*Fit, error) {
	data, bounds, err := m.load()
	if err != nil {
		return nil, err
	}
	fit, err := newDesign(data, upTo[int](data.features().n), m.Intercept, balanced).solve(ctx, bounds, o)
	if fit != nil {
		fit.Objective = 0
		for i, prediction := range fit.predict(data.columns) {
			fit.Objective += data.weights[i] * (m.Y[i] - prediction) * (m.Y[i] - prediction) / 2
		}
	}
	return fit, err
}

func (m LeastSquares) load() (*samples, box, error) {
	data, err := loadSamples(m.X, m.Y, m.Weights)
	if err != nil {
		return nil, box{}, err
	}
	bounds, err := loadBox("", m.Lower, m.Upper, m.NonNegative, data.features())
	return data, bounds, err
}
