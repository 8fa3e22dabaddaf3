package par

import (
	"context"
	"slices"
	"time"
)

// A Meter estimates on one core how a solve would scale to many. A metered pool runs its tasks
// one after another, times each, and deals them out to imagined cores as the pool would. It
// ignores memory bandwidth and the cost of waking a core, so the estimate is an upper bound.
// It needs the build tag "meter".
type Meter struct {
	Cores    int           // the imagined cores
	Parallel time.Duration // spent in calls that had more than one task
	Makespan time.Duration // what those calls would take on the imagined cores

	busy []time.Duration
}

type meterKey struct{}

// WithMeter returns a context under which solves report to m.
func WithMeter(ctx context.Context, m *Meter) context.Context {
	return context.WithValue(ctx, meterKey{}, m)
}

// Attach makes the pool report to the context's meter, or to none if it has none.
func (p *Pool) Attach(ctx context.Context) {
	if Metering {
		p.meter, _ = ctx.Value(meterKey{}).(*Meter)
	}
}

func (p *Pool) metered() bool { return Metering && p != nil && p.meter != nil }

func (m *Meter) run(count int, task func(index, worker int)) {
	if count == 1 {
		task(0, 0)
		return
	}
	m.busy = append(m.busy[:0], make([]time.Duration, m.Cores)...)
	for i := range count {
		start := time.Now()
		task(i, 0)
		took := time.Since(start)
		m.Parallel += took
		m.busy[slices.Index(m.busy, slices.Min(m.busy))] += took
	}
	m.Makespan += slices.Max(m.busy)
}
