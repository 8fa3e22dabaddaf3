package linop

import "github.com/blockqp/blockqp/internal/linalg/csr"

// Stack returns top above bottom. If one has no rows, it returns the other itself.
func Stack(top, bottom *Matrix) *Matrix {
	switch {
	case bottom.Rows == 0:
		return top
	case top.Rows == 0:
		return bottom
	case top.byCols != nil && bottom.byCols != nil && (top.byRows == nil || bottom.byRows == nil):
		return FromColumns(csr.Beside(top.pool, top.byCols.m, bottom.byCols.m), top.pool)
	case top.HasEntries() && bottom.HasEntries():
		return FromRows(csr.Stack(top.ByRows(), bottom.ByRows()), top.pool)
	}
	return FromOperator(stacked{top, bottom})
}

type stacked struct{ top, bottom *Matrix }

func (s stacked) Dims() (rows, cols int) { return s.top.Rows + s.bottom.Rows, s.top.Cols }

func (s stacked) MulVec(dst, x []float64) {
	s.top.Mul(dst[:s.top.Rows], x)
	s.bottom.Mul(dst[s.top.Rows:], x)
}

func (s stacked) MulVecT(dst, x []float64) {
	s.top.MulT(dst, x[:s.top.Rows])
	s.bottom.AddMulT(dst, 1, x[s.top.Rows:])
}
