package model

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/kernels"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

// HuberRegression minimizes Σᵢ wᵢ·h(yᵢ − xᵢᵀβ − β₀), where h is the loss [prox.Huber]: half the
// square up to Delta, and linear beyond, so that outliers pull no harder than an error of Delta.
type HuberRegression struct {
	X         mat.Matrix // a row for each sample
	Y         []float64
	Weights   []float64 // the wᵢ; nil is all ones
	Intercept bool      // fit β₀; otherwise it is zero
	Delta     float64   // in the units of Y, above zero
}

// Fit solves the problem.
func (m HuberRegression) Fit(ctx context.Context, o solve.Options) (*Fit, error) {
	data, err := m.load()
	if err != nil {
		return nil, err
	}
	// The variables are β, β₀ and the errors r, with Xβ + β₀ + r = y.
	rows, features := len(m.Y), data.features().n
	a := newAssembler(rows, len(data.columns.Idx)+2*rows)
	a.block(0, 1, data.columns)
	first := features
	if m.Intercept {
		for i := range rows {
			a.put(i, 1)
		}
		a.endColumn()
		first++
	}
	a.identity(0, rows, 1)
	loss := prox.Huber{Weights: data.weights, Delta: m.Delta}
	result, err := minimize(ctx, &solve.Problem{A: a.matrix(), B: m.Y, Terms: []solve.Term{{Func: loss, Offset: first}}}, o)
	if result == nil {
		return nil, err
	}
	fit := &Fit{Coefficients: slices.Clone(result.X[:features])}
	if m.Intercept {
		fit.Intercept = result.X[features]
	}
	errors := fit.predict(data.columns)
	kernels.Axpy(-1, m.Y, errors)
	fit.Objective = loss.Value(errors)
	return fit, err
}

func (m HuberRegression) load() (*samples, error) {
	data, err := loadSamples(m.X, m.Y, m.Weights)
	return data, cmp.Or(err, checkPositive("Delta", m.Delta))
}
