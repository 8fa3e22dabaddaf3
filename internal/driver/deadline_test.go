package driver

import (
	"context"
	"testing"
	"time"

	"github.com/blockqp/blockqp/internal/driver/run"
	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/problem/form"
)

// sized returns a driver of a problem with n variables, which took the given time to load.
func sized(n int, loading, limit time.Duration) *Driver {
	none := linop.Zero(0, n)
	return &Driver{Data: &form.Data{Problem: form.Problem{N: n, H: none, F: none, M: none}}, Settings: &engine.Settings{TimeLimit: limit}, Loading: loading}
}

func TestOnlyALargeSolveStopsBeforeItsDeadline(t *testing.T) {
	began := time.Now()
	ctx, cancel := context.WithDeadline(t.Context(), began.Add(time.Hour))
	defer cancel()
	again := sized(4e6, time.Second, 500*time.Millisecond)
	again.run = &run.Run{TestTime: 10 * time.Millisecond}
	for name, c := range map[string]struct {
		d    *Driver
		want time.Duration
	}{
		"small":                   {sized(1000, time.Second, time.Minute), time.Minute},
		"large":                   {sized(2e6, time.Millisecond, time.Minute), time.Minute - 10*time.Millisecond},
		"large, slow to load":     {sized(2e6, time.Second, time.Minute), time.Minute - 300*time.Millisecond},
		"large, with little time": {sized(4e6, time.Second, 500*time.Millisecond), 250 * time.Millisecond},
		"large, solved before":    {again, 460 * time.Millisecond},
		"large, by the context":   {sized(2e6, time.Millisecond, 0), time.Hour - 10*time.Millisecond},
	} {
		if got, needed := c.d.deadline(ctx, began); got.Sub(began) != c.want || !needed {
			t.Errorf("%s: it stops after %v, want %v", name, got.Sub(began), c.want)
		}
	}
}

func TestADeadlineEndsASmallSolveAndALargeOneAlike(t *testing.T) {
	for _, n := range []int{10, 1e6} {
		parent, interrupt := context.WithCancel(t.Context())
		past, cancelPast := sized(n, 0, 0).withDeadline(parent, time.Now())
		future, cancelFuture := sized(n, 0, 0).withDeadline(parent, time.Now().Add(time.Hour))
		before := future.Err()
		interrupt()
		if before != nil || future.Err() != context.Canceled || past.Err() != context.DeadlineExceeded {
			t.Errorf("%d variables: %v and then %v before the deadline, and %v after it", n, before, future.Err(), past.Err())
		}
		cancelPast()
		cancelFuture()
	}
}
