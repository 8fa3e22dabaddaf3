package sweep

// This file sets the step of each variable that moves by a proximal map.

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/blockqp/blockqp/internal/engine/common/inner"
	"github.com/blockqp/blockqp/internal/sys/par"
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
	return pl.own.diagonal(j) + pl.coupling.diagonal(j)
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
	pl.step[j] = 1 / curvature
	return definite
}

func (pl *Plan) prepareSingleton(j int32) (definite bool) {
	curvature := pl.diagonal(j)
	if given := pl.givenCurvature(pl.labels[j]); given > 0 && pl.linearizesAll() {
		curvature = given
	}
	definite = pl.setCurvature(j, curvature)
	pl.coordinates[j].step = pl.step[j]
	return definite
}

func (pl *Plan) prepareDiagonal(b *block) error {
	found := pl.poolOf(b).ReduceIn(b.tasks, len(b.members), func(lo, hi int) (t par.Tally) {
		for _, j := range b.members[lo:hi] {
			d := pl.diagonal(j)
			t.Max[0] = max(t.Max[0], d)
			definite := pl.setCurvature(j, d)
			if !definite && jointTerm(&pl.problem.Theta, int(j)) == nil {
				t.Sum[0]++
			}
		}
		return t
	})
	// The variables of a class are blocks of their own in all but their order, so one without curvature is no fault.
	b.estimate, b.singular = found.Max[0], found.Sum[0] > 0 && !b.isClass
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
		own, shortest := pl.step[g.Lo:g.Hi], math.Inf(1)
		for k := range own {
			shortest = min(shortest, own[k])
		}
		for k := range own {
			even = even && own[k] <= shortest*(1+evenDiagonal)
			own[k] = shortest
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
		if pl.hasOperator() || pl.diagonal(j) > 0 {
			pl.step[j] = solver.Step[at]
		} else {
			pl.setCurvature(j, 0)
		}
	}
	pl.evenOutTerms(b)
	return nil
}
