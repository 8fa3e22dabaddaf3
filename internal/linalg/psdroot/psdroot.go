// Package psdroot factors a sparse positive semidefinite matrix as Q = RᵀR, with a row of R for each
// unit of its rank.
//
// It is a left-looking LDLᵀ of Q scaled to a unit diagonal, in a fill-reducing order, which puts off
// each pivot that is small against the largest one left (threshold pivoting). Pivoting on the
// diagonal keeps the factor of a singular matrix stable: Higham, "Analysis of the Cholesky
// decomposition of a semi-definite matrix" (1990).
package psdroot

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/order"
	"github.com/blockqp/blockqp/internal/sys/memory"
)

const (
	// Allowance is the largest entry of the scaled Q − RᵀR that passes for rounding of the data.
	Allowance = 1e-4
	// Rounding is the largest such entry that arithmetic alone accounts for.
	Rounding = 1e-9
	// leastPivot is the scaled pivot below which a column depends on the earlier ones.
	leastPivot = 1e-13
	// MaxFlops is about the work of a dense factor of order 6000, and a minute.
	MaxFlops = 7.2e10
	// bytesPerEntry covers an entry of the factor by rows, by columns and in the result.
	bytesPerEntry = 64
)

// thresholds are the shares of the largest pivot that another must reach. The first keeps the order,
// and so the sparsity. The second magnifies errors in the data less, and is tried if that one fails.
var thresholds = [...]float64{0.1, 0.9}

// An IndefiniteError says that Q curves downward in a direction that involves a column.
type IndefiniteError struct{ Column int }

func (e *IndefiniteError) Error() string { return "the matrix is not positive semidefinite" }

// Factor returns R for a symmetric q, and the largest entry of the scaled Q − RᵀR. Its error is an
// *IndefiniteError, order.ErrTooDense or that of the context.
func Factor(ctx context.Context, q *csr.Matrix) (root *csr.Matrix, remainder float64, err error) {
	scale, err := rootOfDiagonal(q)
	if err != nil {
		return nil, 0, err
	}
	if q.IsDiagonal(nil) {
		return diagonalRoot(scale), 0, nil
	}
	budget := order.Budget{Entries: memory.Available() / bytesPerEntry, Flops: MaxFlops}
	ordering, err := order.Choose(ctx, nil, graphOf(q), budget)
	if err != nil {
		return nil, 0, err
	}
	for _, threshold := range thresholds {
		f := newFactor(q, scale, ordering.Perm, budget)
		if err := f.eliminate(ctx, threshold); err != nil {
			return nil, 0, err
		}
		remainder, err = f.remainder(ctx)
		if _, indefinite := errors.AsType[*IndefiniteError](err); !indefinite {
			return f.root(), remainder, err
		}
	}
	return nil, 0, err
}

// rootOfDiagonal returns √Qⱼⱼ, after the tests that need no elimination.
func rootOfDiagonal(q *csr.Matrix) ([]float64, error) {
	scale, _ := q.Diagonal(nil)
	for j, d := range scale {
		_, values := q.Row(j)
		if d < 0 || d == 0 && slices.ContainsFunc(values, func(v float64) bool { return v != 0 }) {
			return nil, &IndefiniteError{j}
		}
		scale[j] = math.Sqrt(d)
	}
	return scale, nil
}

func diagonalRoot(scale []float64) *csr.Matrix {
	var entries csr.Triplets
	for j, s := range scale {
		if s > 0 {
			entries.Add(len(entries.Val), j, s)
		}
	}
	return csr.Assemble(len(entries.Val), len(scale), []csr.Triplets{entries}, 0, nil)
}

func graphOf(q *csr.Matrix) order.Graph {
	g := order.Graph{Ptr: make([]int32, q.Rows+1)}
	for i := range q.Rows {
		cols, values := q.Row(i)
		for k, j := range cols {
			if int(j) != i && values[k] != 0 {
				g.Idx = append(g.Idx, j)
			}
		}
		g.Ptr[i+1] = int32(len(g.Idx))
	}
	return g
}
