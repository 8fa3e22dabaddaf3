package halpern

import (
	"math"
	"testing"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/internal/testkit/enginetest"
)

// cheapestCover returns a program whose rows each ask for a unit from their own variables, in the given
// units, and many rows more that never bind. The answer takes each row's cheapest variable.
func cheapestCover(seed, rows, choices int, unit float64) (p testkit.Dense, x []float64) {
	random, n := testkit.Seeded(seed), rows*choices
	x = make([]float64, n)
	p.LB, p.G = make([]float64, n), make([]float64, n)
	for i := range rows {
		row, first := make([]float64, n), i*choices
		for k, rank := range random.Perm(choices) {
			row[first+k], p.G[first+k] = 1/unit, (1+float64(rank)+random.Float64()/2)*unit
			if rank == 0 {
				x[first+k] = unit
			}
		}
		p.C, p.Lo, p.Hi = append(p.C, row), append(p.Lo, 1), append(p.Hi, math.Inf(1))
	}
	for _, row := range random.Rows(2*rows, n, 0.2) {
		p.C, p.Lo, p.Hi = append(p.C, row), append(p.Lo, math.Inf(-1)), append(p.Hi, float64(10*rows)*unit)
	}
	return p, x
}

func requireNear(t *testing.T, got, want []float64, unit float64) {
	t.Helper()
	for j := range want {
		if !(math.Abs(got[j]-want[j]) <= 1e-6*unit) {
			t.Fatalf("x[%d] = %g, want %g", j, got[j], want[j])
		}
	}
}

func TestCoversAreFoundInAnyUnits(t *testing.T) {
	for seed, unit := range []float64{1, 1e3, 1e-2, 1, 30} {
		p, want := cheapestCover(seed, 8, 6, unit)
		r, task := enginetest.Begin(t, p.Data(), 1e-10)
		enginetest.Solve(t, new(Engine), task)
		if r.Status != engine.Solved {
			t.Fatalf("unit %g: %v after %d iterations", unit, r.Status, r.Iterations)
		}
		requireNear(t, r.Best.X, want, unit)
	}
}

// Without restarts the error of Halpern's iteration falls only as 1/k.
func TestPlantedProgramsConvergeLinearly(t *testing.T) {
	for seed := range 10 {
		p := testkit.Seeded(seed).Planted(30, 8, 12).Linear()
		r, task := enginetest.Begin(t, p.Data(), 1e-9)
		enginetest.Solve(t, new(Engine), task)
		want := 0.0
		for j, x := range p.X {
			want += p.G[j] * x
		}
		if got := r.BestReport.Objective; r.Status != engine.Solved || r.Iterations > 20_000 || math.Abs(got-want) > 1e-7*(1+math.Abs(want)) {
			t.Errorf("seed %d: %v after %d iterations, at %g and not %g", seed, r.Status, r.Iterations, got, want)
		}
	}
}

func TestTheWorkingSetShrinksToWhatIsActive(t *testing.T) {
	p, x := cheapestCover(1, 8, 6, 1)
	set, z := newWorkingSet(p.Problem()), p.Problem().NewPoint()
	copy(z.X, x)
	for j, g := range p.G {
		z.Lambda[j/6] += g * x[j]
	}
	set.load(z)
	set.export(z)
	set.revise(z, z.Clone())
	if part := set.part; part.N != 8 || part.M.Rows != 8 {
		t.Errorf("%d variables and %d rows remain, want 8 of each", part.N, part.M.Rows)
	}
}

func TestAWrongWorkingSetIsMended(t *testing.T) {
	p, want := cheapestCover(2, 8, 6, 1)
	set, z := newWorkingSet(p.Problem()), p.Problem().NewPoint()
	set.load(z)
	for j, x := range want {
		set.member[j] = x == 0
	}
	set.member[len(want)] = false // and the first row
	set.restrict(z)
	for steps := 1; steps <= 20*checkEvery; steps++ {
		set.part.step()
		set.part.restartOrAnchor(steps)
		if steps%checkEvery == 0 {
			earlier := z.Clone()
			set.export(z)
			set.revise(z, earlier)
		}
	}
	requireNear(t, z.X, want, 1)
}

func TestDriftsAreCertificates(t *testing.T) {
	inf := math.Inf(1)
	for want, p := range map[engine.Status]testkit.Dense{
		engine.PrimalInfeasible: {G: []float64{1, 1}, C: [][]float64{{1, 2}, {1, 2}}, Lo: []float64{3, -inf}, Hi: []float64{inf, 2}},
		engine.DualInfeasible:   {G: []float64{-1, 0}, C: [][]float64{{1, -1}}, Lo: []float64{0}, Hi: []float64{1}, LB: form.Filled(2, 0)},
	} {
		r, task := enginetest.Begin(t, p.Data(), 1e-8)
		enginetest.Solve(t, new(Engine), task)
		if r.Status != want {
			t.Errorf("%v after %d iterations, want %v", r.Status, r.Iterations, want)
		}
	}
}
