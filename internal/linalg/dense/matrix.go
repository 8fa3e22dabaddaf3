// Package dense holds products, Cholesky factors, triangular solves and symmetric eigenvalues of
// dense matrices. Of a symmetric matrix, the upper triangle is the one that counts.
//
// Work is cut by size alone, so a result has the same bits on any number of threads. Nothing
// allocates once its workspace exists. Operands that do not fit together cause a panic.
package dense

import (
	"unsafe"

	"github.com/blockqp/blockqp/internal/linalg/csr"
)

// lineEntries is the number of entries in a cache line.
const lineEntries = 8

// A Matrix is a view of entries stored by rows, or the transpose of such a view.
type Matrix struct {
	Rows, Cols   int
	down, across int // the distances between rows and between columns; one of them is 1
	data         []float64
}

// New returns a matrix of zeros.
func New(rows, cols int) Matrix { return Over(aligned(Room(rows, cols)), rows, cols) }

// NewMany returns count matrices of zeros, from one allocation.
func NewMany(count, rows, cols int) []Matrix {
	list, room := make([]Matrix, count), Room(rows, cols)
	all := aligned(count * room)
	for i := range list {
		list[i] = Over(all[i*room:][:room], rows, cols)
	}
	return list
}

// Room returns the number of entries that a matrix takes up.
func Room(rows, cols int) int { return rows * strideFor(cols) }

// strideFor starts long rows on a cache line. An odd number of lines spreads a column over all the
// sets of a cache.
func strideFor(cols int) int {
	if cols <= lineEntries {
		return cols
	}
	lines := (cols + lineEntries - 1) / lineEntries
	if lines%4 == 0 && lines > 4 {
		lines++
	}
	return lines * lineEntries
}

// Over returns a matrix that is stored in the first Room(rows, cols) entries of data.
func Over(data []float64, rows, cols int) Matrix { return Strided(data, rows, cols, strideFor(cols)) }

// Strided returns the matrix whose row i is data[i·stride:][:cols].
func Strided(data []float64, rows, cols, stride int) Matrix {
	require(rows >= 0 && 0 <= cols && cols <= stride && (rows == 0 || (rows-1)*stride+cols <= len(data)))
	return Matrix{rows, cols, stride, 1, data}
}

// Reshaped returns a matrix in the storage of one that New made, which must be no smaller.
func (m Matrix) Reshaped(rows, cols int) Matrix { return Over(m.data, rows, cols) }

func aligned(n int) []float64 {
	if n <= lineEntries*lineEntries {
		return make([]float64, n)
	}
	buffer := make([]float64, n+lineEntries)
	return buffer[-uintptr(unsafe.Pointer(&buffer[0]))/8%lineEntries:][:n]
}

func require(fit bool) {
	if !fit {
		panic("dense: the operands do not fit together")
	}
}

// T returns the transpose. It serves as a factor of a product or as a triangle to solve with.
func (m Matrix) T() Matrix { return Matrix{m.Cols, m.Rows, m.across, m.down, m.data} }

// Slice returns the rows from i to iEnd and the columns from j to jEnd.
func (m Matrix) Slice(i, iEnd, j, jEnd int) Matrix {
	require(0 <= i && i <= iEnd && iEnd <= m.Rows && 0 <= j && j <= jEnd && jEnd <= m.Cols)
	return Matrix{iEnd - i, jEnd - j, m.down, m.across, m.data[min(len(m.data), i*m.down+j*m.across):]}
}

// Row returns a row of a matrix that is not transposed.
func (m *Matrix) Row(i int) []float64 { return m.data[i*m.down:][:m.Cols] }

// Raw returns the storage of a matrix that is not transposed, and the distance between its rows.
func (m *Matrix) Raw() (data []float64, stride int) { return m.data, m.down }

// At returns an entry.
func (m *Matrix) At(i, j int) float64 { return m.data[i*m.down+j*m.across] }

// Set changes an entry.
func (m *Matrix) Set(i, j int, v float64) { m.data[i*m.down+j*m.across] = v }

// Clear sets every entry to zero.
func (m Matrix) Clear() {
	for i := range m.Rows {
		clear(m.Row(i))
	}
}

// SetIdentity sets a square matrix to the identity.
func (m Matrix) SetIdentity() {
	m.Clear()
	for i := range m.Rows {
		m.Set(i, i, 1)
	}
}

// SetUpper sets a square matrix to the upper triangle of a sparse one.
func (m Matrix) SetUpper(src *csr.Matrix) {
	require(m.Rows == src.Rows && m.Cols == src.Cols && m.across == 1)
	for i := range m.Rows {
		row := m.Row(i)
		cols, values := src.Row(i)
		if len(cols) == len(row) {
			clear(row[:i])
			copy(row[i:], values[i:])
			continue
		}
		clear(row)
		for k := len(cols) - 1; k >= 0 && int(cols[k]) >= i; k-- {
			row[cols[k]] = values[k]
		}
	}
}

// ClearLower sets the entries below the diagonal to zero.
func (m Matrix) ClearLower() {
	for i := range m.Rows {
		clear(m.Row(i)[:i])
	}
}

// Copy sets m to src, which may be transposed and must not overlap it.
func (m Matrix) Copy(src Matrix) {
	require(m.Rows == src.Rows && m.Cols == src.Cols && m.across == 1)
	if src.across == 1 {
		for i := range m.Rows {
			copy(m.Row(i), src.Row(i))
		}
		return
	}
	for j := 0; j < m.Cols && m.Rows > 0; j += transposeSide {
		for i := 0; i < m.Rows; i += transposeSide {
			transpose(m.data[i*m.down+j:], m.down, src.data[j*src.across+i:], src.across, min(transposeSide, m.Cols-j), min(transposeSide, m.Rows-i))
		}
	}
}

// transposeSide is that of two blocks that fit in the first cache together.
const transposeSide = 32

// Mirror copies the upper triangle onto the lower one.
func (m Matrix) Mirror() {
	n := m.Rows
	if n > lineEntries {
		half := firstPart(n, lineEntries)
		m.Slice(0, half, 0, half).Mirror()
		m.Slice(half, n, 0, half).Copy(m.Slice(0, half, half, n).T())
		m.Slice(half, n, half, n).Mirror()
		return
	}
	for i := range n {
		for j := range i {
			m.data[i*m.down+j] = m.data[j*m.down+i]
		}
	}
}

// firstPart returns about half of n, as a multiple of a unit below n.
func firstPart(n, unit int) int { return (n/unit + 1) / 2 * unit }
