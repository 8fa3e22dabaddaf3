package driver

// This file lists the engines. A new one is a package and a line here, and a stage in route.go.

import (
	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/engine/activeset"
	"github.com/blockqp/blockqp/internal/engine/conic"
	"github.com/blockqp/blockqp/internal/engine/coordinate"
	"github.com/blockqp/blockqp/internal/engine/halpern"
	"github.com/blockqp/blockqp/internal/engine/interior"
	"github.com/blockqp/blockqp/internal/engine/newton"
	"github.com/blockqp/blockqp/internal/engine/polish"
	"github.com/blockqp/blockqp/internal/engine/split"
	"github.com/blockqp/blockqp/internal/engine/sweep"
)

// A kind is an engine's place in the list.
type kind int

const (
	sweepEngine kind = iota
	denseEngine
	coordinateEngine
	halpernEngine
	newtonEngine
	sweepTrial
	splitCG
	splitLinearized
	splitCholesky
	activeSetEngine
	interiorEngine
	conicEngine
	kinds
)

var engineList = [kinds]struct {
	name      string
	method    engine.Method // Auto for the sweep, which is all the methods that sweep
	inner     engine.Inner
	presolved bool // it works on the presolved and scaled problem
	make      func() engine.Engine
}{
	sweepEngine:      {"the sweep", engine.Auto, engine.AutoInner, false, func() engine.Engine { return new(sweep.Engine) }},
	denseEngine:      {"activeset", engine.ActiveSet, engine.AutoInner, false, func() engine.Engine { return new(activeset.Engine) }},
	coordinateEngine: {"coordinate", engine.Coordinate, engine.AutoInner, false, func() engine.Engine { return new(coordinate.Engine) }},
	halpernEngine:    {"split with primal-dual steps", engine.Split, engine.Linearized, true, func() engine.Engine { return new(halpern.Engine) }},
	newtonEngine:     {"newton", engine.Newton, engine.CG, true, func() engine.Engine { return new(newton.Engine) }},
	sweepTrial:       {"rpadmm", engine.RPADMM, engine.AutoInner, true, func() engine.Engine { return new(sweep.Trial) }},
	splitCG:          {"split with cg", engine.Split, engine.CG, true, func() engine.Engine { return split.New(engine.CG) }},
	splitLinearized:  {"split with linearized steps", engine.Split, engine.Linearized, true, func() engine.Engine { return split.New(engine.Linearized) }},
	splitCholesky:    {"split", engine.Split, engine.Cholesky, true, func() engine.Engine { return split.New(engine.Cholesky) }},
	activeSetEngine:  {"the start's active set", engine.Split, engine.Cholesky, true, func() engine.Engine { return new(polish.Engine) }},
	interiorEngine:   {"interior", engine.Interior, engine.Cholesky, true, func() engine.Engine { return new(interior.Engine) }},
	conicEngine:      {"interior", engine.Interior, engine.Cholesky, true, func() engine.Engine { return new(conic.Engine) }},
}

// engine returns the driver's engine of a kind, which it keeps from its first use on.
func (d *Driver) engine(k kind) engine.Engine {
	if d.engines[k] == nil {
		d.engines[k] = engineList[k].make()
	}
	return d.engines[k]
}

// choices returns the method and the inner solve that the engine stands for under s.
func (k kind) choices(s *engine.Settings) (engine.Method, engine.Inner) {
	if k == sweepEngine {
		return s.Method, s.Inner
	}
	return engineList[k].method, engineList[k].inner
}

// allowedBy reports whether the options leave the engine as a candidate.
func (k kind) allowedBy(s *engine.Settings) bool {
	method, inner := engineList[k].method, engineList[k].inner
	innerAgrees := s.Inner == inner || s.Inner == engine.AutoInner && k != splitLinearized
	switch {
	case k == sweepEngine:
		return engine.IsSweep(s.Method)
	case k == sweepTrial:
		return s.Method == engine.Auto && s.Inner == engine.AutoInner
	case s.Method == engine.Split || s.Method == engine.Auto && s.Inner == engine.CG:
		return method == engine.Split && innerAgrees
	case s.Method == engine.Auto:
		return innerAgrees
	}
	return s.Method == method
}
