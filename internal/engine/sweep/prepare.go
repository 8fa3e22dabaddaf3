package sweep

// This file computes what depends on the penalties: the factors and the steps.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"golang.org/x/sync/errgroup"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/engine/common/inner"
	"github.com/blockqp/blockqp/internal/sys/par"
)

const (
	// parallelSetup is the number of entries below which blocks are not worth a goroutine.
	parallelSetup = 1 << 15
	// repairShare of its diagonal is the proximal term that makes a singular block definite. It is
	// far above what rounding does to a pivot, and too small to slow any but the flattest direction.
	repairShare = 1e-8
)

// A SingularError says that a block's subproblem has no unique minimizer.
type SingularError struct{ engine.InputError }

func (e *SingularError) Unwrap() error { return &e.InputError }

// Prepare factors the blocks and sets the steps, for the current penalties. ctx also governs later
// sweeps. Under Plain a singular block is a *SingularError.
func (pl *Plan) Prepare(ctx context.Context) error {
	pl.problem.Pool.Range(len(pl.weight), func(lo, hi int) {
		for k := lo; k < hi; k++ {
			pl.root[k] = math.Sqrt(pl.weight[k])
		}
	})
	pl.coupling.weigh(pl.problem, pl.root)
	return pl.prepareBlocks(ctx, false)
}

// resume readies a prepared plan for a problem whose vectors or terms have changed, and for a new
// context. It keeps the factors and the bounds on eigenvalues.
func (pl *Plan) resume(ctx context.Context) error { return pl.prepareBlocks(ctx, true) }

func (pl *Plan) prepareBlocks(ctx context.Context, keep bool) error {
	pl.repaired = -1
	pl.loadCoordinates()
	err := pl.eachBlock(func(b *block) error {
		if ctx.Err() != nil || keep && b.solver != nil && !iterative(*b) {
			return ctx.Err()
		}
		return pl.prepareBlock(ctx, b)
	})
	if err != nil {
		return err
	}
	first := pl.prepareSingletons()
	if first >= 0 && pl.plain() {
		return pl.singularError(first)
	}
	pl.repaired = first
	return nil
}

// prepareSingletons prepares the singleton blocks, and returns the first of all blocks that is singular, or −1.
func (pl *Plan) prepareSingletons() int {
	// A maximum of the distance from the end finds the first.
	fromEnd := pl.problem.Pool.Reduce(len(pl.visits), func(lo, hi int) (t par.Tally) {
		for label := hi - 1; label >= lo; label-- {
			var singular bool
			if visit := pl.visits[label]; visit >= 0 {
				singular = !pl.prepareSingleton(visit)
			} else {
				singular = pl.blocks[^visit].singular
			}
			if singular {
				t.Max[0] = float64(len(pl.visits) - label)
			}
		}
		return t
	}).Max[0]
	if fromEnd == 0 {
		return -1
	}
	return len(pl.visits) - int(fromEnd)
}

func (pl *Plan) singularError(label int) error {
	assumption := 1
	if pl.Blocks() > 2 || pl.permutes() {
		assumption = 2
	}
	return &SingularError{engine.InputError{Field: "Sweep.Plain", Reason: fmt.Sprintf(
		"block %d is singular: its part of H + FᵀF + βAᵀA + R is not positive definite, which breaks the paper's Assumption %d; "+
			"add a proximal term, or do without the plain iteration", label+1, assumption)}}
}

// eachBlock calls do on the large blocks in turn, and on the others in parallel. It returns the
// error of the first block that has one.
func (pl *Plan) eachBlock(do func(b *block) error) error {
	threads, errs := pl.problem.Pool.Threads(), make([]error, len(pl.blocks))
	alone := threads == 1 || pl.Entries() < parallelSetup
	var group errgroup.Group
	group.SetLimit(threads)
	for k := range pl.blocks {
		if b := &pl.blocks[k]; !alone && !b.large {
			group.Go(func() error { errs[k] = do(b); return errs[k] })
		}
	}
	if group.Wait() != nil {
		return cmp.Or(errs...)
	}
	for k := range pl.blocks {
		if b := &pl.blocks[k]; alone || b.large {
			if err := do(b); err != nil {
				return err
			}
		}
	}
	return nil
}

func (pl *Plan) prepareBlock(ctx context.Context, b *block) error {
	b.singular = false
	switch {
	case b.kind == slacks:
		return nil
	case b.kind == solved:
		return pl.prepareSolved(ctx, b)
	case b.isClass && !b.disjoint:
		pl.prepareMajorized(b)
		return nil
	case b.solver != nil:
		return pl.prepareLinearized(ctx, b)
	}
	return pl.prepareDiagonal(b)
}

// shiftOf returns the user's multiple of the identity, plus the given share of the block's diagonal.
func (pl *Plan) shiftOf(b *block, share float64) []float64 {
	shift := make([]float64, len(b.members))
	for at, j := range b.members {
		shift[at] = pl.own.shift
		if share > 0 {
			shift[at] += cmp.Or(share*pl.diagonal(j), looseCurvature)
		}
	}
	return shift
}

func (pl *Plan) prepareSolved(ctx context.Context, b *block) (err error) {
	weight := b.part.weights(pl.weight)
	if iterative(*b) && !pl.plain() { // a test would cost as much as the solves, and a repair nothing
		return b.solver.Prepare(ctx, pl.shiftOf(b, repairShare), weight)
	}
	b.singular, err = factorSingular(ctx, b.solver, &b.part, weight, pl.own.shift)
	if !b.singular || pl.plain() {
		return err
	}
	for share := repairShare; ; share *= 100 { // H is convex only to the digits of its file
		err = b.solver.Prepare(ctx, pl.shiftOf(b, share), weight)
		if !errors.Is(err, inner.ErrSingular) {
			return err
		}
		if share > 1 {
			return &engine.InputError{Field: "H", Reason: fmt.Sprintf("block %d cannot be factored, even with a proximal term", b.label+1)}
		}
	}
}

func iterative(b block) bool {
	_, is := b.solver.(*inner.CG)
	return is
}
