package polish

import (
	"math"
	"testing"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/engine/interior"
	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/internal/testkit/enginetest"
)

func TestARoughPointBecomesExact(t *testing.T) {
	for seed := range 30 {
		p := testkit.Seeded(seed).Planted(30, 5, 6)
		r, task := enginetest.Begin(t, p.Data(), 1e-11)
		system, err := task.Scaled.System(t.Context(), task.MemoryFor, math.Inf(1))
		if err != nil {
			t.Fatal(err)
		}
		loose, looseTask := enginetest.Begin(t, p.Data(), 1e-3)
		enginetest.Solve(t, new(interior.Engine), looseTask)
		rough := loose.Best
		task.Scaled.Scaling.Scale(rough, rough)
		if _, err := New(task.Scaled, system).Try(task, rough, 1, 10, 2); err != nil {
			t.Fatal(err)
		}
		if off := p.Error(r.Best.X); r.Status != engine.Solved || !(off < 1e-10) || r.Best.X[0] != p.LB[0] {
			t.Errorf("seed %d: %v after %d rounds, off by %g", seed, r.Status, r.Iterations, off)
		}
	}
}
