package model

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

// LogisticRegression is penalized logistic regression. For a strength alpha, it minimizes
//
//	Σᵢ wᵢ·log(1 + exp(−yᵢ·(xᵢᵀβ + β₀))) / Σᵢ wᵢ + alpha·Penalty(β),
//
// so alpha is glmnet's lambda, and 1/(C·Σᵢ wᵢ) for scikit-learn's C. A fit predicts the log-odds of
// the class 1. Unless the options say otherwise, the method is [solve.Coordinate] and the tolerance
// is 1e-8, relative to the data.
//
// The fields are those of [Regression], but Y holds the classes, each −1 or 1.
type LogisticRegression Regression

// Fit solves the regression at one strength.
func (m LogisticRegression) Fit(ctx context.Context, alpha float64, o solve.Options) (*Fit, error) {
	return fitAt(ctx, m, alpha, o)
}

// Path returns a fit for each strength, as [Regression.Path] does.
func (m LogisticRegression) Path(ctx context.Context, alphas []float64, o solve.Options) ([]*Fit, error) {
	return fitPath(ctx, m, alphas, o)
}

// Alphas returns count strengths for a path, as [Regression.Alphas] does.
func (m LogisticRegression) Alphas(ctx context.Context, count int, ratio float64, o solve.Options) ([]float64, error) {
	return listAlphas(ctx, m, count, ratio, o)
}

// CrossValidate is as [Regression.CrossValidate]. The error is the deviance, twice the loss.
func (m LogisticRegression) CrossValidate(ctx context.Context, alphas []float64, folds []int, o solve.Options) (*Validation, error) {
	return crossValidate(ctx, m, alphas, folds, o)
}

func (m LogisticRegression) load() (*regression, error) { return Regression(m).loadWith(logistic{}) }

// logisticMargin covers the error that the tolerance leaves in the slopes.
const logisticMargin = 1 + 1e-6

type logistic struct{}

func (logistic) design(r *regression, data *samples) (*design, error) {
	if err := data.checkClasses(); err != nil {
		return nil, err
	}
	return newRowDesign(r, data, func(i int) float64 { return data.y[i] }), nil
}

func (logistic) solver(_ context.Context, d *design, bounds box, o solve.Options) (*solve.Solver, error) {
	if o.Tolerance == nil {
		o.Tolerance = &solve.Tolerance{Abs: defaultAbsolute, Rel: defaultRelative}
	}
	p := &solve.Problem{K: fromColumns(d.f), RowTerms: []solve.Term{{Func: prox.Logistic{Weights: d.shares}}}}
	p.LB, p.UB = d.bounds(bounds, d.f.Rows)
	return newSolver(p, preferCoordinate(o))
}

func (logistic) nullResidual(ctx context.Context, r *regression, d *design, o solve.Options) ([]float64, error) {
	result, err := r.solveNull(ctx, d, o)
	if err != nil {
		return nil, err
	}
	return floats.ScaleTo(result.V, -logisticMargin, result.V), nil
}

func (logistic) heldOut(y, prediction float64) float64 {
	return prox.Logistic{Weight: 2}.ValueAt(0, y*prediction)
}
