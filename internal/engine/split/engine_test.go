package split

import (
	"math"
	"testing"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/internal/testkit/enginetest"
)

// rotation is a map whose one fixed point is zero, and whose plain iteration never nears it, as
// that of a linear program does not.
func rotation(next, v []float64) {
	sin, cos := math.Sincos(0.3)
	next[0], next[1] = cos*v[0]-sin*v[1], sin*v[0]+cos*v[1]
}

// Halpern's iteration alone converges like 1/k. Restarts make that linear.
func TestRestartsMakeHalpernConvergeLinearly(t *testing.T) {
	h, v, next := newHalpern(nil, []float64{1, 1}), []float64{1, 0}, make([]float64, 2)
	for range 1000 {
		if h.due {
			h.restart()
		}
		rotation(next, v)
		h.step(v, next)
		v, next = next, v
	}
	if distance := math.Hypot(v[0], v[1]); distance > 1e-9 {
		t.Errorf("the iterate is still %g from the fixed point", distance)
	}
}

func TestTheEngineRestartsHalpern(t *testing.T) {
	for seed := range 10 {
		p := testkit.Seeded(seed).Planted(20, 4, 6)
		r, task := enginetest.Begin(t, p.Data(), 1e-9)
		task.Beta, task.MaxIterations = 1, 5000 // a change of β would restart it too
		enginetest.Solve(t, New(engine.Linearized), task)
		if off := p.Error(r.Best.X); r.Status != engine.Solved || !(off < 1e-6) {
			t.Errorf("seed %d: %v after %d iterations, off by %g", seed, r.Status, r.Iterations, off)
		}
	}
}

func TestTheAccelerationChangesOnlyWhenItIsSlow(t *testing.T) {
	a := newAccelerator(nil, 2, engine.Cholesky)
	a.begin()
	a.switchIfSlow(1, 1e9)
	a.switchIfSlow(firstPeriod, 1e6)
	if a.usesHalpern {
		t.Error("Anderson's was dropped while it gained")
	}
	a.switchIfSlow(2*firstPeriod, 0.9e6)
	if !a.usesHalpern {
		t.Error("Anderson's was kept although it did not gain")
	}
}

func TestBetaFollowsTheSizeOfTheCosts(t *testing.T) {
	betaFor := func(size float64) float64 {
		p := testkit.Seeded(1).Planted(20, 4, 6)
		for j, x := range p.X {
			p.G[j] = size * (p.G[j] + p.H[j][j]*x)
		}
		p.H = nil
		e := New(engine.CG)
		_, task := enginetest.Begin(t, p.Data(), 1e-8)
		enginetest.Solve(t, e, task)
		return e.beta
	}
	if low, high := betaFor(1e-2), betaFor(1e4); high < 1e3*low {
		t.Errorf("β is %g for small costs, and %g for large ones", low, high)
	}
}

func TestASpentBudgetEndsTheStage(t *testing.T) {
	r, task := enginetest.Begin(t, testkit.Seeded(1).Planted(20, 4, 6).Data(), 1e-12)
	task.Budget.Work = 1
	enginetest.Solve(t, New(engine.CG), task)
	if r.Status != engine.Stalled || r.Iterations > checkEvery || task.Budget.Spent < engine.Pass(task.Problem) {
		t.Errorf("%v after %d iterations and the work %g", r.Status, r.Iterations, task.Budget.Spent)
	}
}
