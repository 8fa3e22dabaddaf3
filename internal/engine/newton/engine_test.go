package newton

import (
	"math"
	"slices"
	"testing"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/internal/testkit/enginetest"
)

func atRandom(t *testing.T, seed int) *system {
	random := testkit.Seeded(seed)
	p := random.Planted(30, 4, 6)
	p.F, p.Y = random.Rows(3, 30, 0.5), random.Vector(3)
	s := newSystem(newDual(p.Problem()))
	s.load(&form.Point{X: random.Vector(30), Lambda: random.Vector(10)}, startProximal)
	s.advance(0)
	return s
}

// The dual function is piecewise quadratic, so a short enough Newton step scales its gradient exactly.
func TestTheStepIsNewtons(t *testing.T) {
	const length = 1e-9
	for seed := range 20 {
		s := atRandom(t, seed)
		before := slices.Clone(s.gradient)
		s.solve(t.Context(), 1e-3, 1e-12, 1000)
		s.advance(length)
		for i, g := range before {
			damping := (s.diagonal[i] - s.rowJacobian[i]) * s.step[i]
			if rate := (s.gradient[i] - g) / length; math.Abs(rate+damping+g) > 1e-3*(1+math.Abs(g)) {
				t.Errorf("seed %d: entry %d of the gradient is %g, and changes at the rate %g", seed, i, g, rate)
			}
		}
	}
}

func TestSkippingColumnsLeavesTheProductAlone(t *testing.T) {
	s := atRandom(t, 1)
	v, few, all := testkit.Seeded(2).Vector(len(s.lambda)), make([]float64, len(s.lambda)), make([]float64, len(s.lambda))
	s.columnSquares(few)
	s.multiply(few, v)
	share := s.columns.activeShare()
	s.columns = nil
	s.multiply(all, v)
	if !(share < 1) || !slices.EqualFunc(few, all, func(a, b float64) bool { return math.Abs(a-b) < 1e-10 }) {
		t.Errorf("%.2f of the columns give %v, and all %v", share, few, all)
	}
}

func TestPlantedAnswersAreFound(t *testing.T) {
	for seed := range 30 {
		p := testkit.Seeded(seed).Planted(30, 8, 12)
		r, task := enginetest.Begin(t, p.Data(), 1e-9)
		enginetest.Solve(t, new(Engine), task)
		if off := p.Error(r.Best.X); r.Status != engine.Solved || r.Iterations > 80 || !(off < 1e-6) {
			t.Errorf("seed %d: %v after %d iterations, off by %g", seed, r.Status, r.Iterations, off)
		}
	}
}
