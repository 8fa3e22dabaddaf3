package presolve

// This file builds the reduced problem, and maps its points to and from the full one.

import (
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

type reduction struct {
	problem       *form.Problem
	point, start  *form.Point
	columns, rows []int32 // those that remain

	builtFrom form.Matrices
	builtFor  []bool

	scratch, fit []float64
}

func (s *Presolver) build() *form.Problem {
	p := s.full
	if s.builtFrom != p.Matrices() || !slices.Equal(s.builtFor, s.gone) {
		s.buildMatrices()
	}
	q, shifted := s.problem, len(s.columns) < p.N
	copy(s.scratch, p.G)
	if shifted {
		p.H.AddMul(s.scratch[:p.N], 1, s.fixed)
	}
	pick(q.G, s.scratch, s.columns)
	copy(q.Y, p.Y)
	clear(s.scratch)
	if shifted {
		p.F.AddMul(q.Y, -1, s.fixed)
		p.M.AddMul(s.scratch[:p.M.Rows], 1, s.fixed)
	}
	for k, i := range s.rows {
		q.Lo[k], q.Hi[k] = p.Lo[i]-s.scratch[i], p.Hi[i]-s.scratch[i]
	}
	for k, e := range p.E {
		q.E[k] = e + s.scratch[p.FirstTermRow()+k]
	}
	q.Phi = p.Phi
	pick(q.Theta.LB, s.lb, s.columns)
	pick(q.Theta.UB, s.ub, s.columns)
	q.Theta = p.Theta.Keep(s.columns, q.Theta.LB, q.Theta.UB)
	return q
}

func (s *Presolver) buildMatrices() {
	p := s.full
	s.builtFrom, s.builtFor = p.Matrices(), slices.Clone(s.gone)
	s.columns, s.rows = remaining(s.gone[:p.N]), remaining(s.gone[p.N:])
	n, m := len(s.columns), len(s.rows)
	place := slices.Repeat([]int32{-1}, p.N)
	for k, j := range s.columns {
		place[j] = int32(k)
	}
	q := &form.Problem{N: n, Pool: p.Pool, H: p.H, F: p.F,
		M: linop.FromRows(p.M.ByRows().Select(s.rows, place, n), p.Pool),
		G: make([]float64, n), Y: make([]float64, p.F.Rows), Lo: make([]float64, m), Hi: make([]float64, m),
		Theta: form.Theta{LB: make([]float64, n), UB: make([]float64, n)}}
	q.SetTermRows(len(p.E))
	if n < p.N {
		q.H = linop.FromSymmetric(p.H.ByRows().Select(s.columns, place, n), p.Pool)
		q.F = linop.FromRows(p.F.ByRows().Select(remaining(make([]bool, p.F.Rows)), place, n), p.Pool)
	}
	s.problem, s.point, s.start = q, q.NewPoint(), nil
	s.scratch, s.fit = make([]float64, max(p.N, p.M.Rows)), make([]float64, p.F.Rows)
}

func remaining(gone []bool) []int32 {
	kept := make([]int32, 0, len(gone))
	for i, removed := range gone {
		if !removed {
			kept = append(kept, int32(i))
		}
	}
	return kept
}

func pick(dst, v []float64, indices []int32) {
	for k, i := range indices {
		dst[k] = v[i]
	}
}

func spread(dst, v []float64, indices []int32) {
	for k, i := range indices {
		dst[i] = v[k]
	}
}

// Project returns the reduced point that corresponds to z. Its W is nil if z's is.
func (s *Presolver) Project(z *form.Point) *form.Point {
	if s.start == nil || s.start.W == nil {
		s.start = s.problem.NewPoint()
	}
	pick(s.start.X, z.X, s.columns)
	pick(s.start.Lambda, z.Lambda, s.rows)
	if z.W == nil {
		s.start.W = nil
		return s.start
	}
	copy(s.scratch, z.W)
	for _, e := range s.events {
		if e.row >= 0 {
			s.scratch[e.variable] -= e.entry * z.Lambda[e.row]
		}
	}
	pick(s.start.W, s.scratch, s.columns)
	return s.start
}

// Reduced implements run.Reduction.
func (s *Presolver) Reduced() *form.Point { return s.point }

// Restore sets z to the full point. It undoes the events from last to first: a removed variable
// gets the w that balances its equation, and a row takes over the w that pushes on its bound.
func (s *Presolver) Restore(z *form.Point) {
	p, q := s.full, s.problem
	copy(z.X, s.fixed)
	for k, j := range s.columns {
		z.X[j] = form.Clip(s.point.X[k], q.Theta.LB[k], q.Theta.UB[k])
	}
	clear(z.Lambda)
	spread(z.Lambda, s.point.Lambda, s.rows)
	spread(z.W, s.point.W, s.columns)
	if p.F.Rows > 0 && len(s.columns) < p.N {
		p.F.Mul(s.fit, z.X)
		kernels.Axpy(-1, p.Y, s.fit)
	}
	for _, e := range slices.Backward(s.events) {
		j := int(e.variable)
		if e.row >= 0 {
			least, _ := p.Theta.Slopes(j, e.lb)
			_, most := p.Theta.Slopes(j, e.ub)
			e.takeOver(z, least, most)
			continue
		}
		z.W[j] = rowDot(p.M.ByColumns(), j, z.Lambda) - p.G[j] - rowDot(p.H.ByRows(), j, z.X)
		if p.F.Rows > 0 {
			z.W[j] -= rowDot(p.F.ByColumns(), j, s.fit)
		}
	}
}

// takeOver moves to the event's row the part of w beyond [least, most] on a side that it tightened.
func (e *event) takeOver(z *form.Point, least, most float64) {
	w := z.W[e.variable]
	switch {
	case e.lower && w < least:
		z.W[e.variable] = least
	case e.upper && w > most:
		z.W[e.variable] = most
	}
	z.Lambda[e.row] = (z.W[e.variable] - w) / e.entry
}

func rowDot(m *csr.Matrix, i int, x []float64) float64 { return m.Pattern.RowDot(i, m.Val, x) }

// RestoreInfeasibility implements run.Reduction.
func (s *Presolver) RestoreInfeasibility(z *form.Point) {
	clear(z.Lambda)
	spread(z.Lambda, s.point.Lambda, s.rows)
	s.unwindRay(z)
}

// unwindRay gives the removed rows their part in the ray z.Lambda.
func (s *Presolver) unwindRay(z *form.Point) {
	for _, e := range slices.Backward(s.events) {
		if e.row >= 0 {
			z.W[e.variable] = rowDot(s.full.M.ByColumns(), int(e.variable), z.Lambda)
			e.takeOver(z, 0, 0)
		}
	}
}

// RestoreUnboundedness implements run.Reduction.
func (s *Presolver) RestoreUnboundedness(z *form.Point) {
	clear(z.X)
	spread(z.X, s.point.X, s.columns)
}
