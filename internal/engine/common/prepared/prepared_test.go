package prepared_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/blockqp/blockqp/internal/engine/common/kkt"
	"github.com/blockqp/blockqp/internal/engine/common/prepared"
	"github.com/blockqp/blockqp/internal/linalg/ldl"
	"github.com/blockqp/blockqp/internal/linalg/order"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/testkit"
)

func problemOf(h ...[]float64) *form.Problem {
	return testkit.Dense{H: h, G: form.Filled(len(h), 1)}.Problem()
}

func ample(int) int64 { return 1 << 30 }

func systemOf(t *testing.T, s *prepared.Problem, p *form.Problem) *kkt.System {
	t.Helper()
	if err := s.Load(t.Context(), p); err != nil {
		t.Fatal(err)
	}
	system, err := s.System(t.Context(), ample, math.Inf(1))
	if err != nil {
		t.Fatal(err)
	}
	return system
}

func TestSetUpLastsAsLongAsItHolds(t *testing.T) {
	var s prepared.Problem
	p := problemOf([]float64{4e3, 0}, []float64{0, 1})
	first := systemOf(t, &s, p)
	scaling, costs := s.Scaling, slices.Clone(s.G)
	p.G[0] = -1
	if systemOf(t, &s, p) != first || s.Scaling != scaling || s.G[0] != -costs[0] || s.G[1] != costs[1] || s.Version != 2 {
		t.Errorf("a new cost gave %v after %v, or a new set-up", s.G, costs)
	}
	if systemOf(t, &s, problemOf([]float64{1, 0}, []float64{0, 9e6})) != first || s.Scaling == scaling {
		t.Error("new values need a new scaling, and the old analysis")
	}
	coupled := problemOf([]float64{2, 1}, []float64{1, 2})
	second := systemOf(t, &s, coupled)
	s.FreeSystem()
	if second == first || systemOf(t, &s, coupled) == second {
		t.Error("an analysis has outlasted its pattern, or its release")
	}
}

func TestARefusalHoldsUntilTheBudgetGrows(t *testing.T) {
	var s prepared.Problem
	if err := s.Load(t.Context(), problemOf(testkit.Seeded(1).Gram(30, 30, 1, 1)...)); err != nil {
		t.Fatal(err)
	}
	analyses := 0
	scarce := func(int) int64 { analyses++; return 100 }
	for range 2 {
		if _, err := s.System(t.Context(), scarce, 1e6); !errors.Is(err, order.ErrTooDense) || analyses != 1 {
			t.Errorf("got %v after %d analyses", err, analyses)
		}
	}
	if _, err := s.System(t.Context(), ample, 1e9); err != nil {
		t.Errorf("a larger budget gave %v", err)
	}
}

func TestACancelledLoadLeavesNothingBehind(t *testing.T) {
	var s prepared.Problem
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := s.Load(ctx, problemOf([]float64{1})); !errors.Is(err, context.Canceled) || s.Scaling != nil {
		t.Errorf("got %v", err)
	}
}

func TestTheLayoutOfHServesAProblemWithoutRows(t *testing.T) {
	p := problemOf([]float64{4e3, 1, 0}, []float64{1, 2, 1e-3}, []float64{0, 1e-3, 5e-6})
	layout, err := ldl.Analyze(t.Context(), nil, p.H.ByRows(), ldl.Budget{})
	if err != nil {
		t.Fatal(err)
	}
	layout.Bytes++ // which tells it from a new one
	s := prepared.Problem{LayoutOfH: layout}
	system := systemOf(t, &s, p)
	if _, err := system.Factorize(t.Context(), make([]float64, p.N), nil, 0); err != nil || system.Bytes() != layout.Bytes {
		t.Fatalf("a system of %d bytes for a layout of %d: %v", system.Bytes(), layout.Bytes, err)
	}
	want, x := []float64{1, -2, 3}, make([]float64, p.N)
	s.H.Mul(x, want)
	system.Solve(x)
	for j := range x {
		if !(math.Abs(x[j]-want[j]) < 1e-12) {
			t.Errorf("the solution is %v, not %v", x, want)
		}
	}
}
