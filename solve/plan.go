package solve

import "context"

// A Plan says how a solve will begin. Under Auto, another method may take over later.
type Plan struct {
	Method Method // Auto if the problem is settled without iterating
	Inner  Inner
	Reason string
	Memory int64 // an estimate of the solve's peak in bytes, which covers the fallbacks
	// Fallbacks lists in words what may take over, in order, if that method gives up.
	Fallbacks string
}

// Plan chooses the method without running it. That may take an ordering, which the next solve keeps.
// The error is the [*InputError] that [Solver.Solve] would return, or that of ctx.
func (s *Solver) Plan(ctx context.Context) (Plan, error) {
	d, err := s.acquire()
	if err != nil {
		return Plan{}, err
	}
	defer s.release()
	p, err := d.Plan(ctx)
	return Plan{Method(p.Method), Inner(p.Inner), p.Reason, p.Bytes, p.Fallbacks}, publicError(err)
}
