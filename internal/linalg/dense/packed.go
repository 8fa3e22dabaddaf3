package dense

// This file works on symmetric matrices in the packed form of a semidefinite cone: the upper triangle
// by rows, which is the lower one by columns, with √2 on the entries off the diagonal.

import (
	"math"
	"slices"
	"sync"

	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

// MaxPackedOrder is the order at which one projection takes gigabytes, and minutes on a core.
const MaxPackedOrder = 10_000

// shortRow is the order up to which scalar loops beat a call of a kernel for each row.
const shortRow = 12

// PackedSize returns the number of entries in a packed matrix.
func PackedSize(order int) int { return order * (order + 1) / 2 }

// PackedOrder returns the largest order whose packed size is at most the given one.
func PackedOrder(size int) int { return int((math.Sqrt(8*float64(size)+1) - 1) / 2) }

// PackedIndex returns the place of the entry in row i and column j ≥ i.
func PackedIndex(order, i, j int) int { return i*order - i*(i+1)/2 + j }

// UnpackUpper sets the upper triangle of m from its packed form.
func (m *Matrix) UnpackUpper(packed []float64) {
	require(len(packed) == PackedSize(m.Rows))
	for i := range m.Rows {
		row := m.Row(i)[i:]
		copyOffDiagonal(row, packed[:len(row)], 1/math.Sqrt2)
		packed = packed[len(row):]
	}
}

// Unpack sets both triangles of m from its packed form.
func (m *Matrix) Unpack(packed []float64) {
	n := m.Rows
	if n > shortRow {
		m.UnpackUpper(packed)
		m.Mirror()
		return
	}
	require(len(packed) == PackedSize(n))
	for i := range n {
		row := m.Row(i)[i:]
		for j, v := range packed[:len(row)] {
			v *= 1 / math.Sqrt2
			row[j], m.data[(i+j)*m.down+i] = v, v
		}
		row[0], packed = packed[0], packed[len(row):]
	}
}

// Pack sets packed from the upper triangle of m.
func (m *Matrix) Pack(packed []float64) {
	require(len(packed) == PackedSize(m.Rows))
	for i := range m.Rows {
		row := m.Row(i)[i:]
		copyOffDiagonal(packed[:len(row)], row, math.Sqrt2)
		packed = packed[len(row):]
	}
}

// PackSymmetricPart sets packed from (M + Mᵀ)/2. It overwrites scratch, which is as large as m.
func (m *Matrix) PackSymmetricPart(packed []float64, scratch *Matrix) {
	n := m.Rows
	require(len(packed) == PackedSize(n))
	if n > shortRow {
		scratch.Copy(m.T())
	}
	for i := range n {
		row := m.Row(i)[i:]
		out := packed[:len(row)]
		if n > shortRow {
			kernels.Combine(out, math.Sqrt2/2, row, math.Sqrt2/2, scratch.Row(i)[i:])
		} else {
			for j, v := range row {
				out[j] = math.Sqrt2 / 2 * (v + m.data[(i+j)*m.down+i])
			}
		}
		out[0], packed = row[0], packed[len(row):]
	}
}

// copyOffDiagonal copies a row that starts on the diagonal, and scales the entries after that.
func copyOffDiagonal(dst, src []float64, factor float64) {
	if len(src) > lineEntries {
		kernels.Combine(dst, factor, src, 0, src)
	} else {
		for j, v := range src {
			dst[j] = factor * v
		}
	}
	dst[0] = src[0]
}

// A Projector is one caller's workspace for packed matrices up to some order.
type Projector struct {
	eigen      *Eigen
	a, vectors Matrix
}

// NewProjector returns a workspace that shares large matrices over the pool, which may be nil.
func NewProjector(pool *par.Pool, order int) *Projector {
	return &Projector{eigen: NewEigen(NewWork(pool), order), a: New(order, order)}
}

// ProjectorBytes returns the memory of a Projector.
func ProjectorBytes(order int) int64 { return EigenBytes(order) + 2*8*int64(Room(order, order)) }

// Order returns the largest that the workspace takes.
func (p *Projector) Order() int { return p.a.Rows }

func (p *Projector) unpack(packed []float64) Matrix {
	n := PackedOrder(len(packed))
	a := p.a.Reshaped(n, n)
	a.UnpackUpper(packed)
	return a
}

// Least returns the least eigenvalue, or NaN if an entry is not finite.
func (p *Projector) Least(packed []float64) float64 { return p.eigen.Least(p.unpack(packed)) }

// Shortfall returns the least multiple of the identity that makes the matrix semidefinite. Where
// that is 0, it mostly takes only a Cholesky factorization.
func (p *Projector) Shortfall(packed []float64) float64 {
	if definite := p.eigen.Cholesky(p.unpack(packed)); definite {
		return 0
	}
	return max(0, -p.Least(packed))
}

// Project sets dst to the nearest semidefinite matrix. dst may be packed.
func (p *Projector) Project(dst, packed []float64) {
	// Adding the negative part to the matrix takes fewer eigenvectors when it has the lower rank, but
	// leaves that part's rounding in the result. So it must be at most mostCancellation times the other.
	const mostCancellation = 16
	a := p.unpack(packed)
	n, values := a.Rows, p.eigen.Values(a)
	negative, _ := slices.BinarySearch(values, 0)
	switch {
	case n == 0 || values[0] >= 0:
		copy(dst, packed)
	case values[n-1] <= 0:
		clear(dst)
	case n > leafOrder && 2*negative < n && -values[0] < mostCancellation*values[n-1]:
		columns := p.weightedVectors(values, 0, negative)
		a.UnpackUpper(packed)
		p.eigen.MulAdd(a, 1, columns, columns.T(), 1, UpperOnly)
		a.Pack(dst)
	default:
		columns := p.weightedVectors(values, negative%n, n)
		p.eigen.Mul(a, columns, columns.T(), UpperOnly)
		a.Pack(dst)
	}
}

// weightedVectors returns eigenvectors times the square roots of their values' magnitudes, and leaves
// those roots in values.
func (p *Projector) weightedVectors(values []float64, lo, hi int) Matrix {
	if p.vectors.Rows == 0 {
		p.vectors = New(p.a.Rows, p.a.Rows)
	}
	columns, roots := p.vectors.Reshaped(len(values), hi-lo), values[lo:hi]
	p.eigen.Vectors(columns, lo)
	for j, value := range roots {
		roots[j] = math.Sqrt(math.Abs(value))
	}
	for i := range columns.Rows {
		kernels.Multiply(columns.Row(i), columns.Row(i), roots)
	}
	return columns
}

// spare holds the workspaces that are not borrowed.
var spare sync.Pool

// Borrow returns a workspace without a pool for packed matrices of the given size, for callers that
// cannot keep one. It allocates only if none as large is spare.
func Borrow(size int) *Projector {
	order := PackedOrder(size)
	if p, _ := spare.Get().(*Projector); p != nil && p.a.Rows >= order {
		return p
	}
	return NewProjector(nil, order)
}

// Return hands back a workspace that came from Borrow.
func (p *Projector) Return() { spare.Put(p) }
