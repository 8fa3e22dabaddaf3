package model

// This file turns weighted samples into a least-squares problem for the solver, without centring a
// sparse column. It costs three passes over the data.
//
// Tall data is reduced to its centred Gram matrix, so that each later solve is independent of the
// number of samples. Otherwise the intercept is one more column.

import (
	"context"
	"math"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/gram"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
	"github.com/blockqp/blockqp/solve"
)

const (
	// farMean is the ratio of mean to deviation past which a column is centred entry by entry. It
	// is then nearly full anyway, and would lose digits to the intercept.
	farMean = 10
	// maxGram bounds the features of data that is reduced to its Gram matrix.
	maxGram = 2048
	// The default tolerance is tighter than the solver's, since coefficients are less accurate than
	// the objective and the last digits come cheaply. Its absolute part follows the size of Y.
	defaultRelative, defaultAbsolute = 1e-8, 1e-10
)

// A scaling says how a design scales its columns.
type scaling int

const (
	balanced     scaling = iota // by powers of two, which the penalty must undo
	standardized                // to unit variance
	unscaled
)

// A design is ½‖Fz − y‖², the weighted mean of half the squared errors, for z = scale∘β[order].
type design struct {
	order       []int
	intercept   bool
	mean, scale []float64 // by variable; the means are zero without an intercept
	leftover    []float64 // the mean that each column of F still has
	meanY       float64   // or another centre of Y
	cancels     bool      // a leftover is large

	f *csr.Matrix // by columns; with an intercept, the last is its own
	y []float64

	// Another loss has the same F, but for the factors of its rows, and these as well.
	shares []float64    // the samples' weights, which add up to 1
	terms  []solve.Term // on any variables after those of F
}

func newDesign(data *samples, order []int, intercept bool, how scaling) *design {
	weights := newShares(data.weights)
	d := &design{order: order, intercept: intercept}
	d.addColumns(data, weights, weights.root, how)
	if intercept {
		d.meanY = kernels.Dot(weights.weight, data.y)
	}
	for i, y := range data.y {
		d.y[i] = weights.root[i] * (y - d.meanY)
	}
	return d
}

// newRowDesign returns the design for a loss that takes the weights itself. Each row is multiplied
// by its sign, or is empty if it has no weight.
func newRowDesign(r *regression, data *samples, sign func(row int) float64) *design {
	weights, signs := newShares(data.weights), make([]float64, len(data.y))
	for i, w := range weights.weight {
		if w > 0 {
			signs[i] = sign(i)
		}
	}
	d := &design{order: r.order, intercept: r.intercept, shares: weights.weight}
	d.addColumns(data, weights, signs, r.scaling)
	return d
}

// addColumns builds F, with each row times its factor.
func (d *design) addColumns(data *samples, weights *shares, factors []float64, how scaling) {
	n := len(d.order)
	d.y, d.mean, d.scale, d.leftover = make([]float64, len(data.y)), make([]float64, n), make([]float64, n), make([]float64, n)
	f := newAssembler(len(d.y), len(data.columns.Idx)+len(d.y))
	for v, j := range d.order {
		rows, values := data.columns.Row(j)
		d.addColumn(f, v, rows, values, weights, factors, how)
	}
	if d.intercept {
		for i, factor := range factors {
			f.put(i, factor)
		}
		f.endColumn()
	}
	d.f = f.columns()
}

func (d *design) addColumn(f *assembler, v int, rows []int32, values []float64, weights *shares, factors []float64, how scaling) {
	defer f.endColumn()
	mean, deviation := weights.moments(rows, values)
	size := math.Hypot(mean, deviation)
	if d.intercept {
		d.mean[v], size = mean, deviation
	}
	d.scale[v] = 1
	switch {
	case how == standardized && deviation > 0:
		d.scale[v] = deviation
	case how == balanced && size > 0:
		d.scale[v] = form.PowerOfTwo(size)
	}
	far, shrink := math.Abs(d.mean[v]) > farMean*deviation, 1/d.scale[v]
	if !far || 2*len(rows) < weights.used {
		d.leftover[v], d.cancels = d.mean[v]*shrink, d.cancels || far
		f.putScaled(rows, values, factors, shrink)
		return
	}
	for i, factor := range factors {
		value := 0.0
		if len(rows) > 0 && int(rows[0]) == i {
			value, rows, values = values[0], rows[1:], values[1:]
		}
		f.put(i, factor*(value-mean)*shrink)
	}
}

// solver returns a solver for the design within the given bounds on the coefficients.
func (d *design) solver(ctx context.Context, bounds box, o solve.Options) (*solve.Solver, error) {
	n, meanSquare := len(d.order), kernels.Dot(d.y, d.y)
	if !finite(meanSquare) {
		return nil, faultf("Y", "is so large that its squares overflow")
	}
	if o.Tolerance == nil {
		o.Tolerance = &solve.Tolerance{Abs: defaultAbsolute * min(meanSquare, math.Sqrt(meanSquare)), Rel: defaultRelative}
	}
	p, variables := &solve.Problem{F: fromColumns(d.f), Y: d.y}, d.f.Rows
	if n <= maxGram && n*n <= len(d.f.Idx) && !d.cancels {
		p, variables = &solve.Problem{Constant: meanSquare / 2}, n
		if d.reduce(ctx, p, o.Threads) != nil {
			return nil, stopped(ctx)
		}
	}
	p.LB, p.UB = d.bounds(bounds, variables)
	return newSolver(p, o)
}

// bounds returns those of the given number of variables, from the coefficients'.
func (d *design) bounds(b box, variables int) (lb, ub []float64) {
	lb, ub = form.Filled(variables, math.Inf(-1)), form.Filled(variables, math.Inf(1))
	for v, j := range d.order {
		lb[v], ub[v] = b.lower[j]*d.scale[v], b.upper[j]*d.scale[v]
	}
	return lb, ub
}

// reduce gives p the quadratic that is left when the intercept is minimized out.
func (d *design) reduce(ctx context.Context, p *solve.Problem, threads int) error {
	n, pool := len(d.order), par.New(threads)
	defer pool.Stop()
	products, err := gram.Of(ctx, pool, d.f, upTo[int32](n))
	if err != nil {
		return err
	}
	h := newAssembler(n, n*n)
	p.G = make([]float64, n)
	meanY := 0.0 // what rounding left of it, which must not give a singular H a slope
	if d.intercept {
		meanY = d.f.Pattern.RowDot(n, d.f.Val, d.y)
	}
	for v := range n {
		for u, product := range products[v*n:][:n] {
			h.put(u, product-d.leftover[u]*d.leftover[v])
		}
		h.endColumn()
		p.G[v] = d.leftover[v]*meanY - d.f.Pattern.RowDot(v, d.f.Val, d.y)
	}
	p.H = h.matrix()
	return nil
}

// fit returns a result in the units of the data. A coefficient on a bound is on it exactly.
func (d *design) fit(result *solve.Result, bounds box) *Fit {
	fit := &Fit{Coefficients: make([]float64, len(d.order)), Intercept: d.meanY, Objective: max(result.Objective, 0)}
	for v, j := range d.order {
		z, lower, upper := result.X[v], bounds.lower[j], bounds.upper[j]
		coefficient := form.Clip(z/d.scale[v], lower, upper)
		if z <= lower*d.scale[v] {
			coefficient = lower
		} else if z >= upper*d.scale[v] {
			coefficient = upper
		}
		fit.Coefficients[j] = coefficient
		fit.Intercept -= d.mean[v] * coefficient
	}
	if n := len(d.order); d.intercept && d.shares != nil { // only least squares passes through the means
		fit.Intercept += result.X[n] + kernels.Dot(d.leftover, result.X[:n])
	}
	return fit
}

// solve fits the design without a penalty.
func (d *design) solve(ctx context.Context, bounds box, o solve.Options) (*Fit, error) {
	solver, err := d.solver(ctx, bounds, o)
	if err != nil {
		return nil, err
	}
	result, err := outcome(solver.Solve(ctx))
	if result == nil {
		return nil, err
	}
	return d.fit(result, bounds), err
}
