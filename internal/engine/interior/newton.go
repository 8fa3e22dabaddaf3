package interior

// This file computes one Newton direction. The inequalities and the slopes are eliminated into the
// diagonals of the system of package kkt.

import (
	"context"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/problem/judge"
	"github.com/blockqp/blockqp/internal/sys/par"
)

const (
	// The factor is regularized by a share of the iterate's own scale, within these limits. More
	// keeps the pivots sound; less saves refinement.
	startRegularization = 1e-9
	leastRegularization = 1e-15
	mostRegularization  = 1e-5
	// pivotRaise multiplies the regularization when a pivot has failed.
	pivotRaise = 30
	// proximalShare is the part of the regularization that refinement leaves in, as proximal terms.
	proximalShare = 1e-6
	// inexactness is the share of the present residuals that the error of a solve may add.
	inexactness = 0.05
	// freeRowDiagonal stands for the infinite slack/dual of a row without bounds.
	freeRowDiagonal = 1e30
)

// control holds the choices behind the step in progress.
type control struct {
	regularization, regularizationFloor float64
	// dualToPrimal is the size of the duals over that of the variables. The primal regularization is
	// regularization times that, and the dual one regularization over it.
	dualToPrimal float64
	// smallComplementarity is one that is well within the gap's tolerance.
	smallComplementarity float64
	// residualRatio, unless zero, is the least ratio of primal residual to complementarity that a step
	// aims for, and primalShare the part of that residual which the step therefore removes.
	residualRatio, primalShare float64

	kind       directionKind
	target     float64    // σμ, for each product slack·dual
	stepLimits stepLimits // of the last direction

	primalStep, dualStep float64
	refinements          int // in the last refined solve
}

// A directionKind says what a direction is to do with the products slack·dual.
type directionKind int

const (
	predictor      directionKind = iota // bring them to zero
	corrector                           // bring them to the target, with Mehrotra's second-order term
	centrality                          // also move the outlying ones towards the target, after Gondzio
	undoCentrality                      // as before the last centrality corrector
)

// stepLimits describes a direction.
type stepLimits struct {
	primal, dual               float64 // the steps at which a slack, and a dual, reach zero
	bySlack, byDual, byProduct float64 // Σ slackStep·dual, Σ slack·dualStep, Σ slackStep·dualStep
}

// factorize factors the system at the iterate, with more regularization if pivots fail.
func (t *path) factorize(ctx context.Context) error {
	for {
		t.Pool.Range(t.rows, t.diagonalPass)
		outcome, err := t.system.Factorize(ctx, t.factorDiagonal[:t.N], t.factorDiagonal[t.N:], 0)
		if err != nil || outcome.Failed == 0 || t.regularization >= mostRegularization {
			return err
		}
		t.regularization *= pivotRaise
		t.regularizationFloor = t.regularization
	}
}

// setDiagonal sets two diagonals. That of the system to solve has the proximal terms, centred on the
// iterate. That of the factor has the static regularization, which iterative refinement takes out.
func (t *path) setDiagonal(lo, hi int) {
	exact := t.refiner.Diagonal
	onX, onY := t.regularization*t.dualToPrimal, t.regularization/t.dualToPrimal
	for j := lo; j < min(hi, t.N); j++ {
		d := t.barrierHessian[j]
		if t.slopeOf != nil {
			p := t.Theta.Piece(j)
			d += p.Quadratic
			if t.slopeOf[j] > 0 {
				d += 1 / (t.barrierHessian[t.slopeOf[j]] + p.Smoothing)
			}
		}
		exact[j], t.factorDiagonal[j] = d+proximalShare*onX, d+onX
	}
	for c := max(lo, t.N); c < hi; c++ {
		d := 0.0
		if !t.isEquality(c) {
			d = min(1/t.barrierHessian[c], freeRowDiagonal)
		}
		exact[c], t.factorDiagonal[c] = -d-proximalShare*onY, d+onY
	}
}

// setRefinementTolerances says how exactly the systems of this iteration must be solved: well enough
// to keep most of a step's progress, in the residuals and in their effect on the gap.
func (t *path) setRefinementTolerances(tolerance judge.Tolerance) {
	const tiny, rounding = 1e-100, 1e-16
	goal := func(residual, scale, weightInGap float64) float64 {
		return inexactness*max(residual, min(tolerance.At(scale), t.complementarity/(weightInGap+tiny))) + rounding*scale + tiny
	}
	form.Fill(t.refiner.Weight, 1/goal(t.dual, t.gradientSize, t.xSum))
	form.Fill(t.refiner.Weight[t.N:t.rows], 1/goal(t.primal, t.xLargest/10, t.ySum))
	t.smallComplementarity = tolerance.At(t.objectiveSize) / 100
}

// direction computes the step of every unknown for the given kind of direction.
func (t *path) direction(kind directionKind, refine bool) {
	t.kind = kind
	t.Pool.Range(len(t.value), t.complementarityPass)
	t.Pool.Range(t.rows, t.rhsPass)
	if refine {
		_, t.refinements = t.refiner.Solve(t.step, t.rhs)
	} else {
		copy(t.step, t.rhs)
		t.system.Solve(t.step)
	}
	tally := t.Pool.Reduce(len(t.value), t.directionPass)
	t.stepLimits = stepLimits{1 / tally.Max[0], 1 / tally.Max[1], tally.Sum[0], tally.Sum[1], tally.Sum[2]}
}

// A product outside [target/centralBand, target·centralBand] is outlying.
const centralBand = 10

// setComplementarityRHS sets the change that each product is to make, and sums what that adds to the
// right side once the steps of the slacks and duals are eliminated.
func (t *path) setComplementarityRHS(lo, hi int) {
	clear(t.complementarityRHS[lo:hi])
	inequalities := t.inequalitiesOf(lo, hi)
	for k := range inequalities {
		s := &inequalities[k]
		switch t.kind {
		case predictor:
			s.change = -s.slack * s.dual
		case corrector:
			s.change = t.target - s.slack*s.dual - s.slackStep*s.dualStep
		case centrality:
			t.oldChanges[int(t.first[lo])+k] = s.change
			product := (s.slack + t.primalStep*s.slackStep) * (s.dual + t.dualStep*s.dualStep)
			s.change += max(form.Clip(product, t.target/centralBand, t.target*centralBand)-product, -t.target*centralBand)
		case undoCentrality:
			s.change = t.oldChanges[int(t.first[lo])+k]
		}
		t.complementarityRHS[s.at] += float64(s.sign) * (s.change - s.dual*t.primalShare*s.residual) / s.slack
	}
}

func (t *path) setRHS(lo, hi int) {
	for j := lo; j < min(hi, t.N); j++ {
		t.rhs[j] = t.complementarityRHS[j] - t.dualResidual[j]
		if t.slopeOf != nil && t.slopeOf[j] > 0 {
			t.rhs[j] -= t.slopeStep(int(t.slopeOf[j]), 0)
		}
	}
	for c := max(lo, t.N); c < hi; c++ {
		if t.isEquality(c) {
			t.rhs[c] = t.primalShare * (t.Lo[c-t.N] - t.value[c])
		} else {
			t.rhs[c] = t.complementarityRHS[c] * min(1/t.barrierHessian[c], freeRowDiagonal)
		}
	}
}

// slopeStep returns the step of the slope at c, given that of its variable.
func (t *path) slopeStep(c int, variableStep float64) float64 {
	smoothing := t.Theta.Piece(int(t.owner[c-t.rows])).Smoothing
	return (variableStep + t.complementarityRHS[c] + t.slopeResidual(c)) / (t.barrierHessian[c] + smoothing)
}

// valueStep returns the step of a coordinate that has inequalities.
func (t *path) valueStep(c int) float64 {
	switch {
	case c < t.N:
		return t.step[c]
	case c < t.rows:
		return (t.step[c] + t.complementarityRHS[c]) / t.barrierHessian[c]
	}
	return t.slopeStep(c, t.step[t.owner[c-t.rows]])
}

// recoverDirection finds the steps of the slacks and duals from the solution of the reduced system,
// and tallies the stepLimits.
func (t *path) recoverDirection(lo, hi int) (tally par.Tally) {
	inequalities := t.inequalitiesOf(lo, hi)
	var slackRate, dualRate, bySlack, byDual, byProduct float64
	for k := range inequalities {
		s := &inequalities[k]
		s.slackStep = float64(s.sign)*t.valueStep(int(s.at)) + t.primalShare*s.residual
		s.dualStep = (s.change - s.dual*s.slackStep) / s.slack
		if -s.slackStep > slackRate*s.slack {
			slackRate = -s.slackStep / s.slack
		}
		if -s.dualStep > dualRate*s.dual {
			dualRate = -s.dualStep / s.dual
		}
		bySlack += s.slackStep * s.dual
		byDual += s.slack * s.dualStep
		byProduct += s.slackStep * s.dualStep
	}
	tally.Max[0], tally.Max[1] = slackRate, dualRate
	tally.Sum[0], tally.Sum[1], tally.Sum[2] = bySlack, byDual, byProduct
	return tally
}

// advance takes the last direction by primalStep and dualStep.
func (t *path) advance() { t.Pool.Range(len(t.value), t.advancePass) }

func (t *path) advanceChunk(lo, hi int) {
	for c := lo; c < min(hi, t.rows); c++ {
		if c < t.N {
			t.value[c] += t.primalStep * t.step[c]
		} else if t.isEquality(c) {
			t.multiplier[c] += t.dualStep * t.step[c]
		}
	}
	inequalities := t.inequalitiesOf(lo, hi)
	for k := range inequalities {
		s := &inequalities[k]
		if int(s.at) >= t.rows && s.sign > 0 {
			t.value[s.at] += t.primalStep * (s.slackStep - t.primalShare*s.residual)
		}
		s.slack += t.primalStep * s.slackStep
		s.dual += t.dualStep * s.dualStep
	}
	t.gatherMultipliers(inequalities)
}

// gatherMultipliers sets the multiplier of each inequality's coordinate from the duals.
func (t *path) gatherMultipliers(inequalities []inequality) {
	last := int32(-1)
	for k := range inequalities {
		s := &inequalities[k]
		if s.at != last {
			t.multiplier[s.at], last = 0, s.at
		}
		t.multiplier[s.at] -= float64(s.sign) * s.dual
	}
}
