package kkt

// This file solves [Z + diag(q), Cᵀ; C, −diag(p)] by eliminating the short rows of C and factoring
// what remains: Z + diag(q) + Cᵀdiag(1/p)C over the short rows, bordered by the long ones.

import (
	"context"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/ldl"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/linalg/vec"
	"github.com/blockqp/blockqp/internal/sys/memory"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

// pivotReplacement is the share of its diagonal entry that a failed pivot is given. It is about
// the square root of the precision, which balances the error made against the growth that follows.
const pivotReplacement = 1e-8

type schur struct {
	pool     *par.Pool
	z, c, ct *csr.Matrix // ct is nil if no row is short
	limit    int         // rows up to this length are short
	long     []int32

	formation    float64 // flops
	shortEntries int64

	matrix   *csr.Matrix // its lower triangle is what gets factored
	symbolic *ldl.Symbolic
	factor   *ldl.Factor
	inverse  []float64 // 1/p on the short rows, and zero on the long
	shift    []float64
	assembly assembly

	product, productT *linop.Matrix // C and Cᵀ
	kept, scratch     []float64
	second            []float64 // of the solve in progress
	sign              float64

	weighPass, recoverPass, gatherPass, scatterPass func(lo, hi int)
}

func newSchur(ctx context.Context, pool *par.Pool, z, c *csr.Matrix, ct func() *csr.Matrix, limit int, budget ldl.Budget) (*schur, error) {
	s := &schur{pool: pool, limit: limit}
	for i := range c.Rows {
		if length := c.Len(i); length > limit {
			s.long = append(s.long, int32(i))
		} else {
			s.formation += float64(length) * float64(length)
			s.shortEntries += int64(length)
		}
	}
	s.setBlocks(z, c, ct)
	if err := s.layOut(ctx); err != nil {
		return nil, err
	}
	var err error
	s.symbolic, err = ldl.Analyze(ctx, pool, s.matrix, budget)
	return s, err
}

func (s *schur) setBlocks(z, c *csr.Matrix, ct func() *csr.Matrix) {
	s.z, s.c = z, c
	if len(s.long) < c.Rows {
		s.ct = ct()
		s.product, s.productT = linop.FromRows(c, s.pool), linop.FromRows(s.ct, s.pool)
	}
}

func (s *schur) adopt(z, c *csr.Matrix, ct func() *csr.Matrix) bool {
	if !s.z.SamePattern(z) || !s.c.SamePattern(c) {
		return false
	}
	s.setBlocks(z, c, ct)
	s.copyFixedEntries()
	if s.assembly.terms != nil {
		s.listTerms()
	}
	return true
}

func (s *schur) allocateWorkspace() {
	s.kept = memory.Make[float64](s.matrix.Rows)
	s.gatherPass, s.scatterPass = s.gatherLong, s.scatterLong
	if s.ct != nil {
		s.scratch = make([]float64, s.c.Rows)
		s.weighPass, s.recoverPass = s.weigh, s.recoverShort
	}
}

func (s *schur) share() *schur {
	shared := *s
	shared.pool, shared.factor = nil, s.factor.Share()
	if s.ct != nil {
		shared.product, shared.productT = s.product.Share(), s.productT.Share()
	}
	shared.allocateWorkspace()
	return &shared
}

func (s *schur) factorize(ctx context.Context, q, p []float64, tolerance float64) (ldl.Outcome, error) {
	if s.factor == nil {
		s.factor = s.symbolic.NewFactor(s.pool)
		s.shift = make([]float64, s.matrix.Rows)
		s.allocateWorkspace()
		s.allocateAssembly()
	}
	vec.Copy(s.pool, s.shift, q)
	for k, i := range s.long {
		s.shift[len(q)+k] = -p[i]
	}
	if s.ct != nil {
		s.pool.Zip(par.Operands{X: s.inverse[:len(p)], Y: p}, invert)
		for _, i := range s.long {
			s.inverse[i] = 0
		}
		s.assemble(ctx)
	}
	return s.factor.Factorize(ctx, s.matrix.Val, s.shift, ldl.Pivots{Positive: len(q), Tolerance: tolerance, Replacement: pivotReplacement})
}

func invert(o par.Operands) (_ par.Tally) {
	for i, v := range o.Y {
		o.X[i] = 1 / v
	}
	return
}

// solve takes the right side (sign·first, second), and leaves the solution as (first, sign·second).
func (s *schur) solve(first, second []float64, sign float64) {
	if s.c.Rows == 0 {
		s.factor.Solve(first)
		return
	}
	top := s.kept[:len(first)]
	vec.Scale(s.pool, top, sign, first)
	s.second, s.sign = second, sign
	s.pool.Range(len(s.long), s.gatherPass)
	if s.ct != nil {
		s.pool.Range(len(second), s.weighPass)
		s.productT.AddMul(top, 1, s.scratch)
	}
	s.factor.Solve(s.kept)
	vec.Copy(s.pool, first, top)
	if s.ct != nil {
		s.product.Mul(s.scratch, top)
		s.pool.Range(len(second), s.recoverPass)
	}
	s.pool.Range(len(s.long), s.scatterPass)
}

func (s *schur) gatherLong(lo, hi int) {
	border := s.kept[s.z.Rows+lo:]
	for k, i := range s.long[lo:hi] {
		border[k] = s.second[i]
	}
}

func (s *schur) scatterLong(lo, hi int) {
	border := s.kept[s.z.Rows+lo:]
	for k, i := range s.long[lo:hi] {
		s.second[i] = s.sign * border[k]
	}
}

func (s *schur) weigh(lo, hi int) {
	kernels.Multiply(s.scratch[lo:hi], s.second[lo:hi], s.inverse[lo:hi])
}

func (s *schur) recoverShort(lo, hi int) {
	second := s.second[lo:hi]
	kernels.Combine(second, s.sign, s.scratch[lo:hi], -s.sign, second)
	kernels.Multiply(second, second, s.inverse[lo:hi])
}
