package psd

// This file factors the sum of the Schur complement and a sparse quasi-definite matrix, which holds
// the objective and the other rows. The sum is stored densely or sparsely, whichever is less work.

import (
	"context"
	"errors"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/dense"
	"github.com/blockqp/blockqp/internal/linalg/ldl"
	"github.com/blockqp/blockqp/internal/linalg/order"
	"github.com/blockqp/blockqp/internal/sys/par"
)

const (
	// sparseEntryFlops is the number of dense flops that take as long as storing an entry of the sum
	// sparsely, and sparseFlops as long as one flop of a sparse factor.
	sparseEntryFlops, sparseFlops = 800, 2.5
	// A task forms rowsPerTask rows, and less than sharedWork is over before another core could join it.
	rowsPerTask, sharedWork = 8, 1e5
	// A pivot fails if less than pivotFloor of its entry is left.
	pivotFloor = 1e-16
)

// FactorWork returns the work of forming a dense complement from few entries, and of eliminating all
// its variables but some that are left.
func FactorWork(variables, left float64) float64 {
	const solveWork = 2 // for each entry, in all the solves of an iteration
	return (pairWork+solveWork)*variables*variables/2 + flopWork*(variables*variables*variables-left*left*left)/3
}

// SparseWork returns what it adds to FactorWork if the complement is a part of a sparse one.
func SparseWork(variables float64) float64 {
	return flopWork * sparseEntryFlops * variables * variables / 2
}

// A Factor has the methods of an ldl.Factor of the sparse matrix, but adds the complement to it.
type Factor struct {
	// Raise is the share by which a factorization raises the complement's diagonal.
	Raise float64

	Work    float64 // of an iteration, apart from the factorization and its solves
	Flops   float64 // of a factorization
	Entries float64 // of the factor
	Bytes   int64   // of the factor and the cones

	schur    *Schur
	pool     *par.Pool
	other    *csr.Matrix // the lower triangle of the sparse matrix
	positive int         // its unknowns with positive pivots, which come first
	store    store
	place    []int32 // of each unknown in the store
	permuted []float64

	ctx     context.Context // of the call in progress
	rowTask func(index, worker int)
}

// A store holds the sum and its factor, in an order of its own.
type store interface {
	allocate()
	// formRow sets the row of a rank to that of the complement.
	formRow(rank, worker int)
	// factorize adds the sparse matrix's entries and a diagonal, factors, and counts the failed pivots.
	factorize(ctx context.Context, val, shift []float64, p ldl.Pivots) (ldl.Outcome, error)
	Solve(x []float64)
}

// Analyze lays out a factor, given the rows a of the runs of cones, and the lower triangle of the
// sparse matrix. It returns order.ErrTooDense past the budget.
func Analyze(ctx context.Context, pool *par.Pool, a *csr.Matrix, runs []*Cones, other *csr.Matrix, positive int, budget ldl.Budget) (*Factor, error) {
	f := &Factor{schur: NewSchur(a, runs, positive, pool.Threads()), pool: pool, other: other, positive: positive, place: make([]int32, other.Rows)}
	f.rowTask = f.formRows
	f.Work, f.Bytes = f.schur.Work, f.schur.Bytes()
	for _, k := range runs {
		f.Work, f.Bytes = f.Work+float64(k.count)*Work(k.order), f.Bytes+Bytes(k.order, k.count)
	}
	n, widest := float64(other.Rows), float64(f.schur.Widest)
	denseFlops, denseBytes := n*n*n/3, 8*int64(dense.Room(other.Rows, other.Rows))
	fits := func(entries, flops float64) bool {
		return (budget.Entries <= 0 || entries <= float64(budget.Entries)) && (budget.Flops <= 0 || flops <= budget.Flops)
	}
	if !fits(widest*widest/2, widest*widest*widest/3) {
		return nil, order.ErrTooDense
	}
	denseFits := fits(n*n, denseFlops)
	least := sparseEntryFlops*(min(f.schur.Squares, n*n)/2+float64(len(other.Idx))+n) + sparseFlops*widest*widest*widest/3
	if !denseFits || least < denseFlops {
		sparse, err := newSparseStore(ctx, f, budget)
		if err == nil && (!denseFits || sparseFlops*sparse.symbolic.Flops < denseFlops) {
			f.store, f.Flops, f.Entries = sparse, sparse.symbolic.Flops, float64(sparse.symbolic.Entries)
			f.Work, f.Bytes = f.Work+3*float64(len(sparse.matrix.Idx)), f.Bytes+sparse.symbolic.Bytes+12*int64(len(sparse.matrix.Idx))
			return f, nil
		}
		if err != nil && (!denseFits || !errors.Is(err, order.ErrTooDense)) {
			return nil, err
		}
	}
	f.store, f.Flops, f.Entries, f.Bytes = newDenseStore(f), denseFlops, n*n/2, f.Bytes+denseBytes
	return f, nil
}

// Factorize factors the complement at the cones' scaling, plus the sparse matrix with the entries
// val, plus diag(shift).
func (f *Factor) Factorize(ctx context.Context, val, shift []float64, p ldl.Pivots) (ldl.Outcome, error) {
	if f.permuted == nil {
		f.permuted = make([]float64, len(f.place))
		f.store.allocate()
	}
	f.ctx = ctx
	pool := f.pool
	if f.schur.Work < sharedWork {
		pool = nil
	}
	pool.Run((f.positive+rowsPerTask-1)/rowsPerTask, f.rowTask)
	f.ctx = nil
	if err := ctx.Err(); err != nil {
		return ldl.Outcome{}, err
	}
	return f.store.factorize(ctx, val, f.permute(shift), p)
}

func (f *Factor) formRows(index, worker int) {
	if f.ctx.Err() != nil {
		return
	}
	for rank := index * rowsPerTask; rank < min(f.positive, (index+1)*rowsPerTask); rank++ {
		f.store.formRow(rank, worker)
	}
}

func (f *Factor) permute(x []float64) []float64 {
	for i, place := range f.place {
		f.permuted[place] = x[i]
	}
	return f.permuted
}

// Solve replaces x by the solution of the factored system with x on its right.
func (f *Factor) Solve(x []float64) {
	f.store.Solve(f.permute(x))
	for i, place := range f.place {
		x[i] = f.permuted[place]
	}
}

// eachOther visits the entries of the sparse matrix, with the lesser of their places first.
func (f *Factor) eachOther(visit func(at int32, lesser, greater int)) {
	for i, p := range f.place {
		for at := f.other.Ptr[i]; at < f.other.Ptr[i+1]; at++ {
			q := f.place[f.other.Idx[at]]
			visit(at, int(min(p, q)), int(max(p, q)))
		}
	}
}
