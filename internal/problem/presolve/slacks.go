package presolve

// This file moves piecewise linear-quadratic terms from rows to new variables, for the engines that
// take them only there: φ(Kx + e) becomes φ(s) with Kx − s = −e. The rows keep their multipliers.

import (
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

// TakesSlacks reports whether p has terms on rows, and slack variables would leave it with nothing
// but pieces and bounds.
func TakesSlacks(p *form.Problem) bool {
	return p.HasRowTerms() && p.GroupCount() == 0 && p.Matrices().HasEntries()
}

// slacks is that rewriting of one problem. The zero value is ready for use.
type slacks struct {
	from, problem *form.Problem
	builtFrom     form.Matrices
	point, start  *form.Point
	activity      []float64
}

// add returns the problem with slacks. Its matrices stay the same for as long as those of p do.
func (s *slacks) add(p *form.Problem) *form.Problem {
	s.from = p
	if s.builtFrom != p.Matrices() {
		s.buildMatrices()
	}
	q, first := s.problem, p.FirstTermRow()
	copy(q.G, p.G)
	q.Y, q.Offset = p.Y, p.Offset
	copy(q.Lo, p.Lo)
	copy(q.Hi, p.Hi)
	kernels.Combine(q.Lo[first:], -1, p.E, 0, p.E)
	copy(q.Hi[first:], q.Lo[first:])
	copy(q.Theta.LB, p.Theta.LB)
	copy(q.Theta.UB, p.Theta.UB)
	q.Theta.ClearTerms()
	for j := range p.N {
		q.Theta.SetPiece(j, *p.Theta.Piece(j))
	}
	for i := range p.E {
		q.Theta.SetPiece(p.N+i, *p.Phi.Piece(i))
	}
	return q
}

func (s *slacks) buildMatrices() {
	p := s.from
	n, m := p.N+len(p.E), p.M.Rows
	s.builtFrom = p.Matrices()
	s.problem = &form.Problem{N: n, Pool: p.Pool,
		H: linop.FromSymmetric(padded(p.H.ByRows(), n, n), p.Pool),
		F: linop.FromRows(padded(p.F.ByRows(), p.F.Rows, n), p.Pool),
		M: linop.FromRows(withSlackColumns(p.M.ByRows(), p.FirstTermRow()), p.Pool),
		G: make([]float64, n), Lo: make([]float64, m), Hi: make([]float64, m),
		Theta: form.Theta{LB: form.Filled(n, math.Inf(-1)), UB: form.Filled(n, math.Inf(1))}}
	s.point, s.start, s.activity = s.problem.NewPoint(), nil, make([]float64, m)
}

// padded returns m with empty rows and columns after its own, in the same storage.
func padded(m *csr.Matrix, rows, cols int) *csr.Matrix {
	ptr := slices.Concat(m.Ptr, slices.Repeat(m.Ptr[m.Rows:], rows-m.Rows))
	return csr.New(rows, cols, ptr, m.Idx, m.Val)
}

// withSlackColumns returns m with a column for each row from first on, which holds −1 in that row.
func withSlackColumns(m *csr.Matrix, first int) *csr.Matrix {
	entries := len(m.Idx) + m.Rows - first
	ptr, idx, val := make([]int32, m.Rows+1), make([]int32, 0, entries), make([]float64, 0, entries)
	for i := range m.Rows {
		cols, values := m.Row(i)
		idx, val = append(idx, cols...), append(val, values...)
		if i >= first {
			idx, val = append(idx, int32(m.Cols+i-first)), append(val, -1)
		}
		ptr[i+1] = int32(len(idx))
	}
	return csr.New(m.Rows, m.Cols+m.Rows-first, ptr, idx, val)
}

// project returns the point with slacks that corresponds to z. Its W is nil if z's is.
func (s *slacks) project(z *form.Point) *form.Point {
	p, first := s.from, s.from.FirstTermRow()
	if s.start == nil || s.start.W == nil {
		s.start = s.problem.NewPoint()
	}
	s.start.CopyFrom(z)
	p.M.Mul(s.activity, z.X)
	kernels.Combine(s.start.X[p.N:], 1, s.activity[first:], 1, p.E)
	kernels.Combine(s.start.W[p.N:], -1, z.Lambda[first:], 0, z.Lambda[first:])
	if z.W == nil {
		s.start.W = nil
	}
	return s.start
}
