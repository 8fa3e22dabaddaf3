package psd

// This file holds the ways to compute tr(F·Z·G·S⁻¹) for one matrix F and many G.

import (
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/dense"
)

type formula uint8

// The last two form U = Z·F·S⁻¹ + S⁻¹·F·Z, and lay each G over it.
const (
	byPairs   formula = iota // a sum over the pairs of an entry of F and one of G
	bySupport                // from the rows of F that are not zero
	byCover                  // from a few rows that, with their columns, hold all of F
)

// choose returns the cheapest formula for a matrix, and its work, given the entries of all the G. It
// may transpose entries.
func choose(own []entry, others, order int) (share, float64) {
	n, best, work := float64(order), share{formula: byPairs}, pairWork*float64(len(own))*float64(others)
	shared := productWork + denseWork*n*n/2 + float64(others+len(own))
	if work <= shared {
		return best, work
	}
	const band = 6 // a product takes so many rows at a time
	support, cover := supportAndCover(own, order)
	r, c := float64(len(support)), float64(len(cover))
	if w := shared + flopWork*2*r*n*(n+r) + denseWork*4*r*n; w < work {
		best, work = share{formula: bySupport, rows: support}, w
	}
	if w := shared + flopWork*4*(c+max(c, band))*n*n + denseWork*8*c*n; w < work && 2*c < r {
		best, work = share{formula: byCover, rows: cover}, w
	}
	return best, work
}

// supportAndCover puts each entry in the fuller of its two rows, and returns the rows that then have any.
func supportAndCover(entries []entry, order int) (support, cover []int32) {
	counts, covers := make([]int32, order), make([]bool, order)
	for _, e := range entries {
		counts[e.i]++
		counts[e.j]++
	}
	for at, e := range entries {
		if counts[e.j] > counts[e.i] {
			entries[at].i, entries[at].j = e.j, e.i
		}
		covers[entries[at].i] = true
	}
	rows := counts[:0]
	for i, count := range counts {
		if count > 0 {
			rows = append(rows, int32(i))
		}
	}
	return slices.Clone(rows), slices.Clone(slices.DeleteFunc(rows, func(i int32) bool { return !covers[i] }))
}

func (b *block) addPairs(row []float64, member int) {
	z, t, rest := &b.cones.dual[b.cone], &b.cones.slackInverse[b.cone], b.entries[b.starts[member]:]
	for _, e := range rest[:b.starts[member+1]-b.starts[member]] {
		zi, zj, ti, tj, value := z.Row(int(e.i)), z.Row(int(e.j)), t.Row(int(e.i)), t.Row(int(e.j)), e.value
		zj, ti, tj = zj[:len(zi)], ti[:len(zi)], tj[:len(zi)]
		for at := range rest {
			f := &rest[at]
			k, l := f.i, f.j
			row[f.member] += value * f.value * (zi[k]*tj[l] + zi[l]*tj[k] + (zj[k]*ti[l] + zj[l]*ti[k]))
		}
	}
}

// A scratch is one worker's room for products.
type scratch struct {
	work                         *dense.Work
	left, right, inverse, own, u dense.Matrix
	place                        []int32 // of a row among the chosen ones
	dots                         []float64
}

func (w *scratch) allocate(order, members int) {
	*w = scratch{work: dense.NewWork(nil), left: dense.New(2*order, order), right: dense.New(2*order, order),
		inverse: dense.New(order, order), own: dense.New(order, order), u: dense.New(order, order),
		place: make([]int32, order), dots: make([]float64, members)}
}

// addProduct forms U as XᵀY + YᵀX.
func (b *block) addProduct(row []float64, sh share, w *scratch) {
	n, member, half := b.cones.order, int(sh.member), len(sh.rows)
	if sh.formula == byCover {
		half *= 2
	}
	for at, i := range sh.rows {
		w.place[i] = int32(at)
	}
	left, right, u := w.left.Reshaped(2*half, n), w.right.Reshaped(2*half, n), w.u.Reshaped(n, n)
	x, y, own := left.Slice(0, half, 0, n), left.Slice(half, 2*half, 0, n), b.entries[b.starts[member]:b.starts[member+1]]
	if sh.formula == byCover {
		w.factorByCover(x, y, &b.cones.dual[b.cone], &b.cones.slackInverse[b.cone], own, sh.rows)
	} else {
		w.factorBySupport(x, y, &b.cones.dual[b.cone], &b.cones.slackInverse[b.cone], own, sh.rows)
	}
	lefts, stride := left.Raw()
	rights, _ := right.Raw()
	copy(rights, lefts[half*stride:2*half*stride])
	copy(rights[half*stride:], lefts[:half*stride])
	w.work.Mul(u, left.T(), right, dense.UpperOnly)

	entries, _ := u.Raw()
	b.places.MulRows(w.dots[:len(b.members)], b.weights, entries[:dense.Room(n, n)], member, len(b.members))
	for m, rank := range b.members[member:] {
		row[rank] += w.dots[member+m]
	}
}

// factorBySupport sets X and Y to some rows of Z and of F·T.
func (w *scratch) factorBySupport(x, y dense.Matrix, z, t *dense.Matrix, entries []entry, support []int32) {
	inverse, own := w.inverse.Reshaped(x.Rows, x.Cols), w.own.Reshaped(x.Rows, x.Rows)
	for at, i := range support {
		copy(inverse.Row(at), t.Row(int(i)))
		copy(x.Row(at), z.Row(int(i)))
	}
	own.Clear()
	for _, e := range entries {
		i, j := int(w.place[e.i]), int(w.place[e.j])
		own.Set(i, j, e.value)
		own.Set(j, i, own.At(j, i)+e.value)
	}
	w.work.Mul(y, own, inverse, dense.Full)
}

// factorByCover sets X to some rows of Z and T, and Y to those of E·T and E·Z, where F = E + Eᵀ.
func (w *scratch) factorByCover(x, y dense.Matrix, z, t *dense.Matrix, entries []entry, cover []int32) {
	c, n := len(cover), x.Cols
	for at, i := range cover {
		copy(x.Row(at), z.Row(int(i)))
		copy(x.Row(c+at), t.Row(int(i)))
	}
	own := w.own.Reshaped(c, n)
	own.Clear()
	for _, e := range entries {
		own.Set(int(w.place[e.i]), int(e.j), e.value)
	}
	w.work.Mul(y.Slice(0, c, 0, n), own, *t, dense.Full)
	w.work.Mul(y.Slice(c, 2*c, 0, n), own, *z, dense.Full)
}
