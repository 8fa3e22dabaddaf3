// Package sweep is the iteration of Chen, Li, Liu and Ye, "Extended ADMM and BCD for Nonseparable
// Convex Minimization Models with Quadratic Coupling Terms". With f the smooth part and a penalty
// βₖ for each row, it minimizes
//
//	L(x, s; λ) = f(x) + θ(x) + φ(s + e) − λᵀ(Mx − s) + ½ Σ βₖ (Mx − s)ₖ²,  lo ≤ s ≤ hi,
//
// over one block of x at a time, and over the slacks s as one more block, and then steps
// λₖ −= γβₖ(Mx − s)ₖ. The Hessian of L in x is S = H + FᵀF + Mᵀdiag(β)M. A sweep costs O(entries),
// plus the solves with the blocks' factors, however many blocks there are.
//
// A [Plan] holds what stays fixed during a sweep, a [State] one run's iterate, and the [Engine]
// drives them to a solution.
package sweep

import (
	"context"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/memory"
)

// A Plan is a problem divided into blocks, with the means to update each. Any number of states can
// sweep with one prepared plan at once.
type Plan struct {
	problem     *form.Problem // in the plan's own order of the variables
	renumbering *renumbering  // nil if that is the user's
	settings    *engine.Settings
	memory      int64 // for all factors together

	labels []int32 // the block of each variable
	count  int     // of the blocks of variables
	blocks []block
	// visits lists the blocks in cyclic order: j stands for the singleton block j, and ^k for blocks[k].
	visits []int32
	ranged []int32 // the rows that have a slack, with those of K last
	links  [][]int32

	coupling    coupling
	own         proximalHessian
	step        []float64    // of each variable that moves by a proximal map
	coordinates []coordinate // nil without singleton blocks

	beta, gamma  float64
	weight, root []float64 // βₖ and √βₖ
	repaired     int       // a block that needed a proximal term to be definite, or −1
}

// NewPlan divides p into blocks and chooses their updates. sizes are the problem's own blocks, or
// nil. An error is a *engine.InputError, or the context's.
func NewPlan(ctx context.Context, p *form.Problem, sizes []int, s *engine.Settings) (*Plan, error) {
	if err := checkMethod(p, s); err != nil {
		return nil, err
	}
	labels, err := requestedLabels(ctx, p, sizes, &s.Sweep)
	if err != nil {
		return nil, err
	}
	pl := emptyPlan(p, s)
	if labels == nil {
		return pl, pl.divideByDefault(ctx, p)
	}
	pl.layOut(p, nil)
	return pl, pl.divide(ctx, division{labels: labels})
}

// emptyPlan returns a plan that is yet to be laid out and divided.
func emptyPlan(p *form.Problem, s *engine.Settings) *Plan {
	pl := &Plan{settings: s, memory: s.MemoryFor(p.N + p.F.Rows + p.M.Rows), beta: orOne(s.Beta), gamma: orOne(s.Gamma),
		step: memory.Make[float64](p.N), ranged: rangedRows(p)}
	pl.weight, pl.root = form.Filled(p.M.Rows, pl.beta), make([]float64, p.M.Rows)
	return pl
}

// layOut gives the plan its problem, and builds K unless it has.
func (pl *Plan) layOut(p *form.Problem, r *renumbering) {
	if pl.problem != p {
		pl.problem, pl.renumbering, pl.coupling, pl.own = p, r, newCoupling(p), newProximalHessian(p, &pl.settings.Sweep)
	}
}

// adopt gives the plan a problem with the same matrices and shape as the one that it was made for.
func (pl *Plan) adopt(p *form.Problem) {
	if pl.renumbering != nil {
		p = pl.renumbering.problem(p, pl.problem.Matrices())
	}
	pl.problem = p
}

func checkMethod(p *form.Problem, s *engine.Settings) error {
	switch {
	case p.M.Rows > 0 && (s.Method == engine.BCD || s.Method == engine.RPBCD || s.Method == engine.BCPG):
		return &engine.InputError{Field: "Method", Reason: "block coordinate descent cannot take the rows of A, C or K; use admm, rpadmm or auto"}
	case s.Method == engine.BCPG && (s.Inner == engine.Cholesky || s.Inner == engine.CG):
		return &engine.InputError{Field: "Inner", Reason: "bcpg takes linearized steps; use bcd to solve the blocks"}
	case !p.Matrices().HasEntries():
		return checkOperatorOptions(s)
	}
	return nil
}

func rangedRows(p *form.Problem) (rows []int32) {
	for k, lo := range p.Lo {
		if lo != p.Hi[k] {
			rows = append(rows, int32(k))
		}
	}
	return rows
}

// withRange returns the rows that have a slack but no term.
func (pl *Plan) withRange() []int32 { return pl.ranged[:len(pl.ranged)-len(pl.problem.E)] }

func orOne(v float64) float64 {
	if v == 0 {
		return 1
	}
	return v
}

func (pl *Plan) plain() bool { return pl.settings.Sweep.Plain }

// coloured reports whether there are colour classes among the blocks.
func (pl *Plan) coloured() bool { return pl.renumbering != nil }

func (pl *Plan) linearizesAll() bool {
	return pl.settings.Inner == engine.Linearized || pl.settings.Method == engine.BCPG
}

// inUserUnits reports whether the penalties and the linearized steps go without scaling.
func (pl *Plan) inUserUnits() bool { return pl.plain() || pl.settings.Sweep.Curvature != nil }

// Blocks returns the number of blocks, counting the slacks as one.
func (pl *Plan) Blocks() int { return len(pl.visits) }

// Entries returns the work of one sweep in matrix entries, without the blocks' solves.
func (pl *Plan) Entries() int { return len(pl.coupling.Idx) + pl.problem.N + pl.problem.M.Rows }

// Affine reports whether a sweep is an affine map: there are no terms, bounds or ranged rows.
func (pl *Plan) Affine() bool {
	for j := range pl.problem.N {
		if !pl.problem.Theta.Free(j) {
			return false
		}
	}
	return len(pl.ranged) == 0
}

// Linearizes reports whether any block takes linearized steps.
func (pl *Plan) Linearizes() bool {
	for k := range pl.blocks {
		if pl.blocks[k].linearized {
			return true
		}
	}
	return pl.linearizesAll()
}
