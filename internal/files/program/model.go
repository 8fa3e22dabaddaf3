package program

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/memory"
)

// A Model is a problem by named rows and columns, as MPS and LP files state it.
type Model struct {
	Columns   Columns
	Rows      memory.List[Row]
	Linear    *csr.Matrix // with a row for each of Rows
	Objective int         // the row of the objective, or −1
	// Quadratic gives the quadratic parts of rows, at most one for each.
	Quadratic []Quadratic
	Constant  float64
	Maximize  bool
	// BelowNegative is the lower bound of a column that is given only an upper one, below zero.
	BelowNegative float64
	Warnings      Warnings
}

// A Row bounds an expression.
type Row struct {
	Name         string
	Lower, Upper float64
	Equality     bool // it is stated as one
}

// IsFree reports whether the row constrains nothing.
func (r Row) IsFree() bool { return math.IsInf(r.Lower, -1) && math.IsInf(r.Upper, 1) }

// A Quadratic is the part ½xᵀQx of a row.
type Quadratic struct {
	Row, Line int
	Q         Symmetric
}

// Problem states the model in the solver's terms. Equalities become A, quadratic constraints cones
// on K, and the other rows C, each in their order. It uses the model up.
func (m *Model) Problem(ctx context.Context) (*Problem, error) {
	n := m.Columns.Len()
	if n == 0 {
		return nil, errors.New("there are no columns")
	}
	p := &Problem{G: memory.Make[float64](n), Constant: m.Constant, Maximize: m.Maximize}
	p.Names.Variables = m.Columns.List()
	p.LB, p.UB = m.Columns.finish(m.BelowNegative, &m.Warnings)
	placed := make([]bool, m.Rows.Len())
	if m.Objective >= 0 {
		placed[m.Objective] = true
		cols, costs := m.Linear.Row(m.Objective)
		for k, j := range cols {
			p.G[j] = costs[k]
		}
	}
	var constraints []Quadratic
	for _, q := range m.Quadratic {
		switch {
		case q.Row == m.Objective:
			p.H = q.Q.spread(n)
		case q.Q.isZero():
		case m.Rows.At(q.Row).IsFree():
			m.Warnings.Add("line %d: the quadratic part of %s is ignored, since that row has no bounds", q.Line, quote(m.Rows.At(q.Row).Name))
		default:
			constraints, placed[q.Row] = append(constraints, q), true
		}
	}
	linear := m.Linear
	if len(constraints) > 0 { // their cones need its rows afterwards
		linear = csr.New(linear.Rows, n, linear.Ptr, slices.Clone(linear.Idx), slices.Clone(linear.Val))
	}
	m.dealLinearRows(p, linear, placed)
	slices.SortFunc(constraints, func(a, b Quadratic) int { return a.Row - b.Row })
	return p, m.addCones(ctx, p, constraints)
}

// dealLinearRows gives A and C the rows that are not placed yet. It uses linear up.
func (m *Model) dealLinearRows(p *Problem, linear *csr.Matrix, placed []bool) {
	var equalities, ranged []int32
	for i, r := range m.Rows.All {
		switch {
		case placed[i]:
		case r.Equality:
			equalities = append(memory.Grow(equalities, 1), int32(i))
		default:
			ranged = append(memory.Grow(ranged, 1), int32(i))
		}
	}
	name, lower, upper := func(r *Row) string { return r.Name }, func(r *Row) float64 { return r.Lower }, func(r *Row) float64 { return r.Upper }
	p.Names.A, p.B = rowFields(m, equalities, name), rowFields(m, equalities, lower)
	p.Names.C, p.L, p.U = rowFields(m, ranged, name), rowFields(m, ranged, lower), rowFields(m, ranged, upper)
	parts := splitRows(linear, counting(0, linear.Cols), linear.Cols, equalities, ranged)
	p.A, p.C = parts[0], parts[1]
}

// rowFields returns a field of the listed rows, or nil if there is none.
func rowFields[T any](m *Model, rows []int32, field func(*Row) T) []T {
	if len(rows) == 0 {
		return nil
	}
	values := memory.Make[T](len(rows))
	for k, i := range rows {
		values[k] = field(m.Rows.At(int(i)))
	}
	return values
}
