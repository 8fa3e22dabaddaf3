package sweep

// This file chooses the blocks when none are given, and chooses again if the first choice does badly.
//
// Colour classes come first, since they need no factor and use every core. Free variables that are
// ill conditioned do better in one factored block, which is tried once the sweeps have cost about as
// much as its set-up would. A run that fails on classes goes on with the natural blocks, whose
// finer order is more stable.

import (
	"context"
	"errors"
	"slices"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/problem/form"
)

// gatherSweep is the sweep from which the free variables are gathered, if their factor is cheap.
const gatherSweep = 500

// errDearFreeBlock says that the free variables, which nobody asked to keep together, had better part.
var errDearFreeBlock = errors.New("sweep: the free variables have no cheap factor")

// divideByDefault makes the first choice of blocks.
func (pl *Plan) divideByDefault(ctx context.Context, p *form.Problem) error {
	if !p.Matrices().HasEntries() {
		pl.layOut(p, nil)
		return pl.divide(ctx, division{labels: make([]int32, p.N)})
	}
	if !colourable(p) || pl.inUserUnits() || pl.settings.Sweep.ProximalMatrix != nil {
		return pl.divideNaturally(ctx, p)
	}
	if pl.solvesFreeBlock(p) {
		if err := pl.divideGathered(ctx, p); !errors.Is(err, errDearFreeBlock) {
			return err
		}
	}
	if c := colourVariables(p, false); c != nil {
		return pl.divideByColour(ctx, p, c)
	}
	return pl.divideNaturally(ctx, p)
}

// solvesFreeBlock reports whether the free variables are one block from the start: there are no
// others, or a solver for it was asked for.
func (pl *Plan) solvesFreeBlock(p *form.Problem) bool {
	return !pl.linearizesAll() && (pl.settings.Inner != engine.AutoInner || p.Theta.AllFree())
}

// divideGathered makes the free variables one block, and colours the others if it can.
func (pl *Plan) divideGathered(ctx context.Context, p *form.Problem) error {
	if c := colourVariables(p, true); c != nil {
		return pl.divideByColour(ctx, p, c)
	}
	pl.layOut(p, nil)
	return pl.divide(ctx, division{labels: pl.naturalLabels(true), freeMayPart: true})
}

func (pl *Plan) divideByColour(ctx context.Context, p *form.Problem, c *colouring) error {
	r, d := newRenumbering(p, c)
	pl.layOut(r.problem(p, r.matrices(p)), r)
	return pl.divide(ctx, d)
}

func (pl *Plan) divideNaturally(ctx context.Context, p *form.Problem) error {
	pl.layOut(p, nil)
	err := pl.divide(ctx, division{labels: pl.naturalLabels(!pl.linearizesAll()), freeMayPart: true})
	if errors.Is(err, errDearFreeBlock) {
		err = pl.divide(ctx, division{labels: pl.naturalLabels(false)})
	}
	return err
}

// mayGather reports whether the engine's classes hold free variables that a factor might move faster.
func (e *Engine) mayGather(p *form.Problem) bool {
	s := e.state
	if !s.coloured() || e.isTrial() || e.momentum != nil || s.linearizesAll() || s.solvesFreeBlock(p) {
		return false
	}
	return slices.Contains(e.shape[:p.N], freeVariable)
}

// redivide goes on from the given point with the blocks that divide makes. It keeps the present ones
// if those have a factor that is dear, or does not fit in memory.
func (e *Engine) redivide(task *engine.Task, divide func(*Plan, context.Context, *form.Problem) error, from *form.Point) (changed bool, err error) {
	e.gathering = false
	pl := emptyPlan(task.Problem, task.Settings)
	err = divide(pl, task.Context, task.Problem)
	if errors.Is(err, errDearFreeBlock) || err == nil && pl.factorBytes() > task.SpareMemory {
		return false, nil
	} else if err != nil {
		return false, err
	}
	if err := e.install(task, pl); err != nil {
		return false, err
	}
	e.gathering = false
	e.begin(task, from)
	return true, nil
}
