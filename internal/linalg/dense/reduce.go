package dense

// This file reduces a symmetric matrix to a tridiagonal one by Householder reflections, a panel of
// rows at a time (Dongarra, Sorensen and Hammarling, "Block reduction of matrices to condensed forms
// for eigenvalue computations", 1989). It costs 4n³/3 flops, half of them in products with a vector.

import (
	"math"

	"github.com/blockqp/blockqp/kernels"
)

const (
	// reductionPanel is the number of reflections between updates of the trailing matrix.
	reductionPanel = 16
	// reflectionPanel is the number of reflections that are applied to eigenvectors together.
	reflectionPanel = 48
	// A product with a symmetric matrix of order sharedOrder or more is cut into symmetricParts.
	sharedOrder, symmetricParts = 384, 8
	// negligible is far below the rounding of a matrix of unit size, and its square does not underflow.
	negligible = 1e-140
)

// A reduction turns A into Q·T·Qᵀ. Row k of A is left holding v, where I − vvᵀ is Q's k-th factor.
type reduction struct {
	work             *Work
	a                Matrix
	diagonal, beside []float64 // of T

	// Rows 2k and 2k+1 of pairs are a panel's v and w, and those of swapped its w and v. The trailing
	// matrix still lacks the term −pairsᵀ·swapped.
	pairs, swapped Matrix
	weights        [2 * reductionPanel]float64

	trailing    Matrix // of the product in progress, with its operands
	x, y        []float64
	partial     Matrix // for each part, what its rows take from y by symmetry
	parts       int
	productTask func(index, worker int)

	gram, projected Matrix
}

func newReduction(work *Work, order int) *reduction {
	height, block := 2*min(order, reductionPanel), min(order, reflectionPanel)
	r := &reduction{
		work: work, diagonal: make([]float64, order), beside: make([]float64, order),
		pairs: New(height, order), swapped: New(height, order), partial: New(partsFor(order), order),
		gram: New(block, block), projected: New(block, order),
	}
	r.productTask = r.multiplyPart
	return r
}

func partsFor(order int) int {
	if order < sharedOrder {
		return 1
	}
	return symmetricParts
}

// reduce takes a matrix of about unit size.
func (r *reduction) reduce(a Matrix) {
	n := a.Rows
	r.a, r.diagonal, r.beside = a, r.diagonal[:n], r.beside[:n]
	for lo := 0; lo < n; lo += reductionPanel {
		for i := lo; i < n; i += reductionPanel {
			hi := min(n, i+reductionPanel)
			a.Slice(i, hi, i, hi).Mirror()
		}
		r.trailing = a.Slice(lo, n, lo, n)
		count, rest := min(reductionPanel, n-lo), n-lo
		for k := range count {
			r.diagonal[lo+k], r.beside[lo+k] = r.reflect(k)
		}
		for k := range count {
			clear(a.Row(lo + k)[:lo])
			copy(r.trailing.Row(k), r.pairs.Row(2*k))
		}
		r.work.MulAdd(r.trailing.Slice(count, rest, count, rest), -1,
			r.pairs.Slice(0, 2*count, count, rest).T(), r.swapped.Slice(0, 2*count, count, rest), 1, UpperOnly)
	}
}

// reflect finds the panel's k-th reflection, and returns its row of T.
func (r *reduction) reflect(k int) (diagonal, beside float64) {
	n, weights := r.trailing.Rows, r.weights[:2*k]
	v, w := r.pairs.Row(2 * k)[:n], r.pairs.Row(2*k + 1)[:n]
	copy(v, r.trailing.Row(k))
	for i := range weights {
		weights[i] = r.swapped.At(i, k)
	}
	kernels.SubtractRows(v, r.pairs.data, r.pairs.down, weights)
	diagonal = v[k]
	clear(v[:k+1])
	clear(w)
	if k+1 < n {
		beside = householder(v[k+1:])
	}
	if k+1 < n && v[k+1] != 0 {
		r.multiply(w, v)
		kernels.DotRows(weights, r.swapped.data, r.swapped.down, v)
		kernels.SubtractRows(w, r.pairs.data, r.pairs.down, weights)
		kernels.Axpy(-kernels.Dot(v, w)/2, v, w)
	}
	copy(r.swapped.Row(2*k), w)
	copy(r.swapped.Row(2*k+1), v)
	return diagonal, beside
}

// householder replaces x by a v such that (I − vvᵀ)·x has only its first entry, which it returns.
func householder(x []float64) float64 {
	first, rest := x[0], kernels.Dot(x[1:], x[1:])
	if rest < negligible*negligible {
		clear(x)
		return first
	}
	length := math.Copysign(math.Sqrt(first*first+rest), first)
	x[0] += length
	kernels.Combine(x, 1/math.Sqrt(length*x[0]), x, 0, x)
	return -length
}

// multiply sets y to the trailing matrix times x. It reads the upper triangle and the diagonal blocks.
func (r *reduction) multiply(y, x []float64) {
	r.x, r.y, r.parts = x, y, partsFor(len(x))
	r.work.pool.Run(r.parts, r.productTask)
	if len(x) > reductionPanel {
		for part := range r.parts {
			kernels.Axpy(-1, r.partial.Row(part)[:len(y)], y)
		}
	}
}

func (r *reduction) multiplyPart(part, _ int) {
	a, n := &r.trailing, len(r.x)
	partial := r.partial.Row(part)[:n]
	clear(partial)
	for lo := part * reductionPanel; lo < n; lo += r.parts * reductionPanel {
		hi := min(n, lo+reductionPanel)
		kernels.DotRows(r.y[lo:hi], a.data[lo*a.down+lo:], a.down, r.x[lo:])
		if hi < n {
			kernels.SubtractRows(partial[hi:], a.data[lo*a.down+hi:], a.down, r.x[lo:hi])
		}
	}
}

// restore turns columns that are eigenvectors of T into those of A. A run of reflections is
// I − Vᵀ·S⁻¹·V, with S the unit upper triangle of V·Vᵀ (Joffrain and others, "Accumulating
// Householder transformations, revisited", 2006). V is taken last row first, which makes S lower.
func (r *reduction) restore(columns Matrix) {
	n := r.a.Rows
	for hi := n - 2; hi > 0; hi -= reflectionPanel {
		lo := max(0, hi-reflectionPanel)
		v, count := r.a.Slice(lo, hi, lo, n), hi-lo
		for i := range count / 2 {
			first, last := v.Row(i), v.Row(count-1-i)
			for j := range first {
				first[j], last[j] = last[j], first[j]
			}
		}
		gram, projected, target := r.gram.Slice(0, count, 0, count), r.projected.Slice(0, count, 0, columns.Cols), columns.Slice(lo, n, 0, columns.Cols)
		r.work.Mul(gram, v, v.T(), Full)
		for i := range count {
			gram.Set(i, i, 1)
		}
		r.work.Mul(projected, v, target, Full)
		r.work.SolveLower(gram, projected)
		r.work.MulAdd(target, -1, v.T(), projected, 1, Full)
	}
}
