package model

// This file holds what tells one penalized regression from another, and the case of least squares.

import (
	"context"
	"slices"

	"github.com/blockqp/blockqp/opt"
	"github.com/blockqp/blockqp/solve"
)

// A loss measures a regression's errors.
type loss interface {
	// design prepares the given samples for the solver.
	design(r *regression, data *samples) (*design, error)
	// solver returns one for the design, without the penalty.
	solver(ctx context.Context, d *design, bounds box, o solve.Options) (*solve.Solver, error)
	// nullResidual returns minus the loss's slope on each row of the design, when only the
	// coefficients without a penalty are fitted. It errs on the large side.
	nullResidual(ctx context.Context, r *regression, d *design, o solve.Options) ([]float64, error)
	// cost returns the mean loss of the predictions, for a model of package opt.
	cost(predictions opt.Expr, data *samples, weights *shares) (opt.Convex, error)
	// heldOut returns the error of a prediction, as cross-validation counts it.
	heldOut(y, prediction float64) float64
}

type squares struct{}

func (squares) design(r *regression, data *samples) (*design, error) {
	return newDesign(data, r.order, r.intercept, r.scaling), nil
}

func (squares) solver(ctx context.Context, d *design, bounds box, o solve.Options) (*solve.Solver, error) {
	return d.solver(ctx, bounds, preferCoordinate(o))
}

// preferCoordinate picks the method that gains most from the starts along a path.
func preferCoordinate(o solve.Options) solve.Options {
	if o.Method == solve.Auto {
		o.Method = solve.Coordinate
	}
	return o
}

func (squares) nullResidual(ctx context.Context, r *regression, d *design, o solve.Options) ([]float64, error) {
	if !slices.ContainsFunc(r.blocks, func(b block) bool { return b.factor == 0 }) {
		return d.y, nil
	}
	fit, err := d.solve(ctx, r.nullBounds(), o)
	if err != nil {
		return nil, err
	}
	residual := fit.predict(r.columns)
	for i, root := range newShares(r.weights).root {
		residual[i] = root * (r.y[i] - residual[i])
	}
	return residual, nil
}

func (squares) heldOut(y, prediction float64) float64 { return (y - prediction) * (y - prediction) }
