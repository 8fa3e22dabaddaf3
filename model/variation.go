package model

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/plural"
	"github.com/blockqp/blockqp/solve"
)

// TotalVariation removes noise from a series or an image and keeps its jumps (Rudin, Osher and
// Fatemi, 1992). It minimizes ½‖x − Y‖² + Weight·Σ|xᵢ − xⱼ|, with the sum over neighbours: in an
// image, those side by side and those one above the other.
type TotalVariation struct {
	Y      []float64
	Width  int // of the image whose rows Y holds in turn; zero for a series
	Weight float64
}

// Solve solves the problem through its dual, which has a row for each entry of Y.
func (m TotalVariation) Solve(ctx context.Context, o solve.Options) (*Signal, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	if len(m.Y) == 1 {
		return &Signal{Values: slices.Clone(m.Y)}, nil
	}
	// With D the differences, the dual minimizes ½‖x‖² subject to x + Dᵀu = Y, with u within ±Weight.
	// Y's mean does not move u, and would only loosen the relative tolerance.
	n, differences, centred := len(m.Y), m.differences(), slices.Clone(m.Y)
	floats.AddConst(-floats.Sum(m.Y)/float64(n), centred)
	pairs := differences.Rows
	h, a := newAssembler(pairs+n, n), newAssembler(n, 2*pairs+n)
	h.identity(0, pairs, 0)
	h.identity(pairs, n, 1)
	a.block(0, 1, differences)
	a.identity(0, n, 1)
	result, err := minimize(ctx, &solve.Problem{H: h.matrix(), A: a.matrix(), B: centred,
		LB: append(form.Filled(pairs, -m.Weight), form.Filled(n, math.Inf(-1))...),
		UB: append(form.Filled(pairs, m.Weight), form.Filled(n, math.Inf(1))...)}, o)
	if result == nil {
		return nil, err
	}
	s := &Signal{Values: slices.Clone(m.Y)}
	for k, u := range result.X[:pairs] {
		differences.Pattern.RowAxpy(k, -u, differences.Val, s.Values)
	}
	s.Objective = math.Pow(floats.Distance(s.Values, m.Y, 2), 2) / 2
	for k := range pairs {
		s.Objective += m.Weight * math.Abs(differences.Pattern.RowDot(k, differences.Val, s.Values))
	}
	return s, err
}

func (m TotalVariation) check() error {
	switch {
	case len(m.Y) == 0:
		return faultf("Y", "is empty")
	case m.Width < 0 || m.Width > 0 && len(m.Y)%m.Width != 0:
		return faultf("Width", "is %d, which does not divide Y's %s into rows", m.Width, plural.Of(len(m.Y), "entry"))
	}
	return cmp.Or(checkVector("Y", m.Y, count{n: len(m.Y)}), checkAmount("Weight", m.Weight), checkSize("Y", 5*float64(len(m.Y))))
}

// differences returns D, with a row for each pair of neighbours.
func (m TotalVariation) differences() *csr.Matrix {
	n, width := len(m.Y), cmp.Or(m.Width, len(m.Y))
	d := newAssembler(n, 2*(2*n-width-n/width))
	link := func(i, j int) {
		d.put(i, -1)
		d.put(j, 1)
		d.endColumn()
	}
	for i := range n {
		if (i+1)%width != 0 {
			link(i, i+1)
		}
		if i+width < n {
			link(i, i+width)
		}
	}
	return d.columns()
}
