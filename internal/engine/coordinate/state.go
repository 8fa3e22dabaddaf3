package coordinate

// This file holds the whole point and its gradient. Bringing that up to date costs one pass over
// the entries, or over the Gram matrix if there is one of all variables.

import (
	"slices"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/problem/judge"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

// flatCurvature stands in for that of an empty column, whose variable then goes almost at once to
// where its cost and term send it.
const flatCurvature = 0x1p-40

type state struct {
	p         *form.Problem
	work      *workCounter
	tolerance judge.Tolerance

	x, gradient []float64
	linear      []float64 // g − Fᵀy
	partial     []float64 // g + Hx
	fit         []float64 // Fx − y
	smooth      float64   // the objective without θ
	halfYY      float64

	diagonal []float64  // of H + FᵀF, or zero where it has not been needed yet
	whole    *denseForm // the Gram matrix of all variables, or nil
	exact    bool       // the gradient comes from the entries even so

	estimate
	groups      groupState
	measurePass func(lo, hi int) par.Tally
	point       form.Point
}

func (s *state) reset(p *form.Problem, work *workCounter) {
	n := p.N
	*s = state{p: p, work: work, x: make([]float64, n), gradient: make([]float64, n), linear: make([]float64, n),
		diagonal: make([]float64, n), fit: make([]float64, p.F.Rows)}
	s.priority = make([]float32, n)
	if !p.H.IsZero() {
		s.partial = make([]float64, n)
	}
	s.measurePass = s.measureChunk
}

func (s *state) begin(p *form.Problem, tolerance judge.Tolerance, start *form.Point) {
	s.p, s.tolerance, s.exact, s.underestimate = p, tolerance, false, 1
	if p.H.IsZero() {
		s.partial = p.G
	}
	copy(s.linear, p.G)
	p.F.AddMulT(s.linear, -1, p.Y)
	s.halfYY = 0.5 * kernels.Dot(p.Y, p.Y)
	for j := range s.x {
		v := 0.0
		if start != nil {
			v = start.X[j]
		}
		s.x[j] = form.Clip(v, p.Theta.LB[j], p.Theta.UB[j])
	}
	s.beginGroups()
	if kernels.MaxAbs(s.x) != 0 {
		s.differentiate()
		return
	}
	copy(s.gradient, s.linear)
	if !p.H.IsZero() {
		copy(s.partial, p.G)
	}
	kernels.Combine(s.fit, -1, p.Y, 0, p.Y)
	s.smooth = s.halfYY
}

// differentiate computes the gradient afresh from x, so rounding does not build up over rounds.
func (s *state) differentiate() {
	p := s.p
	if s.whole != nil && !s.exact {
		copy(s.gradient, s.linear)
		s.whole.addProduct(s.gradient, s.x)
		s.smooth = 0.5*(kernels.Dot(s.x, s.gradient)+kernels.Dot(s.x, s.linear)) + s.halfYY
		return
	}
	if !p.H.IsZero() {
		copy(s.partial, p.G)
		p.H.AddMul(s.partial, 1, s.x)
	}
	copy(s.gradient, s.partial)
	if p.F.Rows > 0 {
		s.refit()
		p.F.AddMulT(s.gradient, 1, s.fit)
	}
	s.smooth = 0.5 * (kernels.Dot(s.x, s.partial) + kernels.Dot(s.x, p.G) + kernels.Dot(s.fit, s.fit))
	s.work.spent += s.work.pass
}

func (s *state) refit() {
	columns := s.p.F.ByColumns()
	kernels.Combine(s.fit, -1, s.p.Y, 0, s.p.Y)
	for j, v := range s.x {
		if v != 0 {
			columns.Pattern.RowAxpy(j, v, columns.Val, s.fit)
		}
	}
}

// curvature returns the second derivative of the smooth part in variable j, which is positive.
func (s *state) curvature(j int) float64 {
	if s.diagonal[j] == 0 {
		sum := 0.0
		if !s.p.F.IsZero() {
			_, values := s.p.F.ByColumns().Row(j)
			sum = kernels.Dot(values, values)
		}
		if !s.p.H.IsZero() {
			sum += s.p.H.ByRows().At(j, j)
		}
		if sum <= 0 {
			sum = flatCurvature
		}
		s.diagonal[j] = sum
	}
	return s.diagonal[j]
}

// sized returns v with the given length and any contents, in its own storage if that is enough.
func sized[T any](v []T, length int) []T { return slices.Grow(v[:0], length)[:length] }
