package model

import (
	"context"
	"math"
	"slices"

	"github.com/blockqp/blockqp/solve"
)

const (
	// leastL1Ratio stands in for a smaller one, as in glmnet: no strength makes a ridge fit zero.
	leastL1Ratio = 1e-3
	// topMargin keeps rounding from leaving a speck of a coefficient at the largest strength.
	topMargin = 1 + 1e-12
)

// Alphas returns count strengths for a path, evenly spaced on a logarithmic scale. The first is the
// least at which every penalized coefficient is zero, and the last is ratio times that.
// scikit-learn's defaults are a count of 100 and a ratio of 1e-3.
func (m Regression) Alphas(ctx context.Context, count int, ratio float64, o solve.Options) ([]float64, error) {
	return listAlphas(ctx, m, count, ratio, o)
}

func listAlphas(ctx context.Context, m penalized, count int, ratio float64, o solve.Options) ([]float64, error) {
	const maxCount = 1 << 20
	if count < 1 || count > maxCount {
		return nil, faultf("count", "is %d, and must lie between 1 and %d", count, maxCount)
	}
	if !(0 < ratio && ratio <= 1) {
		return nil, faultf("ratio", "is %g, and must lie in (0, 1]", ratio)
	}
	r, err := m.load()
	if err != nil {
		return nil, err
	}
	d, err := r.loss.design(r, r.samples)
	if err != nil {
		return nil, err
	}
	residual, err := r.loss.nullResidual(ctx, r, d, o)
	if err != nil {
		return nil, err
	}
	top, alphas := r.topAlpha(d, residual), make([]float64, count)
	for k := range alphas {
		alphas[k] = top * math.Pow(ratio, float64(k)/float64(max(1, count-1)))
	}
	return alphas, nil
}

// nullBounds holds every penalized coefficient at zero.
func (r *regression) nullBounds() box {
	bounds := box{slices.Clone(r.bounds.lower), slices.Clone(r.bounds.upper)}
	for _, b := range r.blocks {
		for v := b.lo; v < b.hi && b.factor > 0; v++ {
			bounds.lower[r.order[v]], bounds.upper[r.order[v]] = 0, 0
		}
	}
	return bounds
}

// solveNull fits only the coefficients without a penalty.
func (r *regression) solveNull(ctx context.Context, d *design, o solve.Options) (*solve.Result, error) {
	solver, err := r.loss.solver(ctx, d, r.nullBounds(), o)
	if err != nil {
		return nil, err
	}
	return outcome(solver.Solve(ctx))
}

// topAlpha returns the strength that balances the largest pull on a block, as far as the bounds
// let that pull act.
func (r *regression) topAlpha(d *design, residual []float64) (top float64) {
	for _, b := range r.blocks {
		length := 0.0
		for v := b.lo; v < b.hi; v++ {
			pull, j := d.f.Pattern.RowDot(v, d.f.Val, residual)*entryOr(r.unit(d), v, 1), r.order[v]
			if pull > 0 && r.bounds.upper[j] > 0 || pull < 0 && r.bounds.lower[j] < 0 {
				length = math.Hypot(length, pull)
			}
		}
		if b.factor > 0 {
			top = max(top, length/b.factor)
		}
	}
	return topMargin * top / max(r.l1Ratio, leastL1Ratio)
}
