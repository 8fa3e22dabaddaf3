package judge_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/problem/judge"
	"github.com/blockqp/blockqp/internal/testkit"
)

type (
	rows   = [][]float64
	vector = []float64
)

var inf = math.Inf(1)

func test(d *form.Data, abs float64, x, lambda vector) (judge.Report, *form.Point) {
	z := d.NewPoint()
	copy(z.X, x)
	copy(z.Lambda, lambda)
	return judge.New(d, judge.Tolerance{Abs: abs}).Test(z, true), z
}

// planted returns a problem with every kind of part, its solution, and its objective.
func planted(r testkit.Random) (p testkit.Dense, z form.Point, objective float64) {
	const n = 6
	p = testkit.Dense{H: r.Gram(3, n, 1, 0), F: r.Rows(2, n, 1), Y: r.Vector(2), A: r.Rows(2, n, 1), C: r.Rows(2, n, 1)}
	times := func(m rows, x vector) vector { return testkit.Times(testkit.ToDense(testkit.Rows(n, m)), x) }
	z = form.Point{X: r.Vector(n), Lambda: append(r.Vector(2), 1, -2), W: vector{-3, 4, 0, 0, 0, 0}}
	cx, hx, fit := times(p.C, z.X), times(p.H, z.X), times(p.F, z.X)
	p.B, p.Lo, p.Hi = times(p.A, z.X), vector{cx[0], -inf}, vector{inf, cx[1]}
	p.LB, p.UB = form.Filled(n, -inf), form.Filled(n, inf)
	p.LB[0], p.UB[1] = z.X[0], z.X[1]
	floats.Sub(fit, p.Y)
	p.G = make(vector, n)
	floats.Sub(p.G, hx)
	floats.Sub(p.G, z.W)
	for i, row := range p.F {
		floats.AddScaled(p.G, -fit[i], row)
	}
	for i, row := range slices.Concat(p.A, p.C) {
		floats.AddScaled(p.G, z.Lambda[i], row)
	}
	return p, z, floats.Dot(z.X, hx)/2 + floats.Dot(z.X, p.G) + floats.Dot(fit, fit)/2
}

func TestASolutionPassesAndItsNeighboursFail(t *testing.T) {
	for seed := range 50 {
		p, want, objective := planted(testkit.Seeded(seed))
		report, z := test(p.Data(), 1e-9, want.X, want.Lambda)
		if !report.Passed() || math.Abs(report.Objective-objective) > 1e-10 || !floats.EqualApprox(z.W, want.W, 1e-10) {
			t.Fatalf("seed %d: %+v with w = %v, want objective %g and w = %v", seed, report, z.W, objective, want.W)
		}
		for k := range want.Lambda {
			for _, shift := range []float64{1e-5, math.NaN()} {
				x, lambda := slices.Clone(want.X), slices.Clone(want.Lambda)
				x[k+2] += shift
				lambda[k] += shift
				movedX, _ := test(p.Data(), 1e-9, x, want.Lambda)
				movedLambda, _ := test(p.Data(), 1e-9, want.X, lambda)
				if movedX.Passed() || movedLambda.Passed() {
					t.Errorf("seed %d, entry %d moved by %g: distances %g and %g", seed, k, shift, movedX.Distance, movedLambda.Distance)
				}
			}
		}
	}
}

func TestEachErrorAloneRefusesAPoint(t *testing.T) {
	for name, c := range map[string]struct {
		p         testkit.Dense
		x, lambda vector
		want      judge.Errors
	}{
		"primal":       {testkit.Dense{G: vector{0}, A: rows{{2}}, B: vector{1}}, vector{1}, nil, judge.Errors{Primal: 1}},
		"dual":         {testkit.Dense{G: vector{3}}, vector{0}, nil, judge.Errors{Dual: 3}},
		"gap":          {testkit.Dense{G: vector{2}, C: rows{{1}}, Lo: vector{1}}, vector{3}, vector{2}, judge.Errors{Gap: 4}},
		"a wrong sign": {testkit.Dense{G: vector{-2}, C: rows{{1}}, Lo: vector{0}}, vector{0}, vector{-2}, judge.Errors{Dual: 2}},
	} {
		if report, _ := test(c.p.Data(), 1e-6, c.x, c.lambda); report.Passed() || report.Errors != c.want {
			t.Errorf("%s: %+v, want errors %+v", name, report, c.want)
		}
	}
}

// From left to right, big + small − big is zero. The true sum is thirty times the tolerance.
func TestAnErrorHiddenByCancellationIsRefused(t *testing.T) {
	const big, tolerance = 0x1p20, 1e-12
	ones := vector{1, 1, 1}
	for _, small := range []float64{0, 0x1p-35} {
		v := vector{big, small, -big}
		for name, c := range map[string]struct {
			p         testkit.Dense
			x, lambda vector
		}{
			"Ax":  {testkit.Dense{G: make(vector, 3), A: rows{ones}}, v, nil},
			"Hx":  {testkit.Dense{G: make(vector, 3), H: rows{ones, ones, ones}}, v, nil},
			"Aᵀλ": {testkit.Dense{G: vector{0}, A: rows{{1}, {1}, {1}}}, nil, v},
		} {
			if report, _ := test(c.p.Data(), tolerance, c.x, c.lambda); report.Passed() != (small == 0) {
				t.Errorf("%s is truly %g, and the distance is %g", name, small, report.Distance)
			}
		}
	}
}

// The least x₀ − x₁ with x₀ ≥ c ≥ x₁ is zero. For a large c the rounding of the gap's terms exceeds
// the tolerance, so a gap that comes out as zero proves nothing.
func TestAGapBelowItsRoundingNoiseIsRefused(t *testing.T) {
	for c, want := range map[float64]bool{0x1p20: true, 0x1p40: false} {
		p := testkit.Dense{G: vector{1, -1}, LB: vector{c, -inf}, UB: vector{inf, c}}
		if report, _ := test(p.Data(), 1e-6, vector{c, c}, nil); report.Passed() != want || report.Errors != (judge.Errors{}) {
			t.Errorf("c = %g: %+v, want no error and passed = %v", c, report, want)
		}
	}
}

func TestAPointIsPutWithinItsBounds(t *testing.T) {
	p := testkit.Dense{G: vector{1, -1}, LB: vector{2, 0}, UB: vector{3, 5}}
	if report, z := test(p.Data(), 1e-9, vector{1, 6}, nil); !report.Passed() || !slices.Equal(z.X, vector{2, 5}) {
		t.Errorf("x = %v, %+v", z.X, report)
	}
}
