package program

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
)

// A Model is a problem by named rows and columns, as MPS and LP files state it.
type Model struct {
	Columns   Columns
	Rows      []Row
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
// on K, and the other rows C, each in their order.
func (m *Model) Problem(ctx context.Context) (*Problem, error) {
	n := m.Columns.Len()
	if n == 0 {
		return nil, errors.New("there are no columns")
	}
	p := &Problem{G: make([]float64, n), Constant: m.Constant, Maximize: m.Maximize}
	p.Names.Variables = m.Columns.List()
	p.LB, p.UB = m.Columns.finish(m.BelowNegative, &m.Warnings)
	placed := make([]bool, len(m.Rows))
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
		case m.Rows[q.Row].IsFree():
			m.Warnings.Add("line %d: the quadratic part of %s is ignored, since that row has no bounds", q.Line, quote(m.Rows[q.Row].Name))
		default:
			constraints, placed[q.Row] = append(constraints, q), true
		}
	}
	m.dealLinearRows(p, placed)
	slices.SortFunc(constraints, func(a, b Quadratic) int { return a.Row - b.Row })
	return p, m.addCones(ctx, p, constraints)
}

// dealLinearRows gives A and C the rows that are not placed yet.
func (m *Model) dealLinearRows(p *Problem, placed []bool) {
	var equalities, ranged []int32
	for i, r := range m.Rows {
		switch {
		case placed[i]:
		case r.Equality:
			equalities, p.B, p.Names.A = Append(equalities, int32(i)), Append(p.B, r.Lower), Append(p.Names.A, r.Name)
		default:
			ranged, p.L, p.U, p.Names.C = Append(ranged, int32(i)), Append(p.L, r.Lower), Append(p.U, r.Upper), Append(p.Names.C, r.Name)
		}
	}
	place := counting(0, m.Linear.Cols)
	p.A, p.C = selectRows(m.Linear, equalities, place, len(place)), selectRows(m.Linear, ranged, place, len(place))
}
