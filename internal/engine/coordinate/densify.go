package coordinate

// This file forms the Gram matrix H + FᵀF of a working set. Unless it is cheap from the start, it is
// bought once the sweeps have cost as much as it will, which at worst doubles the work. Along a path
// of penalties it grows by a few columns at a time, and keeps its factor.

import (
	"cmp"
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/gram"
	"github.com/blockqp/blockqp/internal/problem/form"
)

const (
	// maxDense bounds the order of a Gram matrix, which with its factor then takes 48 MiB.
	maxDense = 2048
	// alwaysDense is the order up to which a dense matrix is cheaper than any sparse one.
	alwaysDense = 48
	// gramPasses is the price up to which the Gram matrix of all variables is formed at once. Few
	// solves take fewer passes without it.
	gramPasses = 40
	// maxSurplus is how many times as large as the working set a Gram matrix may grow.
	maxSurplus = 3
)

// denseBytes returns those of a Gram matrix and its factor.
func denseBytes(size int) int64 { return 12 * int64(size) * int64(size) }

func mostDenseBytes(task *engine.Task) int64 {
	return min(denseBytes(min(task.Problem.N, maxDense)), cmp.Or(task.MaxMemory, math.MaxInt64))
}

func fitsDense(task *engine.Task, size int) bool {
	return size <= alwaysDense || size <= maxDense && (task.MaxMemory == 0 || denseBytes(size) <= task.MaxMemory)
}

// startsDense reports whether the Gram matrix of all variables is worth forming at once.
func startsDense(task *engine.Task, p *form.Problem) bool {
	entries := float64(p.Matrices().Entries())
	tall := float64(p.N)*float64(p.N) <= 4*entries && gram.Cost(p.F.Rows, p.N, p.F.Entries()) <= gramPasses*entries
	return fitsDense(task, p.N) && (tall || p.N <= alwaysDense)
}

// invest gives the chosen variables a Gram matrix, if they have none and it is time to buy one.
func (w *workingSet) invest(task *engine.Task) error {
	if !fitsDense(task, len(w.chosen)) || w.denseCovers() {
		return nil
	}
	work, fresh := w.state.work, w.gramPrice()
	if w.dense != nil && len(w.absent) > 0 {
		size := len(w.dense.index) + len(w.absent)
		price := float64(len(w.absent))*float64(w.entriesOf(w.dense.index)+w.entriesOf(w.absent)+visitCost*size) + float64(size*size)
		if price < fresh && size <= maxSurplus*len(w.chosen) && fitsDense(task, size) {
			if work.canInvest(price) {
				work.invest(price)
				return w.extend(task)
			}
			return nil
		}
	}
	if work.canInvest(fresh) {
		work.invest(fresh)
		return w.densify(task)
	}
	return nil
}

// gramPrice returns the work of forming and factoring the Gram matrix of the chosen variables.
func (w *workingSet) gramPrice() float64 {
	return gram.Cost(w.state.p.F.Rows, len(w.chosen), w.entriesOf(w.chosen)) + factorCost(len(w.chosen))
}

// hasFactor reports whether a Newton step costs little more than a sweep, its factor being at hand.
func (w *workingSet) hasFactor() bool {
	q, dense := w.form.(*denseForm)
	return dense && len(q.factor.places) > 0
}

func (w *workingSet) entriesOf(variables []int32) (entries int) {
	if f := w.sparse.f; f != nil {
		for _, j := range variables {
			entries += f.Len(int(j))
		}
	}
	return entries
}

// denseCovers reports whether the Gram matrix has all chosen variables, and splits no group. The
// terms may have changed since it was formed. It lists the absent variables.
func (w *workingSet) denseCovers() bool {
	if w.dense == nil {
		return false
	}
	index := w.dense.index
	w.absent = w.absent[:0]
	for _, j := range w.chosen {
		if _, found := slices.BinarySearch(index, j); !found {
			w.absent = append(w.absent, j)
		}
	}
	for k := 0; k < len(index); k++ {
		if g := w.state.p.Theta.GroupOf(int(index[k])); g != nil {
			last := k + g.Hi - g.Lo - 1
			if int(index[k]) != g.Lo || last >= len(index) || int(index[last]) != g.Hi-1 {
				return false
			}
			k = last
		}
	}
	return len(w.absent) == 0
}

// densify forms H + FᵀF on the chosen variables.
func (w *workingSet) densify(task *engine.Task) error {
	p := w.state.p
	var columns *csr.Matrix
	if !p.F.IsZero() {
		columns = p.F.ByColumns()
	}
	q, err := w.gramOf(task, columns)
	if err != nil {
		return err
	}
	for k, j := range q.index {
		w.state.diagonal[j] = max(q.row(k)[k], 0)
	}
	w.dense = q
	if len(q.index) == p.N {
		w.state.whole = q
	}
	return nil
}

// gramOf returns H plus the products of the given columns, which may be nil, on the chosen variables.
func (w *workingSet) gramOf(task *engine.Task, columns *csr.Matrix) (q *denseForm, err error) {
	p, size := w.state.p, len(w.chosen)
	q = &denseForm{work: w.state.work, index: slices.Clone(w.chosen), gradient: make([]float64, size)}
	if columns == nil {
		q.hessian = make([]float64, size*size)
	} else {
		q.hessian, err = gram.Of(task.Context, p.Pool, columns, q.index)
	}
	if err != nil {
		return nil, err
	}
	for k := 0; k < size && !p.H.IsZero(); k++ {
		cols, values := p.H.ByRows().Row(int(q.index[k]))
		for at, j := range cols {
			if size == p.N {
				q.row(k)[j] += values[at]
			} else if l, found := slices.BinarySearch(q.index, j); found {
				q.row(k)[l] += values[at]
			}
		}
	}
	return q, nil
}

// extend adds the absent variables to the Gram matrix, at one product with Q for each.
func (w *workingSet) extend(task *engine.Task) error {
	old := w.dense
	index := slices.Concat(old.index, w.absent)
	slices.Sort(index)
	size := len(index)
	q := &denseForm{work: old.work, index: index, hessian: make([]float64, size*size), gradient: make([]float64, size)}
	all, moved := make([]int32, size), make([]int32, 0, len(old.index))
	for k, j := range index {
		all[k] = int32(k)
		if len(moved) < len(old.index) && old.index[len(moved)] == j {
			moved = append(moved, int32(k))
		}
	}
	for k, to := range moved {
		row := q.row(int(to))
		for l, v := range old.row(k) {
			row[moved[l]] = v
		}
	}
	w.sparse.index = index
	for _, j := range w.absent {
		if err := task.Context.Err(); err != nil {
			return err
		}
		k, _ := slices.BinarySearch(index, j)
		w.sparse.column(q.row(k), k, all)
		for l, v := range q.row(k) {
			q.row(l)[k] = v
		}
	}
	q.factor = old.factor
	for at, k := range q.factor.places {
		q.factor.places[at] = moved[k]
	}
	w.dense = q
	return nil
}
