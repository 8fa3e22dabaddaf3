package par

import (
	"context"
	"runtime"
	"slices"
	"strings"
	"time"
)

// A Meter estimates on one core how a solve would scale to many. A metered pool runs its tasks
// one after another, times each, and deals them out to imagined cores as the pool would. Its
// Delays are those between two cores, and are charged once for each doubling of the cores. It
// ignores memory bandwidth, so the estimate is an upper bound. It needs the build tag "meter".
type Meter struct {
	Cores int // the imagined cores
	Delays

	Total    time.Duration            // of the work that Time has seen, without the metering
	Barriers int                      // the calls that had more than one task
	Parallel time.Duration            // spent in their tasks
	Makespan time.Duration            // what they would take on the imagined cores
	ByCaller map[string]time.Duration // the parts of Makespan

	clock clock
	ended time.Duration   // the last of those calls
	free  []time.Duration // when each core ran out of work, from the end of that call
}

type meterKey struct{}

// WithMeter returns a context under which solves report to m. They must run within its Time.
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

// Time meters some work, which must call its pools from the calling goroutine.
func (m *Meter) Time(work func()) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if m.ByCaller == nil {
		m.ByCaller = map[string]time.Duration{}
	}
	m.clock, m.free = clock{}, make([]time.Duration, m.Cores)
	start := m.clock.read()
	m.ended = start - reaching(2*m.Cores, spin)
	work()
	m.Total += m.clock.read() - start
}

// Serial returns the time that no other core could share.
func (m *Meter) Serial() time.Duration { return m.Total - m.Parallel }

// SpeedUp returns how many times faster the work would be on the imagined cores.
func (m *Meter) SpeedUp() float64 { return float64(m.Total) / float64(m.Serial()+m.Makespan) }

func (m *Meter) run(count int, task func(index, worker int)) {
	called := m.clock.read()
	m.wakeCores(called - m.ended)
	var work, last time.Duration
	for i := range count {
		start := m.clock.read()
		task(i, 0)
		took := max(m.clock.read()-start, 0)
		core := slices.Index(m.free, slices.Min(m.free))
		m.free[core] += took
		work, last = work+took, max(last, m.free[core])
	}
	span := last + reaching(m.Cores-1, m.Barrier)
	for core := range m.free {
		m.free[core] -= span
	}
	m.Barriers++
	m.Parallel += work
	m.Makespan += span
	m.ByCaller[caller()] += span
	m.ended = m.clock.read()
	m.Total -= m.ended - called - work
}

// wakeCores sets when each core can join a call after a pause. One that was idle for long is asleep.
func (m *Meter) wakeCores(pause time.Duration) {
	for core, free := range m.free {
		m.free[core] = max(free-pause, 0)
		if pause-free > reaching(m.Cores-1, spin) {
			m.free[core] = reaching(core, m.Wake)
		}
	}
}

// caller names the function that called the pool.
func caller() string {
	var stack [8]uintptr
	frames := runtime.CallersFrames(stack[:runtime.Callers(3, stack[:])])
	for {
		frame, more := frames.Next()
		if name := frame.Function[strings.LastIndexByte(frame.Function, '/')+1:]; !more || !strings.HasPrefix(name, "par.(*") {
			return name
		}
	}
}
