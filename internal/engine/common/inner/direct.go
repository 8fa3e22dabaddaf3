package inner

import (
	"context"

	"github.com/blockqp/blockqp/internal/engine/common/kkt"
	"github.com/blockqp/blockqp/internal/linalg/ldl"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

// A Precision says what a Direct solver promises.
type Precision int

const (
	// Shifted needs a positive shift, and is as accurate as that makes the factor.
	Shifted Precision = iota
	// Exact takes any shift, solves to rounding, and reports a singular S.
	Exact
)

const (
	// singularPivot is the share of its diagonal entry that a pivot of a definite matrix keeps. What
	// remains of a singular matrix's pivot is a few roundings.
	singularPivot = 1e-13
	// Where Exact has to keep long rows, the matrix on x alone may be singular. It is factored with
	// this share of S's diagonal added, which refinement then takes out.
	support     = 1e-9
	refinements = 6
)

// Direct solves by a sparse LDLᵀ.
type Direct struct {
	System *kkt.System

	precision     Precision
	slack, vector []float64

	// Only for Exact with long rows:
	hessian             *hessian
	fixed, shift, error []float64
}

// NewDirect analyses m, and returns order.ErrTooDense if its factor would pass the budget.
func NewDirect(ctx context.Context, pool *par.Pool, m form.Matrices, budget ldl.Budget, precision Precision) (*Direct, error) {
	shape := kkt.Natural
	if precision == Exact {
		shape = kkt.Normal
	}
	system, err := kkt.Analyze(ctx, pool, m, shape, budget)
	if err != nil {
		return nil, err
	}
	d := OnSystem(system)
	d.precision = precision
	if precision == Exact && system.KeepsRows() {
		d.hessian = newHessian(pool, m)
		d.fixed, d.shift, d.error = d.hessian.fixedDiagonal(), make([]float64, system.N), make([]float64, system.N)
	}
	return d, nil
}

// OnSystem returns a Shifted solver on a system that is already analysed.
func OnSystem(system *kkt.System) *Direct {
	return &Direct{System: system, slack: make([]float64, system.Rows), vector: make([]float64, system.Size)}
}

// Prepare factors the matrix. An Exact solver returns ErrSingular for a singular one, as far as it
// can tell: with long rows, only for a zero on the diagonal.
func (d *Direct) Prepare(ctx context.Context, shift, weight []float64) error {
	for i, w := range weight {
		d.slack[i] = 1 / w
	}
	tolerance := 0.0
	if d.hessian != nil {
		d.hessian.shift, d.hessian.weight = shift, weight
		if !d.hessian.invertDiagonal(d.shift, d.fixed) {
			return ErrSingular
		}
		for j, inverse := range d.shift {
			d.shift[j] = shift[j] + support/inverse
		}
		shift = d.shift
	} else if d.precision == Exact {
		tolerance = singularPivot
	}
	outcome, err := d.System.Factorize(ctx, shift, d.slack, tolerance)
	if err == nil && tolerance > 0 && outcome.Failed > 0 {
		return ErrSingular
	}
	return err
}

// Solve sets x to the minimizer.
func (d *Direct) Solve(x, activity, linear, target []float64, _ float64) {
	if d.hessian != nil {
		for range refinements {
			d.hessian.descent(d.error, x, linear, target)
			kernels.Axpy(1, d.substitute(d.error, nil), x)
		}
		d.hessian.setActivity(activity, x)
		return
	}
	copy(x, d.substitute(linear, target))
	if len(activity) > 0 { // the rows' unknowns are weight∘(Mx − target)
		kernels.Multiply(activity, d.vector[len(x):len(x)+len(activity)], d.slack)
		if target != nil {
			kernels.Axpy(1, target, activity)
		}
	}
}

// substitute solves the factored system, and returns its x.
func (d *Direct) substitute(linear, target []float64) []float64 {
	n := copy(d.vector, linear)
	clear(d.vector[n+copy(d.vector[n:], target):])
	d.System.Solve(d.vector)
	return d.vector[:n]
}

// Share implements Solver.
func (d *Direct) Share() Solver {
	shared := *d
	shared.System, shared.vector = d.System.Share(), make([]float64, len(d.vector))
	if d.hessian != nil {
		shared.hessian, shared.error = d.hessian.share(), make([]float64, len(d.error))
	}
	return &shared
}
