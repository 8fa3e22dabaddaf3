package model

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
	"github.com/blockqp/blockqp/solve"
)

// Portfolio is Markowitz's problem with a factor model of risk. Over weights x that add up to 1, it
// maximizes
//
//	Returnsᵀx − ½·RiskAversion·xᵀΣx,  Σ = Exposures·FactorCovariance·Exposuresᵀ + diag(SpecificVariance),
//
// and never forms Σ.
type Portfolio struct {
	Returns          []float64  // expected, by asset; nil asks for the least variance
	Exposures        mat.Matrix // a row for each asset, and a column for each factor
	FactorCovariance mat.Matrix // nil is the identity
	SpecificVariance []float64  // by asset; nil is zero
	RiskAversion     float64    // above zero

	// LongOnly asks for x ≥ 0. Lower and Upper bound each weight.
	LongOnly     bool
	Lower, Upper []float64
}

// An Allocation is a portfolio's answer.
type Allocation struct {
	Weights   []float64 // by asset
	Exposures []float64 // the portfolio's own, by factor
	Return    float64   // expected
	Risk      float64   // the standard deviation of the return
	Objective float64   // the maximum of the model's formula
}

// Solve solves the problem.
func (m Portfolio) Solve(ctx context.Context, o solve.Options) (*Allocation, error) {
	exposures, covariance, bounds, err := m.load()
	if err != nil {
		return nil, err
	}
	result, err := minimize(ctx, m.problem(exposures, covariance, bounds), o)
	if result == nil {
		return nil, err
	}
	assets, factors := exposures.Cols, exposures.Rows
	a := &Allocation{Weights: result.X[:assets:assets], Exposures: make([]float64, factors)}
	exposures.Pattern.MulRows(a.Exposures, exposures.Val, a.Weights, 0, factors)
	variance := 0.0
	for k, exposure := range a.Exposures {
		variance += exposure * covariance.Pattern.RowDot(k, covariance.Val, a.Exposures)
	}
	for i, weight := range a.Weights {
		variance += entryOr(m.SpecificVariance, i, 0) * weight * weight
		a.Return += entryOr(m.Returns, i, 0) * weight
	}
	a.Risk, a.Objective = math.Sqrt(max(variance, 0)), a.Return-m.RiskAversion*variance/2
	return a, err
}

func (m Portfolio) load() (exposures, covariance *csr.Matrix, bounds box, err error) {
	exposures, err = loadColumns("Exposures", m.Exposures)
	if err != nil {
		return nil, nil, bounds, err
	}
	assets, factors := count{exposures.Cols, "asset"}, count{exposures.Rows, "factor"}
	if absent(m.FactorCovariance) {
		identity := newAssembler(factors.n, factors.n)
		identity.identity(0, factors.n, 1)
		covariance = identity.columns()
	} else {
		covariance, err = loadSemidefinite("FactorCovariance", m.FactorCovariance, factors)
	}
	if m.Returns != nil {
		err = cmp.Or(err, checkVector("Returns", m.Returns, assets))
	}
	bounds, boundsErr := loadBox("", m.Lower, m.Upper, m.LongOnly, assets)
	return exposures, covariance, bounds, cmp.Or(err, boundsErr, checkAmounts("SpecificVariance", m.SpecificVariance, assets),
		checkPositive("RiskAversion", m.RiskAversion), checkSize("Exposures", float64(len(exposures.Idx))+float64(assets.n)+float64(factors.n)))
}

// problem has the weights and then the exposures as variables, and the budget as its first row.
func (m Portfolio) problem(exposures, covariance *csr.Matrix, bounds box) *solve.Problem {
	assets, factors, byAsset := exposures.Cols, exposures.Rows, exposures.Transpose(nil)
	// Variances of returns are tiny numbers, to which an absolute tolerance would mean little. So
	// the objective is measured in units of the variance that an even portfolio has from each source.
	typical := kernels.MaxAbs(m.SpecificVariance) / float64(assets)
	for k := range factors {
		_, values := exposures.Row(k)
		typical += covariance.At(k, k) * kernels.Dot(values, values) / float64(assets) / float64(assets)
	}
	scale := 1 / form.PowerOfTwo(cmp.Or(max(m.RiskAversion*typical, kernels.MaxAbs(m.Returns)), 1))

	h, a := newAssembler(assets+factors, assets+len(covariance.Idx)), newAssembler(1+factors, assets+len(exposures.Idx)+factors)
	p := &solve.Problem{G: make([]float64, assets+factors), B: make([]float64, 1+factors),
		LB: slices.Concat(bounds.lower, form.Filled(factors, math.Inf(-1))),
		UB: slices.Concat(bounds.upper, form.Filled(factors, math.Inf(1)))}
	for i := range assets {
		h.identity(i, 1, scale*m.RiskAversion*entryOr(m.SpecificVariance, i, 0))
		a.put(0, 1)
		a.putColumn(1, 1, byAsset, i)
		a.endColumn()
		p.G[i] = -scale * entryOr(m.Returns, i, 0)
	}
	h.block(assets, scale*m.RiskAversion, covariance)
	a.identity(1, factors, -1)
	p.H, p.A, p.B[0] = h.matrix(), a.matrix(), 1
	return p
}
