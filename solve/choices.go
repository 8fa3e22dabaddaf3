package solve

import "github.com/blockqp/blockqp/internal/engine"

// Method, Inner and Status implement fmt.Stringer, encoding.TextMarshaler and encoding.TextUnmarshaler.

// A Method is an algorithm. Its text form is its name in lower case.
type Method = engine.Method

const (
	Auto       = engine.Auto       // choose among the others from the problem's structure
	ADMM       = engine.ADMM       // proximal ADMM over the blocks, in cyclic order
	RPADMM     = engine.RPADMM     // the same in a fresh random order for each sweep
	BCD        = engine.BCD        // proximal block coordinate descent, for problems without rows
	RPBCD      = engine.RPBCD      // the same in a fresh random order for each sweep
	BCPG       = engine.BCPG       // BCD with linearized steps
	Split      = engine.Split      // two-block ADMM with the smooth part in one block and θ in the other
	Interior   = engine.Interior   // a primal-dual interior-point method
	Newton     = engine.Newton     // an augmented Lagrangian with semismooth Newton steps, for diagonal H
	Coordinate = engine.Coordinate // coordinate descent on working sets, for problems without rows
)

// An Inner is a way to solve the linear system inside an iteration.
type Inner = engine.Inner

const (
	AutoInner  = engine.AutoInner  // "auto": a factorization if it is affordable
	Cholesky   = engine.Cholesky   // "cholesky": a sparse LDLᵀ factorization
	CG         = engine.CG         // "cg": preconditioned conjugate gradients
	Linearized = engine.Linearized // "linearized": one gradient step
)

// A Status says how a solve ended. Its text form is its name in snake case. The zero Status,
// "none", is none of these, so that it is never taken for Solved.
type Status = engine.Status

const (
	Solved           = engine.Solved           // the point passes the optimality test
	PrimalInfeasible = engine.PrimalInfeasible // no point satisfies the constraints
	DualInfeasible   = engine.DualInfeasible   // the objective falls without limit along a ray
	IterationLimit   = engine.IterationLimit   // Options.MaxIterations was reached
	TimeLimit        = engine.TimeLimit        // Options.TimeLimit or the context's deadline was reached
	Interrupted      = engine.Interrupted      // the context was cancelled, or the callback said stop
	Diverged         = engine.Diverged         // the iterates blew up
	Stalled          = engine.Stalled          // the iterates stopped improving short of the tolerance
)
