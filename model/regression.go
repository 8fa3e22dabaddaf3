package model

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/solve"
)

// Regression is penalized least squares. For a strength alpha, it minimizes
//
//	Σᵢ wᵢ·(yᵢ − xᵢᵀβ − β₀)² / (2·Σᵢ wᵢ) + alpha·Penalty(β),
//
// so alpha is scikit-learn's alpha and glmnet's lambda. Unless the options say otherwise, the method
// is [solve.Coordinate] and the tolerance is 1e-8, relative to the data.
type Regression struct {
	X       mat.Matrix // a row for each sample
	Y       []float64
	Weights []float64 // the wᵢ; nil is all ones

	Penalty   Penalty
	Intercept bool // fit β₀, which is not penalized; otherwise it is zero
	// Standardize penalizes the coefficients of the features scaled to unit variance, as glmnet
	// does by default. X stays sparse.
	Standardize bool

	// NonNegative asks for β ≥ 0. Lower and Upper bound each coefficient, with Lower ≤ 0 ≤ Upper.
	NonNegative  bool
	Lower, Upper []float64
}

// Fit solves the regression at one strength.
func (m Regression) Fit(ctx context.Context, alpha float64, o solve.Options) (*Fit, error) {
	return fitAt(ctx, m, alpha, o)
}

func fitAt(ctx context.Context, m penalized, alpha float64, o solve.Options) (*Fit, error) {
	if err := checkAmount("alpha", alpha); err != nil {
		return nil, err
	}
	path, err := fitPath(ctx, m, []float64{alpha}, o)
	if len(path) == 0 {
		return nil, err
	}
	return path[0], err
}

// Path returns a fit for each strength, and starts each solve from the one before. It is fastest
// when the strengths decrease, as those of [Regression.Alphas] do. An error ends the path, and comes
// with the fits so far. The options' limits apply to each solve.
func (m Regression) Path(ctx context.Context, alphas []float64, o solve.Options) ([]*Fit, error) {
	return fitPath(ctx, m, alphas, o)
}

func fitPath(ctx context.Context, m penalized, alphas []float64, o solve.Options) ([]*Fit, error) {
	r, err := m.load()
	if err != nil {
		return nil, err
	}
	if err := checkAlphas(alphas); err != nil {
		return nil, err
	}
	var path []*Fit
	err = r.follow(ctx, r.samples, alphas, o, func(fit *Fit) { path = append(path, fit) })
	return path, err
}

func checkAlphas(alphas []float64) error {
	if len(alphas) == 0 {
		return faultf("alphas", "is empty")
	}
	return checkAmounts("alphas", alphas, count{n: len(alphas)})
}

// A penalized model is a [Regression], a [LogisticRegression] or a [QuantileRegression].
type penalized interface {
	load() (*regression, error)
}

// regression is a checked penalized model.
type regression struct {
	loss loss
	*samples
	*layout
	bounds    box
	intercept bool
	scaling   scaling
}

func (m Regression) load() (*regression, error) { return m.loadWith(squares{}) }

func (m Regression) loadWith(l loss) (r *regression, err error) {
	r = &regression{loss: l, intercept: m.Intercept}
	r.samples, err = loadSamples(m.X, m.Y, m.Weights)
	if err != nil {
		return nil, err
	}
	if absent(m.Penalty) {
		return nil, faultf("Penalty", "is missing; give a Lasso, an ElasticNet or a GroupLasso")
	}
	r.layout, err = m.Penalty.layOut(r.features())
	if err != nil {
		return nil, err
	}
	r.bounds, err = loadBox("", m.Lower, m.Upper, m.NonNegative, r.features())
	if err != nil {
		return nil, err
	}
	for j, lower := range r.bounds.lower {
		if lower > 0 {
			return nil, faultf("Lower", "entry %d is %g, and must not be above zero", j+1, lower)
		} else if upper := r.bounds.upper[j]; upper < 0 {
			return nil, faultf("Upper", "entry %d is %g, and must not be below zero", j+1, upper)
		}
	}
	if m.Standardize {
		r.scaling = standardized
	} else if r.grouped {
		r.scaling = unscaled
	}
	return r, nil
}

// unit returns by how much the design's variables exceed the coefficients that are penalized.
func (r *regression) unit(d *design) []float64 {
	if r.scaling == balanced {
		return d.scale
	}
	return nil
}

// follow fits the given samples at each strength in turn.
func (r *regression) follow(ctx context.Context, data *samples, alphas []float64, o solve.Options, take func(*Fit)) error {
	d, err := r.loss.design(r, data)
	if err != nil {
		return err
	}
	solver, err := r.loss.solver(ctx, d, r.bounds, o)
	if err != nil {
		return err
	}
	for _, alpha := range alphas {
		if err := solver.Update(solve.Change{Terms: append(r.terms(alpha, r.unit(d)), d.terms...)}); err != nil {
			return faultf("alpha", "is %g, which overflows with these factors and features", alpha)
		}
		result, err := outcome(solver.Solve(ctx))
		if result != nil {
			take(d.fit(result, r.bounds))
		}
		if err != nil {
			return fmt.Errorf("at alpha %g: %w", alpha, err)
		}
	}
	return nil
}
