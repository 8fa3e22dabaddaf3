// Package prepared keeps the set-up that the engines share between themselves and between solves:
// the scaled problem, and the analysis of its linear system.
package prepared

import (
	"context"
	"errors"

	"github.com/blockqp/blockqp/internal/engine/common/kkt"
	"github.com/blockqp/blockqp/internal/linalg/ldl"
	"github.com/blockqp/blockqp/internal/linalg/order"
	"github.com/blockqp/blockqp/internal/problem/form"
)

const (
	// bytesPerEntry is the least memory that an entry of a factor takes.
	bytesPerEntry = 8
	// factorizations is about how often the system is factored, which says what a better order is worth.
	factorizations = 15
)

// A Problem is the scaled form of the last problem given to Load. The zero value is ready for use.
type Problem struct {
	*form.Problem
	Scaling *form.Scaling
	Version int // counts the calls of Load
	// LayoutOfH, unless nil, is that of a factor of H, which spares a problem without rows its analysis.
	LayoutOfH *ldl.Symbolic

	source  form.Matrices
	system  *kkt.System
	stale   bool       // system has the entries of earlier matrices
	refused ldl.Budget // a budget that the factor is known to exceed, if Entries is not zero
}

// Load scales p. It keeps the scaling and the system while p's matrices stay the same.
func (s *Problem) Load(ctx context.Context, p *form.Problem) error {
	s.Version++
	if s.source == p.Matrices() && s.Scaling.Suits(p) {
		s.Scaling.Refresh(s.Problem, p)
		return nil
	}
	scaling := form.Equilibrate(ctx, p)
	if err := ctx.Err(); err != nil {
		return err
	}
	s.source, s.Scaling, s.Problem = p.Matrices(), scaling, scaling.Apply(p)
	s.stale, s.refused = true, ldl.Budget{}
	return ctx.Err()
}

// System returns the analysed system, or order.ErrTooDense if its factor would take more than the
// given flops, or more bytes than memoryFor allows a matrix of its order.
func (s *Problem) System(ctx context.Context, memoryFor func(order int) int64, flops float64) (*kkt.System, error) {
	if !s.Matrices().HasEntries() {
		return nil, order.ErrTooDense
	}
	if s.stale && s.system != nil && !s.system.Adopt(s.Matrices(), kkt.Natural) {
		s.system = nil
	}
	s.stale = false
	if s.system != nil {
		return s.system, nil
	}
	if s.refused.Entries > 0 && flops <= s.refused.Flops {
		return nil, order.ErrTooDense
	}
	memory := memoryFor(s.N + s.M.Rows + s.F.Rows)
	budget := ldl.Budget{Entries: max(1, memory/bytesPerEntry), Flops: flops, Factorizations: factorizations}
	system, err := s.analyze(ctx, budget)
	if err == nil && system.Bytes() > memory {
		err = order.ErrTooDense
	}
	if errors.Is(err, order.ErrTooDense) {
		s.refused = budget
	}
	if err != nil {
		return nil, err
	}
	s.system = system
	return system, nil
}

func (s *Problem) analyze(ctx context.Context, budget ldl.Budget) (*kkt.System, error) {
	if layout := s.LayoutOfH; layout != nil && s.M.Rows+s.F.Rows == 0 && layout.Flops <= budget.Flops {
		return kkt.OfHessian(s.Pool, s.Matrices(), layout), nil
	}
	return kkt.Analyze(ctx, s.Pool, s.Matrices(), kkt.Natural, budget)
}

// FreeSystem drops the analysis, which System would then do again.
func (s *Problem) FreeSystem() { s.system = nil }
