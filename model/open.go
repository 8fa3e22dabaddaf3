package model

// This file hands over the models of data fitting as their formulas state them, in the units of the
// data. Their own Fit and Solve methods use forms that are faster, but take no further constraint.

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/blockqp/blockqp/opt"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/sparse"
)

// A FitModel is a regression or a classifier that is open to more variables, constraints and costs.
type FitModel struct {
	*opt.Model
	Coefficients opt.Expr
	Intercept    opt.Expr // the constant 0 if none is fitted
	Predictions  opt.Expr // by sample
}

// Fit returns a solution of the model as a fit.
func (m *FitModel) Fit(s *opt.Solution) *Fit {
	return &Fit{Coefficients: s.Value(m.Coefficients), Intercept: s.Scalar(m.Intercept), Objective: s.Objective}
}

func newFitModel(data *samples, intercept bool, bounds ...opt.Bound) *FitModel {
	m := &FitModel{Model: opt.New()}
	m.Coefficients = m.Var("Coefficients", data.features().n, bounds...)
	if intercept {
		m.Intercept = m.Scalar("Intercept")
	}
	m.Predictions = opt.Mul(fromColumns(data.columns), m.Coefficients).Plus(m.Intercept)
	return m
}

// bounds returns the box as bounds of a variable, or none if it is everything.
func (b box) bounds() []opt.Bound {
	if !slices.ContainsFunc(b.lower, finite) && !slices.ContainsFunc(b.upper, finite) {
		return nil
	}
	return []opt.Bound{opt.Lower(b.lower), opt.Upper(b.upper)}
}

// Model returns the regression at one strength, for more constraints.
func (m Regression) Model(alpha float64) (*FitModel, error) { return openPenalized(m, alpha) }

// Model returns the regression at one strength, for more constraints.
func (m LogisticRegression) Model(alpha float64) (*FitModel, error) { return openPenalized(m, alpha) }

// Model returns the regression at one strength, for more constraints.
func (m QuantileRegression) Model(alpha float64) (*FitModel, error) { return openPenalized(m, alpha) }

func openPenalized(p penalized, alpha float64) (*FitModel, error) {
	r, err := p.load()
	if err := cmp.Or(err, checkAmount("alpha", alpha)); err != nil {
		return nil, err
	}
	m, weights := newFitModel(r.samples, r.intercept, r.bounds.bounds()...), newShares(r.weights)
	loss, err := r.loss.cost(m.Predictions, r.samples, weights)
	if err != nil {
		return nil, err
	}
	scale := slices.Repeat([]float64{1}, len(r.order))
	for j := range scale {
		if r.scaling == standardized {
			_, deviation := weights.moments(r.columns.Row(j))
			scale[j] = cmp.Or(deviation, 1)
		}
	}
	m.Minimize(loss, r.penalty(m.Coefficients, scale).Scale(alpha))
	return m, m.Err()
}

// penalty returns the layout's penalty of scale∘coefficients.
func (l *layout) penalty(coefficients opt.Expr, scale []float64) (sum opt.Convex) {
	if l.grouped {
		for _, b := range l.blocks {
			sum = sum.Plus(opt.Norm2(scaledGroup(coefficients, scale, l.order[b.lo:b.hi])).Scale(b.factor))
		}
		return sum
	}
	l1, l2 := make([]float64, len(scale)), make([]float64, len(scale))
	for j, s := range scale {
		l1[j], l2[j] = l.blocks[j].factor*l.l1Ratio*s, l.blocks[j].factor*(1-l.l1Ratio)*s*s/2
	}
	sum = opt.Term(prox.L1{Weights: l1}, coefficients)
	if l.l1Ratio < 1 {
		sum = sum.Plus(opt.Quad(sparse.Diagonal(l2), coefficients))
	}
	return sum
}

// scaledGroup returns some features' scaled coefficients. Where it can it returns a plain slice, whose
// norm needs no rows.
func scaledGroup(coefficients opt.Expr, scale []float64, features []int) opt.Expr {
	first, end := features[0], features[len(features)-1]+1
	if end-first == len(features) && slices.Min(scale[first:end]) == 1 && slices.Max(scale[first:end]) == 1 {
		return coefficients.Slice(first, end)
	}
	parts := make([]opt.Expr, len(features))
	for k, j := range features {
		parts[k] = coefficients.At(j).Scale(scale[j])
	}
	return opt.Concat(parts...)
}

func (squares) cost(predictions opt.Expr, data *samples, weights *shares) (opt.Convex, error) {
	return opt.SumSquares(opt.Times(weights.root, data.errorsOf(predictions))).Scale(0.5), nil
}

func (logistic) cost(predictions opt.Expr, data *samples, weights *shares) (opt.Convex, error) {
	return opt.Term(prox.Logistic{Weights: weights.weight}, opt.Times(data.y, predictions)), data.checkClasses()
}

func (q quantile) cost(predictions opt.Expr, data *samples, weights *shares) (opt.Convex, error) {
	return opt.Term(prox.Quantile{Level: q.level, Weights: weights.weight}, data.errorsOf(predictions)), nil
}

func (s *samples) errorsOf(predictions opt.Expr) opt.Expr { return opt.Const(s.y).Minus(predictions) }

// Model returns the problem, for more constraints.
func (m LeastSquares) Model() (*FitModel, error) {
	data, bounds, err := m.load()
	if err != nil {
		return nil, err
	}
	open := newFitModel(data, m.Intercept, bounds.bounds()...)
	mean, err := squares{}.cost(open.Predictions, data, newShares(data.weights))
	open.Minimize(mean.Scale(floats.Sum(data.weights)))
	return open, cmp.Or(err, open.Err())
}

// Model returns the problem, for more constraints.
func (m HuberRegression) Model() (*FitModel, error) {
	data, err := m.load()
	if err != nil {
		return nil, err
	}
	open := newFitModel(data, m.Intercept)
	open.Minimize(opt.Term(prox.Huber{Weights: slices.Clone(data.weights), Delta: m.Delta}, data.errorsOf(open.Predictions)))
	return open, open.Err()
}

// Model returns the problem, for more constraints.
func (m SVM) Model() (*FitModel, error) {
	data, err := m.load()
	if err != nil {
		return nil, err
	}
	open := newFitModel(data, m.Intercept)
	loss := opt.Term(prox.Hinge{Weights: slices.Clone(data.weights)}, opt.Times(m.Y, open.Predictions))
	open.Minimize(opt.SumSquares(open.Coefficients).Scale(0.5), loss.Scale(m.C))
	return open, open.Err()
}

// A SignalModel is a recovery of a signal that is open to more variables, constraints and costs.
type SignalModel struct {
	*opt.Model
	Values opt.Expr
}

func newSignalModel(size int) *SignalModel {
	m := opt.New()
	return &SignalModel{m, m.Var("Values", size)}
}

// Model returns the problem, for more constraints.
func (m BasisPursuit) Model() (*SignalModel, error) {
	columns, err := m.load()
	if err != nil {
		return nil, err
	}
	open := newSignalModel(columns.Rows)
	measured := opt.Mul(fromColumns(columns), open.Values)
	if m.Noise > 0 {
		open.Require("Noise", opt.Le(opt.Norm2(measured.Minus(opt.Const(m.B))), m.Noise))
	} else {
		open.Require("B", opt.Eq(measured, m.B))
	}
	open.Minimize(opt.Norm1(open.Values))
	return open, open.Err()
}

// Model returns the problem, for more constraints.
func (m TotalVariation) Model() (*SignalModel, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	open := newSignalModel(len(m.Y))
	jumps := opt.Mul(fromColumns(m.differences()).T(), open.Values)
	open.Minimize(opt.SumSquares(open.Values.Minus(opt.Const(m.Y))).Scale(0.5), opt.Norm1(jumps).Scale(m.Weight))
	return open, open.Err()
}
