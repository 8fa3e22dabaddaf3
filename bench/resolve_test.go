package bench

import (
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/blockqp/blockqp/bench/internal/instance"
	"github.com/blockqp/blockqp/internal/testkit/control"
	"github.com/blockqp/blockqp/solve"
)

// BenchmarkResolve compares Update plus Solve with fresh solves, over every step of a sequence but
// the first, which is fresh for both.
func BenchmarkResolve(b *testing.B) {
	steps := instance.Sequence(*seed)
	if *sequenceDir == "" {
		skipForUserProblems(b)
	} else {
		var err error
		_, steps, err = instance.ReadSequence(fromRoot(*sequenceDir))
		check(b, err)
	}
	options, changes := instance.SequenceOptions(), instance.Changes(steps)
	options.Method = method
	var fresh, warm, again expense
	for b.Loop() {
		fresh.add(b, len(changes), func(k int) (*solve.Result, error) {
			return solve.Minimize(b.Context(), steps[k+1], options)
		})
		s, err := solve.New(steps[0], options)
		check(b, err)
		check(b, unsolved(s.Solve(b.Context())))
		resolve := func(k int) (*solve.Result, error) {
			if err := s.Update(changes[k]); err != nil {
				return nil, err
			}
			return s.Solve(b.Context())
		}
		warm.add(b, len(changes), resolve)
		again.add(b, len(changes), resolve) // the first re-solve has built its workspace by now
	}
	report(b, map[string]float64{
		"x-fresh":         ratio(fresh.time, warm.time),
		"µs/step":         ratio(warm.time, time.Microsecond) / float64(warm.steps),
		"µs/fresh":        ratio(fresh.time, time.Microsecond) / float64(fresh.steps),
		"iterations/step": ratio(warm.iterations, warm.steps),
		"allocs/step":     ratio(again.allocations, again.steps),
		"B/step":          ratio(again.bytes, again.steps),
	})
}

// An expense is the total cost of some solves.
type expense struct {
	time                                  time.Duration
	steps, iterations, allocations, bytes int64
}

func (e *expense) add(b *testing.B, steps int, step func(k int) (*solve.Result, error)) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	start := time.Now()
	for k := range steps {
		res, err := step(k)
		check(b, unsolved(res, err))
		e.iterations += int64(res.Iterations)
	}
	e.time += time.Since(start)
	runtime.ReadMemStats(&after)
	e.steps += int64(steps)
	e.allocations += int64(after.Mallocs - before.Mallocs)
	e.bytes += int64(after.TotalAlloc - before.TotalAlloc)
}

// BenchmarkWarmStart compares each re-solve of a controller that drives a cart home against its
// limits with a fresh interior solve of the same step. Each takes its best time of all repeats.
func BenchmarkWarmStart(b *testing.B) {
	skipForUserProblems(b)
	const steps = 150
	warm, cold := slices.Repeat([]time.Duration{time.Hour}, steps), slices.Repeat([]time.Duration{time.Hour}, steps)
	for b.Loop() {
		p, position, speed := control.Cart(), 10.0, 0.0
		s, err := solve.New(p, solve.Options{})
		check(b, err)
		for k := range steps {
			p.B[0], p.B[1] = position+0.1*speed, speed
			start := time.Now()
			check(b, unsolved(solve.Minimize(b.Context(), p, solve.Options{Method: solve.Interior})))
			cold[k], start = min(cold[k], time.Since(start)), time.Now()
			check(b, s.Update(solve.Change{B: p.B}))
			res, err := s.Solve(b.Context())
			check(b, unsolved(res, err))
			warm[k] = min(warm[k], time.Since(start))
			position, speed = p.B[0]+0.005*res.X[0], speed+0.1*res.X[0]
		}
	}
	mean, worst := 0.0, 0.0
	for k := range steps {
		mean, worst = mean+ratio(warm[k], cold[k])/steps, max(worst, ratio(warm[k], cold[k]))
	}
	report(b, map[string]float64{"mean-warm/cold": mean, "worst-warm/cold": worst})
}
