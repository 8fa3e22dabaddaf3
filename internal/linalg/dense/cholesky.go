package dense

// This file holds the factorization A = UᵀU and the solves with its triangles. Each halves its
// matrix until it is small, which leaves nearly all the work to products (Gustavson, "Recursion
// leads to automatic variable blocking for dense linear-algebra algorithms", 1997).

import (
	"math"

	"github.com/blockqp/blockqp/kernels"
)

const (
	// scalarOrder is that of the triangles that are factored by scalar loops.
	scalarOrder = 8
	// substitutionOrder is that of the largest triangle that one call of the kernel solves with.
	substitutionOrder = 96
)

// Cholesky replaces the upper triangle of A by U, and reports whether A is positive definite. What
// is left below the diagonal has no meaning.
func (w *Work) Cholesky(a Matrix) bool { return w.factor(a, nil) == 0 }

// CholeskyAbove is Cholesky for a matrix that rounding may have left indefinite. It replaces a pivot
// that is not above its floor by a huge one, which sets that unknown to zero in a solve (Wright,
// "Modified Cholesky factorizations in interior-point algorithms for linear programming", 1999).
// It returns the number replaced.
func (w *Work) CholeskyAbove(a Matrix, floors []float64) int {
	require(len(floors) == a.Rows)
	return w.factor(a, floors)
}

// factor returns the number of bad pivots. Without floors it stops at the first.
func (w *Work) factor(a Matrix, floors []float64) (bad int) {
	n := a.Rows
	require(a.Cols == n && a.across == 1)
	if n <= scalarOrder {
		return factorSmall(&a, floors)
	}
	half := firstPart(n, splitUnit(n))
	first, border, rest := a.Slice(0, half, 0, half), a.Slice(0, half, half, n), a.Slice(half, n, half, n)
	bad = w.factor(first, floors)
	if bad > 0 && floors == nil {
		return bad
	}
	w.SolveLower(first.T(), border)
	w.MulAdd(rest, -1, border.T(), border, 1, UpperOnly)
	return bad + w.factor(rest, floors[min(half, len(floors)):])
}

// splitUnit keeps the parts of a matrix on whole panels, or else on whole cache lines.
func splitUnit(n int) int {
	if n > 2*panelWidth {
		return panelWidth
	}
	return lineEntries
}

func factorSmall(a *Matrix, floors []float64) (bad int) {
	const hugePivot = 1e128
	for k := range a.Rows {
		row := a.Row(k)[k:]
		pivot := row[0]
		if floors == nil && !(pivot > 0 && pivot <= math.MaxFloat64) {
			return 1
		} else if floors != nil && !(pivot > floors[k]) {
			pivot = hugePivot
			bad++
		}
		inverse := 1 / pivot
		for i := 1; i < len(row); i++ {
			multiplier, target := row[i]*inverse, a.data[(k+i)*a.down+k:][:len(row)]
			for j := i; j < len(row); j++ {
				target[j] -= multiplier * row[j]
			}
		}
		row[0] = math.Sqrt(pivot)
		scale(row[1:], row[0]*inverse)
	}
	return bad
}

type substitution struct {
	l, x     Matrix
	inverses [substitutionOrder]float64
}

// SolveLower replaces X by L⁻¹X. It reads only the lower triangle of L, which may be a transpose.
func (w *Work) SolveLower(l, x Matrix) {
	n := l.Rows
	require(l.Cols == n && x.Rows == n && x.across == 1)
	if n == 0 || x.Cols == 0 {
		return
	}
	if n > substitutionOrder {
		half := firstPart(n, panelWidth)
		top, bottom := x.Slice(0, half, 0, x.Cols), x.Slice(half, n, 0, x.Cols)
		w.SolveLower(l.Slice(0, half, 0, half), top)
		w.MulAdd(bottom, -1, l.Slice(half, n, 0, half), top, 1, Full)
		w.SolveLower(l.Slice(half, n, half, n), bottom)
		return
	}
	s := &w.substitution
	s.l, s.x = l, x
	for i := range n {
		s.inverses[i] = 1 / l.At(i, i)
	}
	w.poolFor(n*n*x.Cols).Run(pieces(x.Cols, panelWidth), w.substitutionTask)
}

func (w *Work) substituteColumns(index, _ int) {
	s, j := &w.substitution, index*panelWidth
	substitutePanel(s.x.data[j:], s.x.down, s.l.data, s.l.down, s.l.across, s.inverses[:s.l.Rows], min(panelWidth, s.x.Cols-j))
}

// InvertLower sets dst to L⁻¹, with its zeros.
func (w *Work) InvertLower(dst, l Matrix) {
	n := l.Rows
	if n <= panelWidth {
		dst.SetIdentity()
		w.SolveLower(l, dst)
		return
	}
	half := firstPart(n, panelWidth)
	first, border, rest := dst.Slice(0, half, 0, half), dst.Slice(half, n, 0, half), l.Slice(half, n, half, n)
	w.InvertLower(first, l.Slice(0, half, 0, half))
	w.MulAdd(border, -1, l.Slice(half, n, 0, half), first, 0, RightLower)
	w.SolveLower(rest, border)
	w.InvertLower(dst.Slice(half, n, half, n), rest)
	dst.Slice(0, half, half, n).Clear()
}

// solveRows is the number of rows that a solve for one vector takes at a time.
const solveRows = 8

// SolveTransposed replaces x by U⁻ᵀx, for the upper triangle U of m.
func (m *Matrix) SolveTransposed(x []float64) {
	require(len(x) == m.Rows && m.Rows == m.Cols && m.across == 1)
	for lo := 0; lo < len(x); lo += solveRows {
		hi := min(len(x), lo+solveRows)
		for i := lo; i < hi; i++ {
			row := m.Row(i)[:hi]
			x[i] *= 1 / row[i]
			for j := i + 1; j < hi; j++ {
				x[j] -= row[j] * x[i]
			}
		}
		if hi < len(x) {
			kernels.SubtractRows(x[hi:], m.data[lo*m.down+hi:], m.down, x[lo:hi])
		}
	}
}

// Solve replaces x by U⁻¹x, for the upper triangle U of m.
func (m *Matrix) Solve(x []float64) {
	require(len(x) == m.Rows && m.Rows == m.Cols && m.across == 1)
	for lo := (pieces(len(x), solveRows) - 1) * solveRows; lo >= 0; lo -= solveRows {
		var known [solveRows]float64
		hi := min(len(x), lo+solveRows)
		if hi < len(x) {
			kernels.DotRows(known[:], m.data[lo*m.down+hi:], m.down, x[hi:])
		}
		for i := hi - 1; i >= lo; i-- {
			row, sum := m.Row(i)[:hi], x[i]-known[i-lo]
			for j := hi - 1; j > i; j-- {
				sum -= row[j] * x[j]
			}
			x[i] = sum * (1 / row[i])
		}
	}
}

// MulVec sets dst to M·x, where M may be a transpose.
func (m Matrix) MulVec(dst, x []float64) {
	require(len(dst) == m.Rows && len(x) == m.Cols)
	if m.across == 1 && m.down >= m.Cols {
		kernels.DotRows(dst, m.data, m.down, x)
		return
	}
	clear(dst)
	kernels.SubtractRows(dst, m.data, m.across, x)
	scale(dst, -1)
}
