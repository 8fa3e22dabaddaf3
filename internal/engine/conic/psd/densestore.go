package psd

// This file factors [M, Bᵀ; B, −D] densely, as M = UᵀU, W = U⁻ᵀBᵀ and D + WᵀW = VᵀV.

import (
	"context"

	"github.com/blockqp/blockqp/internal/linalg/dense"
	"github.com/blockqp/blockqp/internal/linalg/ldl"
	"github.com/blockqp/blockqp/kernels"
)

// A denseStore holds the upper triangle, in the order of rank.
type denseStore struct {
	*Factor
	work          *dense.Work
	all, u, w, v  dense.Matrix
	floors, image []float64
}

func newDenseStore(f *Factor) *denseStore {
	for i := range f.place {
		f.place[i] = int32(i)
	}
	copy(f.place, f.schur.Rank)
	return &denseStore{Factor: f}
}

func (d *denseStore) allocate() {
	n, p := len(d.place), d.positive
	d.work, d.all, d.floors, d.image = dense.NewWork(d.pool), dense.New(n, n), make([]float64, n), make([]float64, n)
	d.u, d.w, d.v = d.all.Slice(0, p, 0, p), d.all.Slice(0, p, p, n), d.all.Slice(p, n, p, n)
}

func (d *denseStore) formRow(rank, worker int) {
	row := d.all.Row(rank)
	clear(row[rank:])
	d.schur.AddRow(row, rank, worker)
}

func (d *denseStore) factorize(ctx context.Context, val, shift []float64, _ ldl.Pivots) (ldl.Outcome, error) {
	d.v.Clear()
	d.eachOther(func(at int32, i, j int) { d.all.Row(i)[j] += val[at] })
	for i, s := range shift {
		d.all.Row(i)[i] += s
	}
	failed := d.cholesky(d.u)
	if d.v.Rows > 0 && ctx.Err() == nil {
		d.work.SolveLower(d.u.T(), d.w)
		d.work.MulAdd(d.v, 1, d.w.T(), d.w, -1, dense.UpperOnly)
		failed += d.cholesky(d.v)
	}
	return ldl.Outcome{Failed: failed}, ctx.Err()
}

func (d *denseStore) cholesky(m dense.Matrix) (failed int) {
	floors := d.floors[:m.Rows]
	for i := range floors {
		floors[i] = pivotFloor * m.At(i, i)
		m.Set(i, i, m.At(i, i)*(1+d.Raise))
	}
	return d.work.CholeskyAbove(m, floors)
}

func (d *denseStore) Solve(x []float64) {
	top, bottom := x[:d.positive], x[d.positive:]
	d.u.SolveTransposed(top)
	if len(bottom) > 0 {
		d.w.T().MulVec(d.image[:len(bottom)], top)
		kernels.Combine(bottom, 1, d.image[:len(bottom)], -1, bottom)
		d.v.SolveTransposed(bottom)
		d.v.Solve(bottom)
		d.w.MulVec(d.image[:len(top)], bottom)
		kernels.Axpy(-1, d.image[:len(top)], top)
	}
	d.u.Solve(top)
}
