// Package analysis studies the block sweep of Chen, Li, Liu and Ye on a given problem. [Expect]
// finds the mean iterate over random orders of the blocks, and [Analyze] the rates of convergence.
//
// Both study the plain iteration, whether or not Sweep.Plain is set, and take its parameters from a
// [solve.Options]: Inner, Beta, Gamma, Sweep, Start, Seed, Threads, MaxMemory and TimeLimit. Bad
// input is a [*solve.InputError].
package analysis

import (
	"context"
	"errors"

	"github.com/blockqp/blockqp/internal/driver"
	"github.com/blockqp/blockqp/internal/driver/run"
	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/engine/sweep"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/solve"
)

// A study is a checked problem with the parameters of its iteration.
type study struct {
	*driver.Driver
	plan *sweep.Plan
}

func newStudy(p *solve.Problem, o solve.Options) (*study, error) {
	switch o.Method {
	case solve.Auto:
		o.Method = solve.RPADMM
	case solve.ADMM, solve.RPADMM, solve.BCD, solve.RPBCD, solve.BCPG:
	default:
		return nil, &solve.InputError{Field: "Method", Reason: o.Method.String() + " is not a sweep over blocks; leave it out"}
	}
	o.Sweep.Plain = true
	solver, err := solve.New(p, o)
	if err != nil {
		return nil, err
	}
	s := &study{Driver: driver.Open((*driver.Handle)(solver))}
	if s.Start == nil {
		s.Start = &form.Point{}
	}
	return s, nil
}

// begin applies the time limit. The function that it returns ends the study.
func (s *study) begin(ctx context.Context) (context.Context, func()) {
	cancel := func() {}
	if s.Settings.TimeLimit > 0 {
		ctx, cancel = context.WithTimeout(ctx, s.Settings.TimeLimit)
	}
	return ctx, func() {
		cancel()
		s.Data.Pool.Stop()
	}
}

// divide finds the blocks.
func (s *study) divide(ctx context.Context) (err error) {
	if !s.Data.Matrices().HasEntries() { // runs side by side could not share it
		return &solve.InputError{Field: "Method", Reason: "a study of the sweep reads the matrices block by block, which an operator does not allow"}
	}
	if err := s.CheckConvex(ctx); err != nil {
		return err
	}
	if message := run.CrossedBounds(s.Data); message != "" {
		return &solve.InputError{Field: "LB", Reason: message}
	}
	s.plan, err = sweep.NewPlan(ctx, &s.Data.Problem, s.Data.Blocks, s.Settings)
	return err
}

// size returns the length of a point z = (x, λ).
func (s *study) size() int { return s.Data.N + s.Data.M.Rows }

func (s *study) load(state *sweep.State, z []float64) { state.Load(z[:s.Data.N], z[s.Data.N:]) }

func (s *study) read(z []float64, state *sweep.State) { state.Multipliers(z[copy(z, state.X()):]) }

func (s *study) point(z []float64) solve.Point {
	n, equalities, ranges := s.Data.N, s.Data.N+s.Data.A.Rows, s.Data.N+s.Data.FirstTermRow()
	p := solve.Point{X: z[:n:n], Mu: z[n:equalities:equalities], Nu: z[equalities:ranges:ranges]}
	for _, lambda := range z[ranges:] {
		p.V = append(p.V, 0-lambda)
	}
	return p
}

// errorsOf is point for the standard errors of z, which have no sign.
func (s *study) errorsOf(z []float64) solve.Point {
	p := s.point(z)
	copy(p.V, z[len(z)-len(p.V):])
	return p
}

func publicError(err error) error {
	if input, ok := errors.AsType[*engine.InputError](err); ok {
		return (*solve.InputError)(input)
	}
	return err
}
