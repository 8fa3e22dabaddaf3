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

// leastCurvature is the least that tells a column from an empty one. Its reciprocal is finite.
const leastCurvature = 0x1p-1000

type state struct {
	p         *form.Problem
	work      *workCounter
	losses    *losses
	tolerance judge.Tolerance

	x, gradient []float64
	linear      []float64 // g − Fᵀy
	partial     []float64 // g + Hx
	fit         []float64 // Fx − y, but on the row of a loss its slope
	lambda      []float64 // the multipliers of K
	smooth      float64   // the objective without θ
	halfYY      float64

	diagonal []float64  // of H + FᵀF, or zero where it has not been needed yet
	whole    *denseForm // the Gram matrix of all variables, or nil
	exact    bool       // the gradient comes from the entries even so

	estimate
	groups                  groupState
	measurePass, columnPass func(lo, hi int) par.Tally
	point                   form.Point
}

func (s *state) reset(p *form.Problem, work *workCounter, l *losses) {
	n := p.N
	*s = state{p: p, work: work, losses: l, x: make([]float64, n), gradient: make([]float64, n), linear: make([]float64, n),
		diagonal: make([]float64, n), fit: make([]float64, p.F.Rows)}
	s.priority = make([]float32, n)
	if !p.H.IsZero() {
		s.partial = make([]float64, n)
	}
	s.measurePass, s.columnPass = s.measureChunk, s.weighColumns
}

// begin starts on p, which is the given problem with any losses as rows of F.
func (s *state) begin(p, given *form.Problem, tolerance judge.Tolerance, start *form.Point) {
	s.p, s.tolerance, s.exact, s.underestimate = p, tolerance, false, 1
	if p.H.IsZero() {
		s.partial = p.G
	}
	copy(s.linear, p.G)
	given.F.AddMulT(s.linear, -1, given.Y)
	s.lambda = sized(s.lambda, given.M.Rows)
	s.halfYY = 0.5 * kernels.Dot(p.Y, p.Y)
	for j := range s.x {
		v := 0.0
		if start != nil {
			v = start.X[j]
		}
		s.x[j] = form.Clip(v, p.Theta.LB[j], p.Theta.UB[j])
	}
	s.beginGroups()
	if s.losses.exist() || kernels.MaxAbs(s.x) != 0 {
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
	squares := s.fit[:s.losses.first]
	if p.F.Rows > 0 {
		s.refit()
	}
	s.smooth = 0.5 * (kernels.Dot(s.x, s.partial) + kernels.Dot(s.x, p.G) + kernels.Dot(squares, squares))
	if s.losses.exist() {
		s.losses.differentiate(s.fit)
		s.smooth += s.losses.value
	}
	p.F.AddMulT(s.gradient, 1, s.fit)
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

// curvature returns the second derivative of the smooth part in variable j, which is positive. It
// takes that of each loss to be 1.
func (s *state) curvature(j int) float64 {
	if s.diagonal[j] == 0 {
		var column []float64
		if !s.p.F.IsZero() {
			_, column = s.p.F.ByColumns().Row(j)
		}
		s.diagonal[j] = s.curvatureWith(j, column)
	}
	return s.diagonal[j]
}

// curvatureWith returns that of variable j, if its column of F has the given entries.
func (s *state) curvatureWith(j int, column []float64) float64 {
	sum := kernels.Dot(column, column)
	if !s.p.H.IsZero() {
		sum += s.p.H.ByRows().At(j, j)
	}
	if sum < leastCurvature {
		return flatCurvature
	}
	return sum
}

// current returns x, with the multipliers from when it was last differentiated.
func (s *state) current() *form.Point {
	slopes := s.fit[s.losses.first:][:len(s.lambda)]
	kernels.Combine(s.lambda, -1, slopes, 0, slopes)
	s.point = form.Point{X: s.x, Lambda: s.lambda}
	return &s.point
}

// sized returns v with the given length and any contents, in its own storage if that is enough.
func sized[T any](v []T, length int) []T { return slices.Grow(v[:0], length)[:length] }
