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
	thin     *columnSolver // nil if the layout has no such part
	panels   *panelSolver  // likewise
	store    *store        // nil in a share

	x, permuted      []float64
	permute, restore func(lo, hi int)
}

// A store is what computes a factor.
type store struct {
	thin         *columnStore
	panels       *panelStore
	workers      []*worker
	loadDiagonal func(lo, hi int)
}

// NewFactor allocates a factor that computes on the given pool.
func (s *Symbolic) NewFactor(pool *par.Pool) *Factor {
	n := len(s.perm)
	diagonals := largeArray[float64](2 * int64(n))
	d := &pivoting{Symbolic: s, pivots: diagonals[:n], inverse: diagonals[n:]}
	f := newFactor(pool, d)
	f.store = &store{loadDiagonal: d.loadDiagonal}
	shared := s.thin != nil && s.thin.shared() || s.panels != nil && s.panels.shared()
	for range poolIf(pool, shared).Threads() {
		f.store.workers = append(f.store.workers, &worker{place: make([]int32, n)})
	}
	if s.thin != nil {
		f.store.thin = s.thin.newStore(pool, d, f.store.workers)
		f.thin = f.store.thin.columnSolver
	}
	if s.panels != nil {
		f.store.panels = s.panels.newStore(pool, d, f.store.thin, f.store.workers)
		f.panels = f.store.panels.panelSolver
	}
	return f
}

func newFactor(pool *par.Pool, d *pivoting) *Factor {
	f := &Factor{pool: pool, pivoting: d, permuted: largeArray[float64](len(d.perm))}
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
	d.ctx, d.rule, d.val, d.shift = ctx, p, val, shift
	f.pool.Range(len(d.perm), f.store.loadDiagonal)
	outcome := f.store.factorize(ctx)
	d.ctx, d.val, d.shift = nil, nil, nil
	if err := ctx.Err(); err != nil || outcome.Failed == 0 {
		return none, err
	}
	return outcome, nil
}

func (s *store) factorize(ctx context.Context) (outcome Outcome) {
	for _, w := range s.workers {
		w.outcome, w.watch = Outcome{}, watch{}
	}
	if s.thin != nil && ctx.Err() == nil {
		s.thin.factorize()
	}
	if s.panels != nil && ctx.Err() == nil {
		s.panels.factorize()
	}
	for _, w := range s.workers {
		outcome.merge(w.outcome)
	}
	return outcome
}

// Solve replaces x by the solution of the factored system with x on its right.
func (f *Factor) Solve(x []float64) {
	f.x = x
	f.pool.Range(len(f.permuted), f.permute)
	if f.thin != nil {
		f.thin.solveLower(f.permuted)
	}
	if f.panels != nil {
		f.panels.solve(f.permuted)
	}
	if f.thin != nil {
		f.thin.solveUpper()
	}
	f.pool.Range(len(f.permuted), f.restore)
	f.x = nil
}

func (f *Factor) permuteRange(lo, hi int) { lookUp(f.permuted[lo:hi], f.x, f.pivoting.perm[lo:hi]) }

func (f *Factor) restoreRange(lo, hi int) {
	lookUp(f.x[lo:hi], f.permuted, f.pivoting.exit[lo:hi])
}

// Share returns a factor with the same numbers, now and after any later Factorize, that can Solve
// while f does. It uses no pool, and cannot Factorize.
func (f *Factor) Share() *Factor {
	shared := newFactor(nil, f.pivoting)
	if f.thin != nil {
		shared.thin = f.thin.share()
	}
	if f.panels != nil {
		shared.panels = f.panels.share()
	}
	return shared
}
