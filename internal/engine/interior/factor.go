package interior

// This file regularizes and factors the Newton system, and says how exactly it must be solved.

import (
	"context"

	"github.com/blockqp/blockqp/internal/linalg/vec"
	"github.com/blockqp/blockqp/internal/problem/judge"
)

const (
	// The factor is regularized by a share of the iterate's own scale, within these limits. More
	// keeps the pivots sound; less saves refinement.
	startRegularization = 1e-9
	leastRegularization = 1e-15
	mostRegularization  = 1e-5
	// Once a pivot has failed, each row also gets a share of its own diagonal, within these limits.
	leastRelative, mostRelative = 1e-15, 1e-12
	// pivotRaise multiplies the regularization when a pivot has failed.
	pivotRaise = 30
	// proximalShare is the part of the regularization that refinement leaves in, as proximal terms.
	proximalShare = 1e-6
	// inexactness is the share of the present residuals that the error of a solve may add.
	inexactness = 0.05
)

// factorize factors the system at the iterate, with more regularization if pivots fail.
func (t *path) factorize(ctx context.Context) error {
	for {
		t.Pool.Range(t.rows, t.diagonalPass)
		t.addRelativeRegularization()
		outcome, err := t.system.Factorize(ctx, t.factorDiagonal[:t.N], t.factorDiagonal[t.N:], 0)
		if err != nil || outcome.Failed == 0 || t.regularization >= mostRegularization {
			return err
		}
		t.raiseRegularization()
	}
}

// raiseRegularization follows a failed pivot. The usual cause is the rounding of a row's large terms, which
// the relative regularization covers without holding back the other rows and the variables.
func (t *path) raiseRegularization() {
	if t.M.Rows > 0 && len(t.inequalities) > 0 && t.relativeRegularization < mostRelative {
		t.relativeRegularization = max(leastRelative, pivotRaise*t.relativeRegularization)
		return
	}
	t.regularization *= pivotRaise
	t.regularizationFloor = t.regularization
}

// addRelativeRegularization adds to each row a share of what eliminating the variables would give it.
func (t *path) addRelativeRegularization() {
	if t.relativeRegularization == 0 {
		return
	}
	weights := t.trial.step[:t.N] // free until the predictor
	for j := range weights {
		diagonal := t.factorDiagonal[j]
		if !t.H.IsZero() {
			diagonal += t.H.ByRows().At(j, j)
		}
		weights[j] = t.relativeRegularization / diagonal
	}
	t.M.AddRowSquares(t.factorDiagonal[t.N:], weights)
}

// setDiagonal sets two diagonals. That of the system to solve has the proximal terms, centred on the
// iterate. That of the factor has the static regularization, which iterative refinement takes out.
func (t *path) setDiagonal(lo, hi int) {
	exact, regularized := t.refiner.Diagonal, t.factorDiagonal
	onX, onY := t.regularization*t.dualToPrimal, t.regularization/t.dualToPrimal
	for j := lo; j < min(hi, t.N); j++ {
		d := t.barrierHessian[j]
		if t.slopeOf != nil {
			d += t.termCurvature(j)
		}
		exact[j], regularized[j] = d+proximalShare*onX, d+onX
	}
	for c := max(lo, t.N); c < hi; c++ {
		d := t.inverseHessian[c-t.N]
		exact[c], regularized[c] = -d-proximalShare*onY, d+onY
	}
}

// termCurvature returns what variable j's piece adds to the diagonal, once its slope is eliminated.
func (t *path) termCurvature(j int) float64 {
	p := t.Theta.Piece(j)
	if c := t.slopeOf[j]; c > 0 {
		return p.Quadratic + 1/(t.barrierHessian[c]+p.Smoothing)
	}
	return p.Quadratic
}

// setRefinementTolerances says how exactly the systems of this iteration must be solved: well enough
// to keep most of a step's progress, in the residuals and in their effect on the gap.
func (t *path) setRefinementTolerances(tolerance judge.Tolerance) {
	const tiny, rounding = 1e-100, 1e-16
	goal := func(residual, scale, weightInGap float64) float64 {
		return inexactness*max(residual, min(tolerance.At(scale), t.complementarity/(weightInGap+tiny))) + rounding*scale + tiny
	}
	dualWeight := 1 / goal(t.dual, t.gradientSize, t.xSum)
	vec.Fill(t.Pool, t.refiner.Weight[:t.N], dualWeight)
	vec.Fill(t.Pool, t.refiner.Weight[t.rows:], dualWeight)
	vec.Fill(t.Pool, t.refiner.Weight[t.N:t.rows], 1/goal(t.primal, t.xLargest/10, t.ySum))
	t.smallComplementarity = tolerance.At(t.objectiveSize) / 100
}

// adaptRegularization follows the iterate's scale, and lowers the regularization after many refinements.
func (t *path) adaptRegularization() {
	const easyRefinements = 2
	const smallest = 1e-6 // keeps a zero solution or zero multipliers from deciding the ratio
	t.dualToPrimal = max(t.gradientSize, t.yLargest, smallest) / max(t.xLargest, smallest)
	if t.refinements > easyRefinements {
		t.regularization = max(t.regularization/10, t.regularizationFloor)
		t.regularizationFloor = max(t.regularizationFloor/2, leastRegularization)
	}
}
