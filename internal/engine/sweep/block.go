package sweep

// This file chooses how each block is updated.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/engine/common/inner"
	"github.com/blockqp/blockqp/internal/linalg/ldl"
	"github.com/blockqp/blockqp/internal/linalg/order"
	"github.com/blockqp/blockqp/internal/sys/par"
)

const (
	// factorEntryBytes is what an entry of a factor takes, with its share of indices and workspace.
	factorEntryBytes = 12
	// Unasked, a block is factored only if a solve with the factor costs no more than some passes
	// over its matrices, and factoring no more than some hundreds. Small factors always are.
	cheapFill, cheapFlops     = 30, 1e4
	smallFactor, smallFactors = 1 << 19, 1 << 29
	// largeShare is the part of the work from which a block computes on the whole pool by itself.
	largeShare = 0.3
)

// A kind is a way to update a block.
type kind uint8

const (
	separate kind = iota // Sᵢᵢ + Rᵢ is diagonal and θᵢ separable: one variable after another
	joint                // the whole gradient, then one proximal step with a diagonal metric
	solved               // θᵢ = 0: a linear solve
	slacks               // the proximal map of the rows' slacks
)

// A block is a set of variables that move together.
type block struct {
	kind       kind
	linearized bool
	disjoint   bool // its variables share no row, so they can move at once
	large      bool // it computes on the whole pool by itself
	isClass    bool // of the colouring
	contiguous bool // its members are the variables from offset on
	label      int32
	members    []int32
	offset     int   // of its share in a state's workspace
	work       int   // entries of K, and one for each variable
	tasks      int   // in a pass over it
	terms      []int // the places in members where a term that is not separable starts

	part      part
	byRows    *rowView     // nil unless it is large and not disjoint
	solver    inner.Solver // nil where Sᵢᵢ + Rᵢ is diagonal, and in a colour class
	curvature float64      // rᵢ
	estimate  float64      // a bound on λmax(Sᵢᵢ + Rᵢ), for a linearized block
	singular  bool
}

// share returns the block's part of a vector of a state's workspace.
func (b *block) share(v []float64) []float64 { return v[b.offset:][:len(b.members)] }

// A division gives each variable the number of its block.
type division struct {
	labels      []int32
	freeMayPart bool       // return errDearFreeBlock rather than leave some of the variables to CG
	colouring   *colouring // whose classes are among the blocks, or nil
}

// divide builds the blocks.
func (pl *Plan) divide(ctx context.Context, d division) error {
	labels := d.labels
	members, start := sortByLabel(pl.problem.Pool, labels)
	pl.labels, pl.count, pl.blocks = labels, len(start)-1, nil
	if err := cmp.Or(pl.checkProximal(), pl.checkOperatorBlocks()); err != nil {
		return err
	}
	pl.visits = make([]int32, pl.count, pl.count+1)
	mostlySingleton, pr := 2*pl.count > len(labels) && !pl.hasOperator() || d.colouring != nil, pl.newProbe(labels)
	for label := range int32(pl.count) {
		own := members[start[label]:start[label+1]]
		if mostlySingleton && len(own) == 1 && !pl.isInClass(own[0], d.colouring) && jointTerm(&pl.problem.Theta, int(own[0])) == nil {
			pl.visits[label] = own[0]
			continue
		}
		b := block{label: label, members: own, offset: int(start[label])}
		b.contiguous = int(own[0]) == b.offset && int(own[len(own)-1]) == b.offset+len(own)-1
		if err := cmp.Or(pr.chooseUpdate(&b, d.colouring), ctx.Err()); err != nil {
			return err
		}
		pl.visits[label], pl.blocks = ^int32(len(pl.blocks)), append(pl.blocks, b)
	}
	if len(pl.ranged) > 0 {
		pl.visits, pl.blocks = append(pl.visits, ^int32(len(pl.blocks))), append(pl.blocks, block{kind: slacks, large: true})
	}
	pl.links = pl.findLinks()
	return pl.eachBlock(func(b *block) error { return pl.attachSolver(ctx, b, d.freeMayPart && pl.count > 1) })
}

// isInClass reports whether c has given a colour to the plan's variable j.
func (pl *Plan) isInClass(j int32, c *colouring) bool {
	return c != nil && c.class[pl.renumbering.variable[j]] < colours
}

// chooseUpdate sets how the block is updated, and how that is shared among the cores.
func (pr *probe) chooseUpdate(b *block, c *colouring) (err error) {
	switch {
	case pr.hasOperator():
		pr.makeOperatorBlock(b)
	case c != nil && c.class[pr.renumbering.variable[b.offset]] != gathered:
		pr.makeClass(b, c.shared)
	default:
		err = pr.classify(b)
	}
	b.tasks = pr.taskCount(b.work)
	if b.large && !b.disjoint && !pr.hasOperator() && (b.tasks > 1 || b.isClass) {
		b.byRows = pr.viewByRows(b)
	}
	return err
}

// makeClass sets the kind of a colour class.
func (pl *Plan) makeClass(b *block, sharesRows bool) {
	b.work = len(b.members) + int(pl.coupling.Ptr[b.offset+len(b.members)]-pl.coupling.Ptr[b.offset])
	b.isClass, b.large, b.disjoint, b.linearized = true, true, !sharesRows, sharesRows || pl.linearizesAll()
	if sharesRows {
		b.kind = joint
	}
}

// classify sets the block's kind, and extracts its matrices unless they are diagonal.
func (pr *probe) classify(b *block) error {
	theta, smooth := &pr.problem.Theta, true
	for _, j := range b.members {
		b.work += 1 + pr.coupling.Len(int(j))
		smooth = smooth && theta.Free(int(j))
	}
	b.terms = jointTermsIn(theta, b.members)
	b.large = float64(b.work) >= largeShare*float64(len(pr.coupling.Idx)+pr.problem.N)
	b.linearized, b.disjoint = pr.linearizesAll(), pr.disjoint(b.label, b.members)
	if !b.disjoint {
		b.part = pr.extract(pr.own.matrix, b.members, pr.poolOf(b))
	}
	switch {
	case b.disjoint && b.terms == nil:
		b.kind = separate
	case b.disjoint:
		b.kind = joint
	case smooth && !b.linearized:
		b.kind = solved
	case b.linearized || !pr.plain():
		b.kind, b.linearized = joint, true
	case b.part.cancels(b.part.weights(pr.weight)):
		b.kind = joint
	default:
		return inexactError(b.label, "it has a term or bounds, and its part of H + FᵀF + βAᵀA is not diagonal")
	}
	return nil
}

// An InexactError says that Plain has no exact update for a block.
type InexactError struct{ engine.InputError }

func (e *InexactError) Unwrap() error { return &e.InputError }

func inexactError(label int32, why string) error {
	return &InexactError{engine.InputError{Field: "Sweep.Plain", Reason: fmt.Sprintf(
		"block %d cannot be solved exactly, since %s; ask for linearized steps, or use smaller blocks", label+1, why)}}
}

func (pl *Plan) poolOf(b *block) *par.Pool {
	if b.large {
		return pl.problem.Pool
	}
	return nil
}

func (pl *Plan) attachSolver(ctx context.Context, b *block, mayPart bool) error {
	pool, choice := pl.poolOf(b), pl.settings.Inner
	switch {
	case b.isClass:
	case b.linearized && !b.disjoint && pl.inUserUnits():
		b.solver = inner.NewLinearized(pool, b.part.Matrices, inner.Uniform)
	case b.linearized && !b.disjoint:
		b.solver = inner.NewLinearized(pool, b.part.Matrices, inner.Jacobi)
	case b.kind == solved && choice == engine.CG:
		b.solver = inner.NewCG(pool, b.part.Matrices)
	case b.kind == solved:
		direct, err := inner.NewDirect(ctx, pool, b.part.Matrices, pl.budget(b), inner.Exact)
		switch {
		case !errors.Is(err, order.ErrTooDense):
			b.solver = direct
			return err
		case choice == engine.Cholesky:
			return &engine.InputError{Field: "Inner", Reason: fmt.Sprintf(
				"the factor of block %d would not fit in memory; use cg or linearized, more blocks, or a higher memory limit", b.label+1)}
		case mayPart:
			return errDearFreeBlock
		}
		b.solver = inner.NewCG(pool, b.part.Matrices)
	}
	return nil
}

// budget gives the block a share of the memory in proportion to its entries.
func (pl *Plan) budget(b *block) ldl.Budget {
	share := float64(b.work) / float64(len(pl.coupling.Idx)+pl.problem.N)
	budget := ldl.Budget{Entries: max(1, int64(share*float64(pl.memory/factorEntryBytes))), Factorizations: 1}
	if pl.settings.Inner != engine.Cholesky {
		budget.Entries = min(budget.Entries, max(smallFactor, cheapFill*int64(b.work)))
		budget.Flops = max(smallFactors, cheapFlops*float64(b.work))
	}
	return budget
}

// factorBytes returns the memory of all the blocks' factors.
func (pl *Plan) factorBytes() (bytes int64) {
	for _, b := range pl.blocks {
		if direct, ok := b.solver.(*inner.Direct); ok {
			bytes += direct.System.Bytes()
		}
	}
	return bytes
}

// hasSingleton reports whether any block is visited as a singleton block.
func (pl *Plan) hasSingleton() bool { return len(pl.visits) > len(pl.blocks) }

// anyBlock reports whether some block, other than the singleton blocks, has the property.
func (pl *Plan) anyBlock(has func(b block) bool) bool { return slices.ContainsFunc(pl.blocks, has) }
