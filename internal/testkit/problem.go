package testkit

import (
	"fmt"
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/sparse"
)

// Dense states a problem by the rows of its matrices:
//
//	minimize ½xᵀHx + Gᵀx + ½‖Fx − Y‖²  subject to  Ax = B, Lo ≤ Cx ≤ Hi, LB ≤ x ≤ UB.
//
// G gives the number of variables. Any other field may be nil: Y and B are then zero, and a bound
// is infinite.
type Dense struct {
	H, F, A, C     [][]float64
	G, Y, B        []float64
	Lo, Hi, LB, UB []float64
}

// Data returns a copy of the problem in its working form, without a pool. Theta.Add adds terms.
func (p Dense) Data() *form.Data {
	n, inf := len(p.G), math.Inf(1)
	d := &form.Data{A: linop.FromRows(Rows(n, p.A), nil), C: linop.FromRows(Rows(n, p.C), nil)}
	b := orFilled(p.B, len(p.A), 0)
	d.Problem = form.Problem{
		N: n, H: linop.Zero(n, n), F: linop.FromRows(Rows(n, p.F), nil), M: linop.Stack(d.A, d.C),
		G: slices.Clone(p.G), Y: orFilled(p.Y, len(p.F), 0),
		Lo:    slices.Concat(b, orFilled(p.Lo, len(p.C), -inf)),
		Hi:    slices.Concat(b, orFilled(p.Hi, len(p.C), inf)),
		Theta: form.Theta{LB: orFilled(p.LB, n, -inf), UB: orFilled(p.UB, n, inf)},
	}
	if p.H != nil {
		d.H = linop.FromSymmetric(Rows(n, p.H), nil)
	}
	return d
}

// Problem returns the part of Data that engines see.
func (p Dense) Problem() *form.Problem { return &p.Data().Problem }

// Rows returns the matrix that stores the nonzeros of the given rows.
func Rows(cols int, rows [][]float64) *csr.Matrix {
	var t Triplets
	for i, row := range rows {
		for j, v := range row {
			if v != 0 {
				t.Add(i, j, v)
			}
		}
	}
	return Stored(t.Matrix(len(rows), cols))
}

// Stored returns the storage of m, as the internal packages take it.
func Stored(m *sparse.CSR) *csr.Matrix { return csr.Open((*csr.Sealed)(m)) }

func orFilled(v []float64, n int, absent float64) []float64 {
	if v == nil {
		return form.Filled(n, absent)
	}
	if len(v) != n {
		panic(fmt.Sprintf("testkit: a vector has length %d, not %d", len(v), n))
	}
	return slices.Clone(v)
}
