package presolve

// This file removes a variable whose value is known. It gets back the w that balances its equation.

import (
	"math"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/problem/form"
)

func (s *Presolver) removeIfFixed(j int) {
	if s.lb[j] == s.ub[j] && s.full.Theta.GroupOf(j) == nil {
		s.fix(fixedVariable, j, s.lb[j])
	}
}

// fix removes variable j at the given value, which is then its bounds.
func (s *Presolver) fix(why kind, j int, value float64) {
	s.record(event{kind: why, column: int32(j)})
	s.lb[j], s.ub[j] = value, value
	s.offset += s.cost[j] * value
	s.columns.remove(j)
	rows, values := s.columns.stored(j)
	for k, i := range rows {
		if !s.rows.gone[i] {
			s.rowGrowth[i] += math.Abs(values[k]) * max(1, s.growth[j])
			s.shiftRow(int(i), values[k]*value, math.Abs(values[k]*value))
		}
	}
}

func restoreFixedX(s *Presolver, e *event, z *form.Point) { z.X[e.column] = s.bound(s.lb[e.column]) }

func restoreFixedW(s *Presolver, e *event, z *form.Point) {
	p, j := s.full, int(e.column)
	w, size := s.columns.dot(j, s.columns.version(j), z.Lambda)
	w -= s.costOf(e.column)
	if !s.isRay && !p.H.IsZero() {
		w -= rowDot(p.H.ByRows(), j, z.X)
	}
	if !s.isRay && p.F.Rows > 0 {
		w -= rowDot(p.F.ByColumns(), j, s.fit)
	}
	z.W[j] = snap(w, 0, size)
}

func rowDot(m *csr.Matrix, i int, x []float64) float64 { return m.Pattern.RowDot(i, m.Val, x) }
