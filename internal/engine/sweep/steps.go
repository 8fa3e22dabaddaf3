package sweep

// This file sets the step of each variable that moves by a proximal map.

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/blockqp/blockqp/internal/engine/common/inner"
)

const (
	// looseCurvature stands in for a zero on the diagonal. Such a variable touches no other, so
	// long steps do no harm.
	looseCurvature = 1e-12
	// vanishing is a curvature, as a share of a term's own, that rounding cannot tell from none.
	vanishing = 1e-20
	// evenDiagonal is the spread of a diagonal that still counts as a multiple of the identity.
	evenDiagonal = 1e-13
)

// diagonal returns (S + R)ⱼⱼ.
func (pl *Plan) diagonal(j int32) float64 {
	return pl.own.matrix.At(int(j), int(j)) + pl.own.shift + pl.coupling.diagonal(j)
}

// setCurvature sets the step of variable j, and reports whether it did so without a repair.
func (pl *Plan) setCurvature(j int32, curvature float64) (definite bool) {
	if !(curvature > 0) {
		curvature = vanishing * pl.problem.Theta.Piece(int(j)).Quadratic
	}
	definite = curvature > 0
	if !definite {
		curvature = looseCurvature
	}
	pl.coordinates[j].step = 1 / curvature
	return definite
}

func (pl *Plan) prepareSingleton(j int32) (definite bool) {
	if given := pl.givenCurvature(pl.labels[j]); given > 0 && pl.linearizesAll() {
		return pl.setCurvature(j, given)
	}
	return pl.setCurvature(j, pl.diagonal(j))
}

func (pl *Plan) prepareDiagonal(b *block) error {
	b.estimate = 0
	for _, j := range b.members {
		d := pl.diagonal(j)
		b.estimate = max(b.estimate, d)
		if !pl.setCurvature(j, d) && jointTerm(&pl.problem.Theta, int(j)) == nil {
			b.singular = true
		}
	}
	switch {
	case b.linearized && pl.inUserUnits():
		pl.setUniform(b)
	case b.linearized:
		b.curvature = 1
	case b.estimate == 0 && b.terms != nil:
		b.singular = true
	}
	if even := pl.evenOutTerms(b); !even && pl.plain() {
		return inexactError(b.label, "a term on it is not separable, and its part of H + FᵀF + βAᵀA is not a multiple of the identity there")
	}
	return nil
}

// setUniform gives the block the paper's linearized step, with the user's rᵢ or else the bound.
func (pl *Plan) setUniform(b *block) {
	b.curvature, b.singular = cmp.Or(pl.givenCurvature(b.label), b.estimate), false
	for _, j := range b.members {
		b.singular = !pl.setCurvature(j, b.curvature) || b.singular
	}
}

// evenOutTerms gives all variables of a term that is not separable the shortest of their steps,
// and reports whether they had it already.
func (pl *Plan) evenOutTerms(b *block) (even bool) {
	even = true
	for _, at := range b.terms {
		g := jointTerm(&pl.problem.Theta, int(b.members[at]))
		own, shortest := pl.coordinates[g.Lo:g.Hi], math.Inf(1)
		for k := range own {
			shortest = min(shortest, own[k].step)
		}
		for k := range own {
			even = even && own[k].step <= shortest*(1+evenDiagonal)
			own[k].step = shortest
		}
	}
	return even
}

func (pl *Plan) prepareLinearized(ctx context.Context, b *block) error {
	solver := b.solver.(*inner.Linearized)
	err := solver.Prepare(ctx, pl.shiftOf(b, 0), b.part.weights(pl.weight))
	b.singular = errors.Is(err, inner.ErrSingular)
	if err != nil && !b.singular {
		return err
	}
	b.estimate, b.curvature = solver.Curvature, solver.Curvature
	if pl.inUserUnits() || b.singular {
		pl.setUniform(b)
		return nil
	}
	for at, j := range b.members {
		if pl.setCurvature(j, pl.diagonal(j)) {
			pl.coordinates[j].step = solver.Step[at]
		}
	}
	pl.evenOutTerms(b)
	return nil
}
