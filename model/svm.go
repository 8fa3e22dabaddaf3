package model

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

// SVM is the linear support vector machine. It minimizes
//
//	½‖β‖² + C·Σᵢ wᵢ·max(0, 1 − yᵢ·(xᵢᵀβ + β₀)),
//
// so C is that of LIBSVM and of scikit-learn's SVC.
type SVM struct {
	X         mat.Matrix // a row for each sample
	Y         []float64  // the classes, each −1 or 1
	Weights   []float64  // the wᵢ; nil is all ones
	Intercept bool       // fit β₀, which is not penalized; otherwise it is zero
	C         float64    // above zero
}

// Fit solves the problem through its dual, which has a variable for each sample and at most one row.
func (m SVM) Fit(ctx context.Context, o solve.Options) (*Fit, error) {
	data, err := m.load()
	if err != nil {
		return nil, err
	}
	// With u the dual variables times the classes, β = Xᵀu, and u minimizes ½‖Xᵀu‖² − yᵀu.
	rows, transpose := len(m.Y), fromColumns(data.columns).T().(*sparse.CSR)
	p := &solve.Problem{F: transpose, G: make([]float64, rows), LB: make([]float64, rows), UB: make([]float64, rows)}
	for i, y := range m.Y {
		limit := y * m.C * data.weights[i]
		p.G[i], p.LB[i], p.UB[i] = -y, min(limit, 0), max(limit, 0)
	}
	if m.Intercept {
		p.A = mat.NewDense(1, rows, form.Filled(rows, 1))
	}
	result, err := minimize(ctx, p, o)
	if result == nil {
		return nil, err
	}
	fit := &Fit{Coefficients: make([]float64, data.features().n)}
	transpose.MulVec(fit.Coefficients, result.X)
	if m.Intercept {
		fit.Intercept = 0 - result.Mu[0]
	}
	fit.Objective = kernels.Dot(fit.Coefficients, fit.Coefficients) / 2
	for i, score := range fit.predict(data.columns) {
		fit.Objective += m.C * data.weights[i] * max(0, 1-m.Y[i]*score)
	}
	return fit, err
}

func (m SVM) load() (*samples, error) {
	data, err := loadSamples(m.X, m.Y, m.Weights)
	if err != nil {
		return nil, err
	}
	return data, cmp.Or(data.checkClasses(), checkPositive("C", m.C))
}
