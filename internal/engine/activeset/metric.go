package activeset

// This file factors B = H + FᵀF as UᵀU, in n³/3 flops unless B is diagonal. If B is singular or nearly
// so, it factors B plus a small diagonal, which makes each solve a step of the proximal-point method.

import (
	"math"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/linalg/dense"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

const (
	// B counts as definite if each pivot keeps this share of its diagonal entry, so that one step of
	// refinement gains some digits even where the pivots understate its condition.
	leastPivot = 1e-9
	// proximalShare is the proximal term beside the curvature. Less loses more digits in a step, and
	// more takes more steps.
	proximalShare = 1e-7
)

// A metric is the factor, and the units that it gives the variables.
type metric struct {
	u       dense.Matrix
	own     dense.Matrix // the storage of u, unless that is the convexity check's factor
	inverse []float64    // of the diagonal of U if that is all of it, and otherwise empty
	// weight brings the variables to common units, in which the curvature is about 1.
	weight   []float64
	proximal bool
	// typical is the size of the weighted variables that a proximal term was chosen for.
	typical float64
}

// factor reports whether there is a factor, as there may not be for an H that is slightly indefinite.
func (m *metric) factor(task *engine.Task) bool {
	p := task.Problem
	for j := range m.weight {
		m.weight[j] = p.H.ByRows().At(j, j)
	}
	p.F.AddColumnSquares(m.weight, nil)
	m.proximal, m.typical = false, math.Inf(1)
	for j, d := range m.weight {
		m.weight[j], m.proximal = math.Sqrt(d), m.proximal || !(d > 0)
	}
	m.proximal = m.proximal || !m.factorDefinite(task)
	if !m.proximal {
		return true
	}
	m.weighForProximal(p, form.Equilibrate(task.Context, p))
	return m.factorShifted(p, proximalShare)
}

func (m *metric) factorDefinite(task *engine.Task) bool {
	if task.FactorOfH != nil && task.Problem.F.IsZero() {
		m.u, m.inverse = *task.FactorOfH, m.inverse[:0]
	} else if !m.factorShifted(task.Problem, 0) {
		return false
	}
	for j := len(m.inverse); j < len(m.weight); j++ {
		if share := m.u.At(j, j) / m.weight[j]; !(share*share >= leastPivot) {
			return false
		}
	}
	return true
}

// weighForProximal replaces the weights, which are the roots of B's diagonal, by a multiple of those
// of the equilibration. A linear objective's curvature is taken as its slope over the variables' size.
func (m *metric) weighForProximal(p *form.Problem, scaling *form.Scaling) {
	var costs, limits form.GeometricMean
	curvature := 0.0
	for j, scale := range scaling.Column {
		if root := m.weight[j] * scale; root*root > curvature {
			curvature = root * root
		}
		costs.See(p.G[j] * scale)
		limits.See(p.Theta.LB[j] / scale)
		limits.See(p.Theta.UB[j] / scale)
	}
	for i, scale := range scaling.Row {
		limits.See(p.Lo[i] * scale)
		limits.See(p.Hi[i] * scale)
	}
	size := limits.Or(1)
	curvature = max(curvature, costs.Or(0)/size)
	if curvature == 0 {
		curvature = 1
	}
	for j, scale := range scaling.Column {
		m.weight[j] = math.Sqrt(curvature) / scale
	}
	m.typical = math.Sqrt(curvature) * size
}

// factorShifted factors B + share·diag(weight²).
func (m *metric) factorShifted(p *form.Problem, share float64) bool {
	h := p.H.ByRows()
	if isDiagonal(p) {
		m.inverse = m.inverse[:p.N]
		for j, w := range m.weight {
			m.inverse[j] = 1 / math.Sqrt(max(h.At(j, j), 0)+share*w*w)
		}
		return true
	}
	if m.own.Rows == 0 {
		m.own = dense.New(p.N, p.N)
	}
	m.u, m.inverse = m.own, m.inverse[:0]
	m.u.SetUpper(h)
	for j, w := range m.weight {
		m.u.Row(j)[j] += share * w * w
	}
	if !p.F.IsZero() {
		f := p.F.ByRows()
		for i := range f.Rows {
			cols, values := f.Row(i)
			for k, j := range cols {
				f.Pattern.RowAxpy(i, values[k], f.Val, m.u.Row(int(j)))
			}
		}
	}
	return dense.NewWork(nil).Cholesky(m.u)
}

func isDiagonal(p *form.Problem) bool { return p.F.IsZero() && p.H.ByRows().IsDiagonal(p.Pool) }

// solve replaces v by U⁻¹v.
func (m *metric) solve(v []float64) {
	if len(m.inverse) > 0 {
		kernels.Multiply(v, v, m.inverse)
		return
	}
	m.u.Solve(v)
}

// solveTransposed replaces v by U⁻ᵀv. It skips the leading zeros of v, which stay so.
func (m *metric) solveTransposed(v []float64) {
	if len(m.inverse) > 0 {
		kernels.Multiply(v, v, m.inverse)
		return
	}
	first := 0
	for first < len(v) && v[first] == 0 {
		first++
	}
	rest := m.u.Slice(first, len(v), first, len(v))
	rest.SolveTransposed(v[first:])
}

// size returns the largest weighted entry of x.
func (m *metric) size(x []float64) float64 {
	var largest form.Largest
	for j, w := range m.weight {
		largest.See(w * x[j])
	}
	return largest.Value()
}
