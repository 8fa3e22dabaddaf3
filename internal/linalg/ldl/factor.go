package ldl

// This file is the numeric factor as its callers see it, in the original numbering.

import (
	"context"
	"errors"
	"fmt"

	"github.com/blockqp/blockqp/internal/sys/par"
)

// A Factor holds L and D, and the workspace of one caller at a time.
type Factor struct {
	pool     *par.Pool
	pivoting *pivoting
	solver   solver
	store    store // nil in a share

	x, permuted      []float64
	permute, restore func(lo, hi int)
}

// A solver solves with a factor, in the new numbering.
type solver interface {
	solve(x []float64)
	share() solver
}

// A store is a solver that can also compute its factor.
type store interface {
	solver
	factorize(ctx context.Context) (Outcome, error)
}

// NewFactor allocates a factor that computes on the given pool.
func (s *Symbolic) NewFactor(pool *par.Pool) *Factor {
	d := &pivoting{Symbolic: s, inverse: make([]float64, len(s.perm))}
	store := s.layout.newStore(pool, d)
	f := newFactor(pool, d, store)
	f.store = store
	return f
}

func newFactor(pool *par.Pool, d *pivoting, solver solver) *Factor {
	f := &Factor{pool: pool, pivoting: d, solver: solver, permuted: make([]float64, len(d.perm))}
	f.permute, f.restore = f.permuteRange, f.restoreRange
	return f
}

// Factorize factors the matrix with the entries val, laid out as the analysed matrix's Val, plus
// diag(shift). shift may be nil. After an error the factor is unusable until a call succeeds.
func (f *Factor) Factorize(ctx context.Context, val, shift []float64, p Pivots) (Outcome, error) {
	d, none := f.pivoting, Outcome{First: absent}
	switch {
	case f.store == nil:
		return none, errors.New("ldl: a shared factor can only solve")
	case len(val) != d.values || shift != nil && len(shift) != len(d.perm):
		return none, fmt.Errorf("ldl: got %d values and %d shifts for a matrix of %d entries and %d rows",
			len(val), len(shift), d.values, len(d.perm))
	}
	d.rule, d.val, d.shift = p, val, shift
	outcome, err := f.store.factorize(ctx)
	d.val, d.shift = nil, nil
	if err != nil || outcome.Failed == 0 {
		return none, err
	}
	return outcome, nil
}

// Solve replaces x by the solution of the factored system with x on its right.
func (f *Factor) Solve(x []float64) {
	f.x = x
	f.pool.Range(len(f.permuted), f.permute)
	f.solver.solve(f.permuted)
	f.pool.Range(len(f.permuted), f.restore)
	f.x = nil
}

func (f *Factor) permuteRange(lo, hi int) { lookUp(f.permuted[lo:hi], f.x, f.pivoting.perm[lo:hi]) }

func (f *Factor) restoreRange(lo, hi int) {
	lookUp(f.x[lo:hi], f.permuted, f.pivoting.exit[lo:hi])
}

// Share returns a factor with the same numbers, now and after any later Factorize, that can Solve
// while f does. It uses no pool, and cannot Factorize.
func (f *Factor) Share() *Factor { return newFactor(nil, f.pivoting, f.solver.share()) }
