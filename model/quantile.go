package model

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

// QuantileRegression fits the quantile τ of Y given X. For a strength alpha, it minimizes
//
//	Σᵢ wᵢ·max(τ·rᵢ, (τ − 1)·rᵢ) / Σᵢ wᵢ + alpha·Penalty(β),  with rᵢ = yᵢ − xᵢᵀβ − β₀,
//
// so alpha is that of scikit-learn's QuantileRegressor. The minimizer need not be unique.
type QuantileRegression struct {
	Level float64 // τ, strictly between 0 and 1; 0.5 fits the median

	// The other fields are those of [Regression].
	X       mat.Matrix
	Y       []float64
	Weights []float64

	Penalty     Penalty
	Intercept   bool
	Standardize bool

	NonNegative  bool
	Lower, Upper []float64
}

// Fit solves the regression at one strength.
func (m QuantileRegression) Fit(ctx context.Context, alpha float64, o solve.Options) (*Fit, error) {
	return fitAt(ctx, m, alpha, o)
}

// Path returns a fit for each strength, as [Regression.Path] does.
func (m QuantileRegression) Path(ctx context.Context, alphas []float64, o solve.Options) ([]*Fit, error) {
	return fitPath(ctx, m, alphas, o)
}

// Alphas returns count strengths for a path, as [Regression.Alphas] does. Where values of Y
// tie, a strength below the first may also make every penalized coefficient zero.
func (m QuantileRegression) Alphas(ctx context.Context, count int, ratio float64, o solve.Options) ([]float64, error) {
	return listAlphas(ctx, m, count, ratio, o)
}

// CrossValidate is as [Regression.CrossValidate]. The error is the loss.
func (m QuantileRegression) CrossValidate(ctx context.Context, alphas []float64, folds []int, o solve.Options) (*Validation, error) {
	return crossValidate(ctx, m, alphas, folds, o)
}

func (m QuantileRegression) load() (*regression, error) {
	if !(0 < m.Level && m.Level < 1) {
		return nil, faultf("Level", "is %g, and must lie strictly between 0 and 1", m.Level)
	}
	return Regression{X: m.X, Y: m.Y, Weights: m.Weights, Penalty: m.Penalty, Intercept: m.Intercept, Standardize: m.Standardize,
		NonNegative: m.NonNegative, Lower: m.Lower, Upper: m.Upper}.loadWith(quantile{m.Level})
}

// quantileMargin stays clear of the strength at which zero is only one minimizer among many.
const quantileMargin = 1.001

// The variables of a quantile regression are those of its design, and then the errors r, with Fz + r = y.
type quantile struct{ level float64 }

func (q quantile) design(r *regression, data *samples) (*design, error) {
	d := newRowDesign(r, data, func(int) float64 { return 1 })
	d.terms = []solve.Term{{Func: prox.Quantile{Level: q.level, Weights: d.shares}, Offset: d.f.Rows}}
	if d.intercept {
		d.meanY = weightedMedian(data.y, d.shares) // a mean would follow the outliers
	}
	for i, y := range data.y {
		if d.shares[i] > 0 {
			d.y[i] = y - d.meanY
		}
	}
	return d, nil
}

func weightedMedian(y, shares []float64) float64 {
	sorted, weights := slices.Clone(y), slices.Clone(shares)
	stat.SortWeighted(sorted, weights)
	return stat.Quantile(0.5, stat.Empirical, sorted, weights)
}

func (quantile) solver(_ context.Context, d *design, bounds box, o solve.Options) (*solve.Solver, error) {
	if o.Tolerance == nil {
		spread := 0.0
		for i, y := range d.y {
			spread += d.shares[i] * math.Abs(y)
		}
		o.Tolerance = &solve.Tolerance{Abs: defaultAbsolute * min(1, cmp.Or(spread, 1)), Rel: defaultRelative}
	}
	a := newAssembler(len(d.y), len(d.f.Idx)+len(d.y))
	a.block(0, 1, d.f)
	a.identity(0, len(d.y), 1)
	p := &solve.Problem{A: a.matrix(), B: d.y, Terms: d.terms}
	p.LB, p.UB = d.bounds(bounds, d.f.Rows+len(d.y))
	return newSolver(p, o)
}

func (quantile) nullResidual(ctx context.Context, r *regression, d *design, o solve.Options) ([]float64, error) {
	result, err := r.solveNull(ctx, d, o)
	if err != nil {
		return nil, err
	}
	return floats.ScaleTo(result.Mu, quantileMargin, result.Mu), nil
}

func (q quantile) heldOut(y, prediction float64) float64 {
	return max(q.level*(y-prediction), (q.level-1)*(y-prediction))
}
