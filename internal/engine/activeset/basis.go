package activeset

// This file keeps N = QR for the active normals, as one is added or removed. With k of them in n
// variables, either takes O(nk). It is the scheme of Daniel, Gragg, Kaufman and Stewart (Math. Comp.
// 30, 1976): Gram-Schmidt, repeated if it has cancelled, and plane rotations.

import (
	"math"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

const (
	// A projection is repeated if it leaves less than this share of a normal's squared length.
	repeatBelow = 0.5
	// A normal is dependent if no more than this share of its length is outside the span of the others.
	dependentBelow = 1e-10
)

// A basis is the factorization, and one more normal resolved against it.
type basis struct {
	n, size int
	q       []float64 // column i is q[i·n:][:n]
	r       []float64 // column i is r[i(i+1)/2:][:i+1]
	lengths []float64 // of the columns of N

	// The candidate is Q·inside + outside.
	inside, outside []float64
	length          float64

	again, cosines, sines, leaving []float64
}

// firstColumns is the room that Q and R have at first. Many solves need no more.
const firstColumns = 8

// basisVectors is the number of vectors of length n that a basis takes, beside Q and R.
const basisVectors = 7

func newBasis(all *form.Arena, n int) basis {
	b := basis{n: n, outside: all.Take(n), leaving: all.Take(n), inside: all.Take(n), lengths: all.Take(n),
		again: all.Take(n), cosines: all.Take(n), sines: all.Take(n)}
	b.makeRoom(min(n, firstColumns))
	return b
}

func (b *basis) makeRoom(columns int) {
	all := form.NewArena(columns*b.n + columns*(columns+1)/2)
	q, r := all.Take(columns*b.n), all
	copy(q, b.q)
	copy(r, b.r)
	b.q, b.r = q, r
}

func (b *basis) qColumn(i int) []float64 { return b.q[i*b.n:][:b.n] }
func (b *basis) rColumn(i int) []float64 { return b.r[i*(i+1)/2:][:i+1] }

// project moves the part of v that lies in the span to its coordinates.
func (b *basis) project(coordinates, v []float64) {
	kernels.DotRows(coordinates, b.q, b.n, v)
	kernels.SubtractRows(v, b.q, b.n, coordinates)
}

// resolve makes a candidate of the normal that outside holds.
func (b *basis) resolve() {
	inside, square := b.inside[:b.size], kernels.Dot(b.outside, b.outside)
	b.length = math.Sqrt(square)
	b.project(inside, b.outside)
	if kernels.Dot(b.outside, b.outside) < repeatBelow*square {
		b.project(b.again[:b.size], b.outside)
		kernels.Axpy(1, b.again[:b.size], inside)
	}
}

// distance returns that of the candidate from the span, which is zero if it is dependent.
func (b *basis) distance() float64 {
	distance := math.Sqrt(kernels.Dot(b.outside, b.outside))
	if b.size == b.n || !(distance > dependentBelow*b.length) {
		return 0
	}
	return distance
}

// add makes the candidate, which is at the given distance, the last column.
func (b *basis) add(distance float64) {
	if len(b.q) == b.size*b.n {
		b.makeRoom(b.n)
	}
	b.inside[b.size], b.lengths[b.size] = distance, b.length
	copy(b.rColumn(b.size), b.inside)
	kernels.Combine(b.qColumn(b.size), 1/distance, b.outside, 0, b.outside)
	b.size++
}

// remove takes out a column, and keeps the candidate resolved.
func (b *basis) remove(at int) {
	b.size--
	copy(b.leaving, b.qColumn(at))
	for i := at; i < b.size; i++ {
		column := b.rColumn(i + 1)
		b.rotate(column, at, i)
		length := math.Sqrt(column[i]*column[i] + column[i+1]*column[i+1])
		c, s := column[i]/length, column[i+1]/length
		column[i], b.cosines[i], b.sines[i] = length, c, s
		copy(b.rColumn(i), column)
		b.lengths[i] = b.lengths[i+1]
		kernels.Combine(b.qColumn(i), c, b.leaving, s, b.qColumn(i+1))
		kernels.Combine(b.leaving, -s, b.leaving, c, b.qColumn(i+1))
	}
	b.rotate(b.inside, at, b.size)
	kernels.Axpy(b.inside[b.size], b.leaving, b.outside)
}

// rotate applies the rotations of the pairs (from, from+1) to (to−1, to) to v.
func (b *basis) rotate(v []float64, from, to int) {
	carried := v[from]
	for i := from; i < to; i++ {
		c, s, next := b.cosines[i], b.sines[i], v[i+1]
		v[i], carried = c*carried+s*next, c*next-s*carried
	}
	v[to] = carried
}

// solve replaces v by R⁻¹v.
func (b *basis) solve(v []float64) {
	for i := len(v) - 1; i >= 0; i-- {
		column := b.rColumn(i)
		v[i] /= column[i]
		if v[i] != 0 {
			kernels.Axpy(-v[i], column[:i], v[:i])
		}
	}
}

// solveTransposed replaces v by R⁻ᵀv.
func (b *basis) solveTransposed(v []float64) {
	for i := range v {
		column := b.rColumn(i)
		v[i] = (v[i] - kernels.Dot(column[:i], v[:i])) / column[i]
	}
}
