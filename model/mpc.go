package model

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/solve"
)

// MPC is linear model predictive control of the system xₜ₊₁ = A·xₜ + B·uₜ. From the state x₀ and
// for a target r, it minimizes
//
//	Σₜ (xₜ₊₁ − r)ᵀQ(xₜ₊₁ − r) + uₜᵀR·uₜ,  t = 0 … Horizon − 1,
//
// within bounds on the inputs and on the states after x₀.
type MPC struct {
	A, B     mat.Matrix
	Q, R     mat.Matrix // symmetric positive semidefinite
	Terminal mat.Matrix // replaces Q for the last state, unless it is nil
	Horizon  int

	StateLower, StateUpper []float64
	InputLower, InputUpper []float64
}

// A Plan is a controller's answer. Apply Inputs[0], and plan again from the state that results.
type Plan struct {
	Inputs    [][]float64 // u₀ and on
	States    [][]float64 // States[t] is the state that follows Inputs[t]
	Objective float64     // the minimum of the model's formula
}

// A Controller plans for one MPC again and again, and keeps the solver's factors and last solution.
// It serves one goroutine at a time.
type Controller struct {
	solver                  *solve.Solver
	a, q, terminal          *csr.Matrix // by columns
	states, inputs, horizon int

	change solve.Change
}

// NewController checks and copies the model.
func NewController(m MPC, o solve.Options) (*Controller, error) {
	c := &Controller{horizon: m.Horizon}
	b, r, err := c.loadMatrices(m)
	if err != nil {
		return nil, err
	}
	states, statesErr := loadBox("State", m.StateLower, m.StateUpper, false, count{c.states, "state"})
	inputs, inputsErr := loadBox("Input", m.InputLower, m.InputUpper, false, count{c.inputs, "input"})
	if m.Horizon < 1 {
		return nil, faultf("Horizon", "is %d, and must be at least 1", m.Horizon)
	}
	perStep := len(c.a.Idx) + len(b.Idx) + len(c.q.Idx) + len(c.terminal.Idx) + len(r.Idx) + c.states + c.inputs
	if err := cmp.Or(statesErr, inputsErr, checkSize("Horizon", float64(m.Horizon)*float64(perStep))); err != nil {
		return nil, err
	}
	p := c.problem(b, r)
	p.LB = slices.Repeat(slices.Concat(inputs.lower, states.lower), m.Horizon)
	p.UB = slices.Repeat(slices.Concat(inputs.upper, states.upper), m.Horizon)
	c.change = solve.Change{G: make([]float64, len(p.LB)), B: make([]float64, m.Horizon*c.states), Constant: new(0.0)}
	c.solver, err = newSolver(p, o)
	if err != nil {
		return nil, err
	}
	return c, nil
}

func (c *Controller) loadMatrices(m MPC) (b, r *csr.Matrix, err error) {
	b, err = loadColumns("B", m.B)
	if err != nil {
		return nil, nil, err
	}
	c.states, c.inputs = b.Cols, b.Rows
	states := count{c.states, "state, the rows of B"}
	c.a, err = loadSquare("A", m.A, states)
	if err != nil {
		return nil, nil, err
	}
	c.q, err = loadSemidefinite("Q", m.Q, states)
	if err != nil {
		return nil, nil, err
	}
	c.terminal = c.q
	if !absent(m.Terminal) {
		c.terminal, err = loadSemidefinite("Terminal", m.Terminal, states)
		if err != nil {
			return nil, nil, err
		}
	}
	r, err = loadSemidefinite("R", m.R, count{c.inputs, "input, the columns of B"})
	return b, r, err
}

func (c *Controller) stateCost(t int) *csr.Matrix {
	if t == c.horizon-1 {
		return c.terminal
	}
	return c.q
}

// problem has the variables u₀, x₁, u₁, x₂, … and the rows xₜ₊₁ − A·xₜ − B·uₜ = 0.
func (c *Controller) problem(b, r *csr.Matrix) *solve.Problem {
	p, stride := new(solve.Problem), c.inputs+c.states
	h, a := newAssembler(c.horizon*stride, 0), newAssembler(c.horizon*c.states, 0)
	for t := range c.horizon {
		h.block(t*stride, 2, r)
		h.block(t*stride+c.inputs, 2, c.stateCost(t))
		a.block(t*c.states, -1, b)
		for i := range c.inputs {
			p.Names.Variables = append(p.Names.Variables, fmt.Sprintf("Inputs[%d][%d]", t, i))
		}
		for i := range c.states {
			a.put(t*c.states+i, 1)
			if t+1 < c.horizon {
				a.putColumn((t+1)*c.states, -1, c.a, i)
			}
			a.endColumn()
			p.Names.Variables = append(p.Names.Variables, fmt.Sprintf("States[%d][%d]", t, i))
			p.Names.A = append(p.Names.A, fmt.Sprintf("dynamics[%d][%d]", t, i))
		}
	}
	p.H, p.A = h.matrix(), a.matrix()
	return p
}

// Plan returns the best inputs from the given state. A nil target is the origin. If no inputs keep
// the states within their bounds, the error has the status PrimalInfeasible.
func (c *Controller) Plan(ctx context.Context, state, target []float64) (*Plan, error) {
	states := count{c.states, "state"}
	err := checkVector("state", state, states)
	if target != nil {
		err = cmp.Or(err, checkVector("target", target, states))
	}
	if err != nil {
		return nil, err
	}
	c.aim(state, target)
	if err := c.solver.Update(c.change); err != nil {
		return nil, faultf("state", "it or the target is so large that the problem overflows: %v", err)
	}
	result, err := outcome(c.solver.Solve(ctx))
	if result == nil {
		return nil, err
	}
	plan := &Plan{Inputs: make([][]float64, c.horizon), States: make([][]float64, c.horizon), Objective: result.Objective}
	for t := range c.horizon {
		step := result.X[t*(c.inputs+c.states):]
		plan.Inputs[t], plan.States[t] = slices.Clip(step[:c.inputs]), slices.Clip(step[c.inputs:][:c.states])
	}
	return plan, err
}

// aim writes the state into the first rows, and the target into the linear cost.
func (c *Controller) aim(state, target []float64) {
	clear(c.change.B)
	for j, v := range state {
		c.a.Pattern.RowAxpy(j, v, c.a.Val, c.change.B[:c.states])
	}
	clear(c.change.G)
	*c.change.Constant = 0
	for t := range c.horizon {
		cost, linear := c.stateCost(t), c.change.G[t*(c.inputs+c.states)+c.inputs:]
		for i, v := range target {
			pull := cost.Pattern.RowDot(i, cost.Val, target)
			linear[i] = -2 * pull
			*c.change.Constant += v * pull
		}
	}
}
