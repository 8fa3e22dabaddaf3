package sweep

// This file decides whether a block's Hessian is positive definite.

import (
	"context"
	"errors"

	"github.com/blockqp/blockqp/internal/engine/common/inner"
	"github.com/blockqp/blockqp/internal/linalg/order"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

const (
	// toRounding is the reduction of the gradient that CG is asked for when it stands for an exact solve.
	toRounding = 1e-14
	// flatQuotient is the Rayleigh quotient, on a unit diagonal, of a direction without curvature.
	flatQuotient = 1e-13
	// lostLength is the squared error from which a solve has lost more than rounding explains.
	lostLength = 1e-16
)

// factorSingular prepares the solver for the part's Hessian plus shift·I, and reports whether that
// is singular. Where the solver's pivots cannot tell, it solves Sz = Sv for a random v: then v − z
// is a direction without curvature, if there is one.
func factorSingular(ctx context.Context, solver inner.Solver, p *part, weight []float64, shift float64) (bool, error) {
	err := solver.Prepare(ctx, form.Filled(p.H.Rows, shift), weight)
	if errors.Is(err, inner.ErrSingular) {
		return true, nil
	}
	if direct, is := solver.(*inner.Direct); err != nil || is && !direct.System.KeepsRows() {
		return false, err
	}
	d := p.diagonal(weight, shift)
	v, lost := randomIn(d), make([]float64, len(d))
	solver.Solve(lost, nil, p.times(v, weight, shift), nil, toRounding)
	kernels.Axpy(-1, v, lost)
	kernels.Multiply(d, d, lost)
	length := kernels.Dot(d, lost)
	return length > lostLength && kernels.Dot(lost, p.times(lost, weight, shift)) <= flatQuotient*length, ctx.Err()
}

// FirstSingular returns the first block, counted from 0, that breaks the paper's Assumption 2:
// Hᵢᵢ + FᵢᵀFᵢ + βMᵢᵀMᵢ is not positive definite. It returns −1 if there is none.
func (pl *Plan) FirstSingular(ctx context.Context) (int, error) {
	h, pr := pl.problem.H.ByRows(), pl.newProbe(pl.labels)
	for label, visit := range pl.visits[:pl.count] {
		var singular bool
		var err error
		if visit >= 0 {
			singular = pl.flat(visit)
		} else {
			singular, err = pr.singular(ctx, &pl.blocks[^visit], pr.extract(h, pl.blocks[^visit].members, pl.problem.Pool))
		}
		if singular || err != nil {
			return label, err
		}
	}
	return -1, nil
}

// flat reports whether Sⱼⱼ is zero.
func (pl *Plan) flat(j int32) bool {
	p := pl.problem
	_, fit := p.F.ByColumns().Row(int(j))
	_, rows := p.M.ByColumns().Row(int(j))
	return p.H.ByRows().At(int(j), int(j)) <= 0 && kernels.MaxAbs(fit) == 0 && kernels.MaxAbs(rows) == 0
}

func (pr *probe) singular(ctx context.Context, b *block, own part) (bool, error) {
	var solver inner.Solver
	solver, err := inner.NewDirect(ctx, pr.problem.Pool, own.Matrices, pr.budget(b), inner.Exact)
	if errors.Is(err, order.ErrTooDense) {
		solver = inner.NewCG(pr.problem.Pool, own.Matrices)
	} else if err != nil {
		return false, err
	}
	return factorSingular(ctx, solver, &own, own.weights(pr.weight), 0)
}
