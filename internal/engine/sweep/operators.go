package sweep

// This file serves a problem with a matrix that is known only by its products. K is then left
// without entries, every block takes linearized steps, and each update costs whole products.

import (
	"fmt"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

// mostOperatorBlocks bounds the blocks, since each takes the time and the memory of the whole problem's rows.
const mostOperatorBlocks = 256

func (pl *Plan) hasOperator() bool { return !pl.problem.Matrices().HasEntries() }

// checkOperatorOptions refuses the options that need the entries of the matrices.
func checkOperatorOptions(s *engine.Settings) error {
	switch linearized := s.Inner == engine.Linearized || s.Method == engine.BCPG; {
	case s.Inner == engine.Cholesky || s.Inner == engine.CG:
		return &engine.InputError{Field: "Inner", Reason: "a sweep takes only linearized steps on an operator; leave it out, or use split"}
	case s.Sweep.Plain && !linearized:
		return &engine.InputError{Field: "Sweep.Plain", Reason: "a sweep takes only linearized steps on an operator; ask for them"}
	case s.Sweep.ProximalMatrix != nil:
		return &engine.InputError{Field: "Sweep.ProximalMatrix", Reason: "cannot be added to an operator; give a multiple of the identity"}
	}
	return nil
}

func (pl *Plan) checkOperatorBlocks() error {
	if pl.hasOperator() && pl.count > mostOperatorBlocks {
		return &engine.InputError{Field: "Blocks", Reason: fmt.Sprintf(
			"there are %d, but with an operator each costs whole products, so at most %d are allowed", pl.count, mostOperatorBlocks)}
	}
	return nil
}

// makeOperatorBlock sets the kind and the part of a block.
func (pr *probe) makeOperatorBlock(b *block) {
	p := pr.problem
	b.kind, b.linearized, b.large, b.work = joint, true, true, p.N+p.F.Rows+p.M.Rows
	b.terms, b.part = jointTermsIn(&p.Theta, b.members), part{Matrices: p.Matrices()}
	if len(b.members) == p.N {
		return
	}
	if pr.whole == nil {
		pr.whole, pr.image = make([]float64, p.N), make([]float64, p.N)
	}
	columnsOf := func(m *linop.Matrix) *linop.Matrix { return linop.FromOperator(someColumns{m, b.members, pr.whole}) }
	b.part.Matrices = form.Matrices{H: linop.FromOperator(principalPart{someColumns{p.H, b.members, pr.whole}, pr.image}),
		F: columnsOf(p.F), M: columnsOf(p.M)}
}

// someColumns is the listed columns of a matrix.
type someColumns struct {
	m       *linop.Matrix
	columns []int32
	whole   []float64 // workspace, with an entry for each column of m
}

func (c someColumns) Dims() (rows, cols int) { return c.m.Rows, len(c.columns) }

func (c someColumns) MulVec(dst, x []float64) {
	scatter(c.whole, x, c.columns)
	c.m.Mul(dst, c.whole)
}

func (c someColumns) MulVecT(dst, x []float64) {
	c.m.MulT(c.whole, x)
	gather(dst, c.whole, c.columns)
}

// A principalPart is the listed rows and columns of a symmetric matrix.
type principalPart struct {
	of    someColumns
	image []float64
}

func (p principalPart) Dims() (rows, cols int) { return len(p.of.columns), len(p.of.columns) }

func (p principalPart) MulVec(dst, x []float64) {
	p.of.MulVec(p.image, x)
	gather(dst, p.image, p.of.columns)
}

func (p principalPart) MulVecT(dst, x []float64) { p.MulVec(dst, x) }

// scatter sets dst[places[k]] to src[k], and the rest of dst to zero.
func scatter(dst, src []float64, places []int32) {
	clear(dst)
	for k, j := range places {
		dst[j] = src[k]
	}
}

// gather sets dst[k] to src[places[k]].
func gather(dst, src []float64, places []int32) {
	for k, j := range places {
		dst[k] = src[j]
	}
}

// products is a state's workspace for multiplying by operators.
type products struct{ columns, rows []float64 }

// multiplyOperators sets products.columns to Kv.
func (s *State) multiplyOperators() {
	p, w := s.problem, s.products
	p.H.Mul(w.columns, s.x)
	kernels.Multiply(w.rows, s.multiplierEstimate, s.root)
	if p.F.Rows > 0 {
		p.F.AddMulT(w.columns, 1, s.fit)
	}
	if p.M.Rows > 0 {
		p.M.AddMulT(w.columns, 1, w.rows)
	}
}

// spreadByOperators is spread, by whole products.
func (s *State) spreadByOperators(b *block) {
	p, w := s.problem, s.products
	scatter(w.columns, b.share(s.result), b.members)
	if p.F.Rows > 0 {
		p.F.AddMul(s.fit, 1, w.columns)
	}
	if p.M.Rows > 0 {
		p.M.Mul(w.rows, w.columns)
		kernels.Multiply(w.rows, w.rows, s.root)
		kernels.Axpy(1, w.rows, s.multiplierEstimate)
	}
}
