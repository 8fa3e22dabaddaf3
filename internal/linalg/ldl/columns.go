package ldl

// This file computes the thin columns, each from the earlier ones that have an entry in its row, and
// solves with them. Columns of different subtrees share nothing.

import (
	"math"

	"github.com/blockqp/blockqp/internal/sys/par"
)

// columnStore holds the numbers of the thin columns.
type columnStore struct {
	*columnSolver
	workers       []*worker
	eliminateTask func(task, worker int)
}

func (s *simplicial) newStore(pool *par.Pool, d *pivoting, workers []*worker) *columnStore {
	entries := len(s.twin)
	values := largeArray[float64](2 * int64(entries))
	f := &columnStore{columnSolver: newColumnSolver(s, pool, d, values[:entries], values[entries:]), workers: workers}
	f.eliminateTask = f.eliminate
	return f
}

func (f *columnStore) factorize() {
	f.pool.Run(len(f.ends), f.eliminateTask)
	f.eliminate(len(f.ends), 0)
}

// eliminate computes the columns of a task.
func (f *columnStore) eliminate(task, worker int) {
	w, d, columns := f.workers[worker], f.d, f.columnsOf(task)
	ptr, n := f.backward.ptr, int32(len(d.perm))
	for k := columns.lo; k < columns.hi; k++ {
		lo, hi := ptr[n-1-k], ptr[n-k]
		if w.expired(d.ctx, thinPrice(hi-lo)) {
			return
		}
		values, pivot := f.byColumns[lo:hi], d.pivots[k]
		for i, source := range f.source[lo:hi] {
			values[i] = entryAt(d.val, source)
		}
		if entries := f.rowEntries(k); entries.lo < entries.hi {
			for i, row := range f.backward.idx[lo:hi] {
				w.place[row] = int32(i)
			}
			pivot -= f.subtractColumns(values, w.place, entries)
		}
		inverse := w.settle(d, int(k), pivot)
		for i := range values {
			values[i] *= inverse
		}
	}
}

// entryAt returns val[source], or 0 if that is absent. Fill follows no pattern, so it takes no branch.
func entryAt(val []float64, source int32) float64 {
	missing := int64(source >> 31)
	return math.Float64frombits(math.Float64bits(val[int64(source)&^missing]) &^ uint64(missing))
}

// subtractColumnsGeneric takes the entries of a row k, at least one, and subtracts their columns'
// updates from column k below its diagonal, given the place of each reversed row there. It returns
// what they take from the pivot, and copies them to byRows.
func (f *columnSolver) subtractColumnsGeneric(target []float64, place []int32, entries span) (drop float64) {
	values, pivots, starts, rows := f.byColumns, f.d.pivots, f.backward.ptr, f.backward.idx[:len(f.byColumns)]
	lo, hi := entries.lo, entries.hi
	columns := f.forward.idx[lo:hi]
	twins, byRows := f.twin[lo:hi][:len(columns)], f.byRows[lo:hi][:len(columns)]
	for p, j := range columns {
		// The column's entries in later rows come before this one.
		start, end := starts[len(pivots)-1-int(j)], twins[p]
		l := values[end]
		unscaled := l * pivots[j]
		byRows[p] = l
		drop += l * unscaled
		subtractScattered(target, place, rows[start:end], values[start:end], unscaled)
	}
	return drop
}

// subtractScattered is twice as fast in a call, where its loop has the registers to itself.
//
//go:noinline
func subtractScattered(target []float64, place, rows []int32, values []float64, factor float64) {
	for q, value := range values[:len(rows)] {
		target[place[rows[q]]] -= value * factor
	}
}

// A columnSolver is the values of the thin columns, and the state of one caller's solve.
type columnSolver struct {
	*simplicial
	pool              *par.Pool
	d                 *pivoting
	byRows, byColumns []float64
	x                 []float64
	bands             []int // of the rows that are not thin

	forwardTask, bandTask, backwardTask func(task, worker int)
	turn                                func(lo, hi int)
}

func newColumnSolver(s *simplicial, pool *par.Pool, d *pivoting, byRows, byColumns []float64) *columnSolver {
	f := &columnSolver{simplicial: s, pool: poolIf(pool, s.shared()), d: d, byRows: byRows, byColumns: byColumns}
	f.forwardTask, f.bandTask, f.backwardTask, f.turn = f.solveForward, f.solveBand, f.solveBackward, f.turnRange
	ptr := s.forward.ptr
	for row := s.thin; row < len(ptr)-1; row += int(search(ptr[row+1:], ptr[row]+bandEntries)) + 1 {
		f.bands = append(f.bands, row)
	}
	f.bands = append(f.bands, len(ptr)-1)
	return f
}

// bandEntries is the work in a task of the forward solve, on the rows that are not thin.
const bandEntries = 1 << 13

func (f *columnSolver) share() *columnSolver {
	return newColumnSolver(f.simplicial, nil, f.d, f.byRows, f.byColumns)
}

func (f *columnSolver) solvingPool() *par.Pool {
	return poolIf(f.pool, len(f.twin) >= leastSharedEntries)
}

// solveLower solves with the thin columns of L.
func (f *columnSolver) solveLower(x []float64) {
	f.x = x
	f.solvingPool().Spread(len(f.ends), f.forwardTask)
	f.solveForward(len(f.ends), 0)
	f.solvingPool().Spread(len(f.bands)-1, f.bandTask)
}

// solveUpper solves with their part of D and Lᵀ, and leaves all the unknowns reversed.
func (f *columnSolver) solveUpper() {
	f.solvingPool().Range((len(f.x)+1)/2, f.turn)
	f.solveBackward(len(f.ends), 0)
	f.solvingPool().Spread(len(f.ends), f.backwardTask)
}

func (f *columnSolver) solveForward(task, _ int) {
	rows := f.columnsOf(task)
	// A task starts with its leaves, whose rows are empty.
	rows.lo += search(f.forward.ptr[rows.lo+1:rows.hi+1], f.forward.ptr[rows.lo]+1)
	f.forward.AddRows(f.x, -1, f.byRows, f.x, int(rows.lo), int(rows.hi))
}

func (f *columnSolver) solveBand(band, _ int) {
	f.forward.AddRows(f.x, -1, f.byRows, f.x, f.bands[band], f.bands[band+1])
}

// turnRange divides the thin unknowns by D, and reverses all.
func (f *columnSolver) turnRange(lo, hi int) {
	x, inverse := f.x, f.d.inverse[:f.thin]
	for j := lo; j < hi; j++ {
		mirror := len(x) - 1 - j
		low, high := x[j], x[mirror]
		if j < len(inverse) {
			low *= inverse[j]
		}
		if mirror < len(inverse) {
			high *= inverse[mirror]
		}
		x[j], x[mirror] = high, low
	}
}

func (f *columnSolver) solveBackward(task, _ int) {
	columns := f.columnsOf(task)
	f.backward.AddRows(f.x, -1, f.byColumns, f.x, len(f.x)-int(columns.hi), len(f.x)-int(columns.lo))
}
