package newton

// This file solves the Newton system, (B·diag(proxJacobian)·Bᵀ + diag(rowJacobian) + damping)·step = −gradient,
// by conjugate gradients. Only the variables off their bounds and corners take part.

import (
	"context"

	"github.com/blockqp/blockqp/internal/linalg/cg"
	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

const (
	// fewRows is the number of rows up to which each task can keep a sum for all of them in cache. A
	// product is then one pass over those variables' columns, and skips the others.
	fewRows = 4096
	// taskEntries is the least work of such a task, and maxTasks bounds their number.
	taskEntries = 1 << 14
	maxTasks    = 64
)

type system struct {
	*dual
	solver   *cg.Solver
	diagonal []float64 // rowJacobian and the damping
	// share is the part of B that a product reads.
	share     float64
	weighPass func(lo, hi int)

	// Only with few rows.
	parts  [2]*csr.Matrix // the columns of M and of F
	active []int32
	tasks  int
	sums   []float64
	v      []float64 // of the product in progress, or nil for the diagonal
	task   func(index, worker int)
}

func skipsColumns(p *form.Problem) bool {
	return p.M.Rows+p.F.Rows <= fewRows && p.Matrices().HasEntries()
}

func newSystem(d *dual) *system {
	m := len(d.lambda)
	s := &system{dual: d, diagonal: make([]float64, m), share: 1}
	s.weighPass = func(lo, hi int) {
		kernels.Multiply(d.gradientStep[lo:hi], d.gradientStep[lo:hi], d.proxJacobian[lo:hi])
	}
	s.solver = cg.New(d.Pool, m, s.multiply)
	if skipsColumns(d.Problem) {
		s.parts = [2]*csr.Matrix{d.M.ByColumns(), d.F.ByColumns()}
		s.active, s.sums, s.task = make([]int32, 0, d.N), make([]float64, maxTasks*m), s.sumColumns
	}
	return s
}

// solve sets step and gradientStep, and returns the steps of CG. damping is a share of the diagonal's mean.
func (s *system) solve(ctx context.Context, damping, reduction float64, limit int) (steps int) {
	inverse := s.solver.Inverse
	s.columnSquares(inverse)
	mean := 0.0
	for _, v := range inverse {
		mean += v / float64(len(inverse))
	}
	if mean == 0 {
		mean = 1 / s.proximal
	}
	for i, v := range inverse {
		s.diagonal[i] = s.rowJacobian[i]
		if i < s.M.Rows {
			s.diagonal[i] += damping * mean
		}
		inverse[i] = 1 / (v + s.diagonal[i])
	}
	kernels.Combine(s.solver.Residual, -1, s.gradient, 0, s.gradient)
	clear(s.step)
	s.solver.Steps = 0
	s.solver.Solve(ctx, s.step, reduction, limit)
	s.setColumns(s.gradientStep, s.step)
	return s.solver.Steps
}

// columnSquares sets dst to the diagonal of B·diag(proxJacobian)·Bᵀ, and finds the active columns.
func (s *system) columnSquares(dst []float64) {
	clear(dst)
	if s.task == nil {
		s.M.AddRowSquares(dst[:s.M.Rows], s.proxJacobian)
		s.F.AddRowSquares(dst[s.M.Rows:], s.proxJacobian)
		return
	}
	s.active = s.active[:0]
	entries := 0
	for j, proxJacobian := range s.proxJacobian {
		if proxJacobian > 0 {
			s.active = append(s.active, int32(j))
			entries += s.parts[0].Len(j) + s.parts[1].Len(j)
		}
	}
	s.tasks = min(maxTasks, 1+entries/max(taskEntries, 8*len(dst)))
	s.share = float64(entries) / float64(1+s.M.Entries()+s.F.Entries())
	s.addActive(dst, nil)
}

func (s *system) multiply(dst, v []float64) {
	kernels.Multiply(dst, s.diagonal, v)
	if s.task != nil {
		s.addActive(dst, v)
		return
	}
	scratch := s.gradientStep // free until the solve is over
	s.setColumns(scratch, v)
	s.Pool.Range(s.N, s.weighPass)
	s.addRows(dst, scratch)
}

func (s *system) addActive(dst, v []float64) {
	s.v = v
	s.Pool.Run(s.tasks, s.task)
	for k := range s.tasks {
		kernels.Axpy(1, s.sums[k*len(dst):][:len(dst)], dst)
	}
}

func (s *system) sumColumns(task, _ int) {
	m, top, bottom := len(s.diagonal), s.parts[0], s.parts[1]
	sum := s.sums[task*m:][:m]
	clear(sum)
	upper, lower := sum[:top.Cols], sum[top.Cols:]
	for _, column := range s.active[len(s.active)*task/s.tasks : len(s.active)*(task+1)/s.tasks] {
		j := int(column)
		if s.v == nil {
			addSquares(upper, top, j, s.proxJacobian[j])
			addSquares(lower, bottom, j, s.proxJacobian[j])
			continue
		}
		factor := s.proxJacobian[j] * (rowDot(top, j, s.v[:top.Cols]) + rowDot(bottom, j, s.v[top.Cols:]))
		addRow(upper, top, j, factor)
		addRow(lower, bottom, j, factor)
	}
}

func rowDot(m *csr.Matrix, i int, v []float64) (sum float64) {
	cols, values := m.Row(i)
	for k, j := range cols {
		sum += values[k] * v[j]
	}
	return sum
}

func addRow(sum []float64, m *csr.Matrix, i int, factor float64) {
	cols, values := m.Row(i)
	for k, j := range cols {
		sum[j] += factor * values[k]
	}
}

func addSquares(sum []float64, m *csr.Matrix, i int, factor float64) {
	cols, values := m.Row(i)
	for k, j := range cols {
		sum[j] += factor * values[k] * values[k]
	}
}
