// Package enginetest gives an engine's own tests a task to run, without the driver.
package enginetest

import (
	"math"
	"testing"
	"time"

	"github.com/blockqp/blockqp/internal/driver/run"
	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/engine/common/prepared"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/problem/judge"
)

// Begin starts a run on d at the given tolerance, and returns it with a task on the scaled problem.
func Begin(t *testing.T, d *form.Data, tolerance float64) (*run.Run, *engine.Task) {
	t.Helper()
	r := run.New(d, &engine.Settings{Tolerance: judge.Tolerance{Abs: tolerance, Rel: tolerance}})
	r.Begin(t.Context(), time.Now())
	task := r.Task()
	task.Scaled = new(prepared.Problem)
	if err := task.Scaled.Load(t.Context(), task.Problem); err != nil {
		t.Fatal(err)
	}
	return r, &task
}

// Solve runs the engine on the task, as the driver would.
func Solve(t *testing.T, e engine.Engine, task *engine.Task) {
	t.Helper()
	if _, err := e.Cost(task, math.Inf(1)); err != nil {
		t.Fatal(err)
	}
	if err := e.Solve(task); err != nil {
		t.Fatal(err)
	}
}
