// Package inner holds the three ways to take the step of a smooth block, which is to
//
//	minimize ½xᵀ(H + FᵀF + diag(shift))x − linearᵀx + ½ Σ weightᵢ·((Mx)ᵢ − targetᵢ)².
//
// Its Hessian is S = H + FᵀF + diag(shift) + Mᵀdiag(weight)M.
package inner

import (
	"context"
	"errors"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

// A Solver takes the step for one set of matrices.
type Solver interface {
	// Prepare sets the diagonals, which it keeps and which must not change until the next call.
	// The shift is not negative, and the weights are positive. Later solves heed ctx too.
	Prepare(ctx context.Context, shift, weight []float64) error
	// Solve moves x towards the minimizer, and sets activity to Mx unless that is nil. A nil target
	// is zero. An iterative solver shrinks the gradient at x by the factor reduction. It allocates
	// nothing.
	Solve(x, activity, linear, target []float64, reduction float64)
	// Share returns a solver that can Solve while this one does, without a pool, until the next
	// Prepare.
	Share() Solver
}

// ErrSingular reports that S is singular to working precision.
var ErrSingular = errors.New("the block's matrix is singular")

// A hessian multiplies by S without forming it.
type hessian struct {
	form.Matrices
	pool          *par.Pool
	shift, weight []float64
	rows, fit     []float64

	dst, x, linear, target []float64 // of the pass in progress
	columnPass, rowPass    func(lo, hi int)
}

func newHessian(pool *par.Pool, m form.Matrices) *hessian {
	h := &hessian{Matrices: m, pool: pool, rows: make([]float64, m.M.Rows), fit: make([]float64, m.F.Rows)}
	h.columnPass = func(lo, hi int) {
		dst := h.dst[lo:hi]
		kernels.Multiply(dst, h.shift[lo:hi], h.x[lo:hi])
		if h.linear != nil {
			kernels.Combine(dst, 1, h.linear[lo:hi], -1, dst)
		}
	}
	h.rowPass = func(lo, hi int) {
		rows := h.rows[lo:hi]
		if h.target != nil {
			kernels.Axpy(-1, h.target[lo:hi], rows)
		}
		kernels.Multiply(rows, rows, h.weight[lo:hi])
	}
	return h
}

func (h *hessian) share() *hessian {
	shared := newHessian(nil, form.Matrices{H: h.H.Share(), F: h.F.Share(), M: h.M.Share()})
	shared.shift, shared.weight = h.shift, h.weight
	return shared
}

// multiply sets dst to Sx.
func (h *hessian) multiply(dst, x []float64) { h.apply(dst, 1, x, nil, nil) }

// descent sets dst to minus the gradient at x.
func (h *hessian) descent(dst, x, linear, target []float64) { h.apply(dst, -1, x, linear, target) }

func (h *hessian) apply(dst []float64, sign float64, x, linear, target []float64) {
	h.dst, h.x, h.linear, h.target = dst, x, linear, target
	h.pool.Range(len(x), h.columnPass)
	h.H.AddMul(dst, sign, x)
	if h.F.Rows > 0 {
		h.F.Mul(h.fit, x)
		h.F.AddMulT(dst, sign, h.fit)
	}
	if h.M.Rows > 0 {
		h.M.Mul(h.rows, x)
		h.pool.Range(len(h.rows), h.rowPass)
		h.M.AddMulT(dst, sign, h.rows)
	}
}

// fixedDiagonal returns the diagonal of H + FᵀF.
func (h *hessian) fixedDiagonal() []float64 {
	diagonal, _ := h.H.Diagonal()
	h.F.AddColumnSquares(diagonal, nil)
	return diagonal
}

// invertDiagonal sets dst to the reciprocal of S's diagonal, with 1 in place of a zero, and reports
// whether there was none.
func (h *hessian) invertDiagonal(dst, fixed []float64) (positive bool) {
	kernels.Combine(dst, 1, fixed, 1, h.shift)
	h.M.AddColumnSquares(dst, h.weight)
	positive = true
	for j, v := range dst {
		if v > 0 {
			dst[j] = 1 / v
		} else {
			dst[j], positive = 1, false
		}
	}
	return positive
}

func (h *hessian) setActivity(activity, x []float64) {
	if len(activity) > 0 {
		h.M.Mul(activity, x)
	}
}
