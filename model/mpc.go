package model

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/opt"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

// MPC is linear model predictive control of the system xₜ₊₁ = A·xₜ + B·uₜ + dₜ. From the state x₀
// and for targets rₜ, it minimizes
//
//	Σₜ (xₜ₊₁ − rₜ)ᵀQ(xₜ₊₁ − rₜ) + uₜᵀR·uₜ,  t = 0 … Horizon − 1,
//
// plus the cost of passing soft limits, within bounds on the inputs, on their rates and on the states
// after x₀. A [Forecast] gives the disturbances dₜ, and whatever else varies in time.
type MPC struct {
	A, B     mat.Matrix
	Q, R     mat.Matrix // symmetric positive semidefinite
	Terminal mat.Matrix // replaces Q for the last state, unless it is nil
	Horizon  int

	StateLower, StateUpper []float64
	InputLower, InputUpper []float64
	RateLower, RateUpper   []float64 // of uₜ − uₜ₋₁

	// A state may pass its soft limits, at its SoftCost for each unit and step. With a cost that is
	// high enough, it passes them only where it must.
	SoftLower, SoftUpper, SoftCost []float64
}

// A ControlModel is a controller's problem, open to more variables, constraints and costs.
type ControlModel struct {
	*opt.Model
	Inputs, States []opt.Expr // by step, as in a Plan
}

// system is a checked MPC.
type system struct {
	a, b, q, r, terminal        *sparse.CSR
	states, inputs, rates, soft box
	softCost                    []float64
}

// NewController checks and copies the model.
func NewController(m MPC, o solve.Options) (*Controller, error) {
	s := new(system)
	if err := cmp.Or(s.load(m), checkStart(o)); err != nil {
		return nil, err
	}
	c := &Controller{model: &ControlModel{Model: opt.New()}, a: s.a, b: s.b}
	c.build(s, m.Horizon)
	c.solver = c.model.Solver(o)
	// The options are checked here, and not first in a plan.
	p, err := c.model.Problem()
	if err == nil {
		_, err = solve.New(p, o)
	}
	if err != nil {
		return nil, err
	}
	return c, nil
}

func (s *system) load(m MPC) (err error) {
	s.b, err = byRows(loadColumns("B", m.B))
	if err != nil {
		return err
	}
	nx, nu := s.b.Dims()
	if absent(m.Terminal) {
		m.Terminal = m.Q
	}
	var faults [8]error
	rowsOfB, states, inputs := count{nx, "state, the rows of B"}, count{nx, "state"}, count{nu, "input"}
	s.a, faults[0] = byRows(loadSquare("A", m.A, rowsOfB))
	s.q, faults[1] = byRows(loadSemidefinite("Q", m.Q, rowsOfB))
	s.terminal, faults[2] = byRows(loadSemidefinite("Terminal", m.Terminal, rowsOfB))
	s.r, faults[3] = byRows(loadSemidefinite("R", m.R, count{nu, "input, the columns of B"}))
	s.states, faults[4] = loadBox("State", m.StateLower, m.StateUpper, false, states)
	s.inputs, faults[5] = loadBox("Input", m.InputLower, m.InputUpper, false, inputs)
	s.rates, faults[6] = loadBox("Rate", m.RateLower, m.RateUpper, false, inputs)
	s.soft, faults[7] = loadBox("Soft", m.SoftLower, m.SoftUpper, false, states)
	s.softCost = m.SoftCost
	switch err := cmp.Or(cmp.Or(faults[:]...), checkAmounts("SoftCost", m.SoftCost, states)); {
	case err != nil:
		return err
	case s.soft.bounds() != nil && m.SoftCost == nil:
		return faultf("SoftCost", "is missing, and the soft limits need it")
	case m.Horizon < 1:
		return faultf("Horizon", "is %d, and must be at least 1", m.Horizon)
	}
	perStep := s.a.NNZ() + s.b.NNZ() + s.q.NNZ() + s.terminal.NNZ() + s.r.NNZ() + nx + nu
	return checkSize("Horizon", float64(m.Horizon)*float64(perStep))
}

// build has the variables u₀, x₁, u₁, x₂, … and the rows xₜ₊₁ − Aₜ·xₜ − Bₜ·uₜ = dₜ.
func (c *Controller) build(s *system, horizon int) {
	m := c.model
	nx, nu := s.b.Dims()
	c.applied, c.scratch = make([]float64, nu), make([]float64, horizon*nx)
	c.state, c.lastInput = m.Param("state", c.scratch[:nx]...), m.Param("LastInput", c.applied...)
	c.targets, c.disturbances = m.Param("Targets", c.scratch...), m.Param("Disturbances", c.scratch...)
	state, input := opt.Const(c.state), opt.Const(c.lastInput)
	for t := range horizon {
		at := func(name string) string { return fmt.Sprintf("%s[%d]", name, t) }
		ofStep := func(p *opt.Param) opt.Expr { return opt.Const(p).Slice(t*nx, (t+1)*nx) }
		u, x := m.Var(at("Inputs"), nu, s.inputs.bounds()...), m.Var(at("States"), nx, s.states.bounds()...)
		d := dynamics{m.MatrixParam(at("A"), s.a), m.MatrixParam(at("B"), s.b)}
		m.Require(at("dynamics"), opt.Eq(x, opt.Mul(d.a, state).Plus(opt.Mul(d.b, u)).Plus(ofStep(c.disturbances))))
		if s.rates.bounds() != nil {
			m.Require(at("Rates"), opt.Between(s.rates.lower, u.Minus(input), s.rates.upper))
		}
		q := s.q
		if t == horizon-1 {
			q = s.terminal
		}
		m.Minimize(opt.Quad(s.r, u), opt.Quad(q, x.Minus(ofStep(c.targets))), s.excess(x, s.soft.upper, 1), s.excess(x, s.soft.lower, -1))
		m.Inputs, m.States, c.dynamics = append(m.Inputs, u), append(m.States, x), append(c.dynamics, d)
		state, input = x, u
	}
}

// excess returns the cost of passing the finite limits, upward for the direction 1 and downward for −1.
func (s *system) excess(x opt.Expr, limits []float64, direction float64) opt.Convex {
	if !slices.ContainsFunc(limits, finite) {
		return opt.Convex{}
	}
	var margins []opt.Expr
	var costs []float64
	for i, limit := range limits {
		if finite(limit) { // a hinge starts where its argument falls below 1
			margins = append(margins, opt.Const(1+direction*limit).Minus(x.At(i).Scale(direction)))
			costs = append(costs, s.softCost[i])
		}
	}
	return opt.Term(prox.Hinge{Weights: costs}, opt.Concat(margins...))
}
