package ldl

// This file computes a thin factor a row at a time, each by a sparse triangular solve with the
// rows above it, and solves with the result. Rows of different subtrees share nothing.

import (
	"context"

	"github.com/blockqp/blockqp/internal/sys/par"
)

// pollProducts is the number of products between two looks at the context.
const pollProducts = pollPrice / 10

// rowStore holds the numbers of a simplicial factor.
type rowStore struct {
	*rowSolver
	row      []float64 // the updates of the row in progress, reversed; zeros between rows
	outcomes []Outcome // of each task, and of the top
	ctx      context.Context

	loadEntries, loadDiagonal func(lo, hi int)
	eliminateTask             func(task, worker int)
}

func (s *simplicial) newStore(pool *par.Pool, d *pivoting) store {
	entries := len(s.twin)
	values := largeArray[float64](2 * int64(entries))
	f := &rowStore{
		rowSolver: newRowSolver(s, pool, d, values[:entries], values[entries:]),
		row:       make([]float64, len(d.perm)),
		outcomes:  make([]Outcome, len(s.ends)+1),
	}
	f.loadEntries, f.loadDiagonal, f.eliminateTask = f.loadEntriesRange, f.loadDiagonalRange, f.eliminate
	return f
}

func (f *rowStore) factorize(ctx context.Context) (Outcome, error) {
	f.ctx = ctx
	defer func() { f.ctx = nil }()
	clear(f.outcomes)
	clear(f.byColumns)
	f.pool.Range(len(f.inputs), f.loadEntries)
	f.pool.Range(len(f.row), f.loadDiagonal)
	f.pool.Run(len(f.ends), f.eliminateTask)
	f.eliminate(len(f.ends), 0)
	var outcome Outcome
	for _, part := range f.outcomes {
		outcome.merge(part)
	}
	return outcome, ctx.Err()
}

func (f *rowStore) loadEntriesRange(lo, hi int) {
	values, val := f.byColumns, f.d.val
	for _, in := range f.inputs[lo:hi] {
		values[in.place] = val[in.source]
	}
}

// loadDiagonalRange puts the matrix's diagonal where the inverses of the pivots will go.
func (f *rowStore) loadDiagonalRange(lo, hi int) { f.d.loadDiagonal(f.d.inverse[lo:hi], lo) }

// eliminate computes the rows of a task.
func (f *rowStore) eliminate(task, _ int) {
	if f.ctx.Err() != nil {
		return
	}
	d, ptr := f.d, f.forward.ptr
	work := 0
	for k, end := f.rowsOf(task); k < end; k++ {
		entry := d.inverse[k]
		pivot := entry
		if lo, hi := ptr[k], ptr[k+1]; lo < hi {
			drop, products := f.solveRow(lo, hi)
			pivot -= drop
			work += products
			if work > pollProducts {
				work = 0
				if f.ctx.Err() != nil {
					return
				}
			}
		}
		if !d.accepts(k, entry, pivot) {
			pivot = d.replace(k, entry, pivot, &f.outcomes[task])
		}
		d.inverse[k] = 1 / pivot
	}
}

// solveRow computes the entries of one row. It returns what they take from the pivot, and the
// number of products that it formed.
func (f *rowStore) solveRow(lo, hi int32) (drop float64, products int) {
	row, values, inverse := f.row, f.byColumns, f.d.inverse
	columnEnds, columnRows := f.backward.ptr[1:], f.backward.idx[:len(values)]
	columns := f.forward.idx[lo:hi]
	twins, byRows := f.twin[lo:hi][:len(columns)], f.byRows[lo:hi][:len(columns)]
	for p, j := range columns {
		reversed, place := len(row)-1-int(j), int(twins[p])
		unscaled := values[place] + row[reversed]
		l := unscaled * inverse[j]
		row[reversed], values[place], byRows[p] = 0, l, l
		drop += l * unscaled
		// The column's entries in earlier rows come after this one.
		end := int(columnEnds[reversed])
		products += end - place
		for q := place + 1; q < end; q++ {
			row[columnRows[q]] -= values[q] * unscaled
		}
	}
	return drop, products
}

// A rowSolver is the values of a simplicial factor, and the state of one caller's solve.
type rowSolver struct {
	*simplicial
	pool              *par.Pool
	d                 *pivoting
	byRows, byColumns []float64
	x                 []float64

	forwardTask, backwardTask func(task, worker int)
	turn                      func(lo, hi int)
}

func newRowSolver(s *simplicial, pool *par.Pool, d *pivoting, byRows, byColumns []float64) *rowSolver {
	f := &rowSolver{simplicial: s, pool: poolIf(pool, len(s.ends) > 1), d: d, byRows: byRows, byColumns: byColumns}
	f.forwardTask, f.backwardTask, f.turn = f.solveForward, f.solveBackward, f.turnRange
	return f
}

func (f *rowSolver) share() solver {
	return newRowSolver(f.simplicial, nil, f.d, f.byRows, f.byColumns)
}

// solve leaves the solution reversed.
func (f *rowSolver) solve(x []float64) {
	f.x = x
	tasks, pool := len(f.ends), poolIf(f.pool, len(f.twin) >= leastSharedEntries)
	pool.Run(tasks, f.forwardTask)
	f.solveForward(tasks, 0)
	pool.Range((len(x)+1)/2, f.turn)
	f.solveBackward(tasks, 0)
	pool.Run(tasks, f.backwardTask)
}

func (f *rowSolver) solveForward(task, _ int) {
	lo, hi := f.rowsOf(task)
	// A task starts with its leaves, whose rows are empty.
	lo += int(search(f.forward.ptr[lo+1:hi+1], f.forward.ptr[lo]+1))
	f.forward.AddRows(f.x, -1, f.byRows, f.x, lo, hi)
}

// turnRange divides by D, and reverses the unknowns.
func (f *rowSolver) turnRange(lo, hi int) {
	x, inverse := f.x, f.d.inverse[:len(f.x)]
	for j := lo; j < hi; j++ {
		mirror := len(x) - 1 - j
		x[j], x[mirror] = x[mirror]*inverse[mirror], x[j]*inverse[j]
	}
}

func (f *rowSolver) solveBackward(task, _ int) {
	lo, hi := f.rowsOf(task)
	f.backward.AddRows(f.x, -1, f.byColumns, f.x, len(f.x)-hi, len(f.x)-lo)
}
