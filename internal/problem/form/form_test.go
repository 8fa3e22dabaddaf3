package form_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/prox"
)

// awkward returns a problem whose rows and columns have units far apart, with a piece on each variable.
func awkward(r testkit.Random) *form.Problem {
	const n, m = 6, 4
	d := testkit.Dense{G: r.Vector(n), H: r.Gram(n, n, 1, 0), F: r.Rows(2, n, 1), Y: r.Vector(2), A: r.Rows(m, n, 1), B: r.Vector(m),
		LB: form.Filled(n, -2), UB: form.Filled(n, 3)}
	column, row := r.Vector(n), r.Vector(m)
	for _, v := range [][]float64{column, row} {
		for i := range v {
			v[i] = math.Exp(4 * v[i])
		}
	}
	p := d.Problem()
	p.H, p.F, p.M = p.H.Scaled(1, column, column), p.F.Scaled(1, nil, column), p.M.Scaled(1, row, column)
	for j := range n {
		p.Theta.SetPiece(j, prox.Piece{Quadratic: float64(r.IntN(2)), Kink: r.NormFloat64(),
			Left: -r.Float64(), Right: r.Float64(), Smoothing: float64(r.IntN(2)) / 2})
	}
	return p
}

func TestGradientMatchesDenseAlgebra(t *testing.T) {
	p := testkit.Dense{H: [][]float64{{2, 1}, {1, 3}}, G: []float64{1, -1}, F: [][]float64{{1, 2}}, Y: []float64{1}}.Problem()
	gradient, fit := make([]float64, 2), make([]float64, 1)
	p.Gradient(gradient, fit, []float64{1, 2})
	if !slices.Equal(gradient, []float64{4 + 1 + 4, 7 - 1 + 8}) || fit[0] != 4 {
		t.Errorf("gradient %v, fit %v", gradient, fit)
	}
}

func TestEquilibrateBringsLargestEntriesNearOne(t *testing.T) {
	for seed := range 50 {
		p := awkward(testkit.Seeded(seed))
		p = form.Equilibrate(t.Context(), p).Apply(p)
		h, f, m := testkit.ToDense(p.H.ByRows()), testkit.ToDense(p.F.ByRows()), testkit.ToDense(p.M.ByRows())
		var largest []float64
		for i := range p.M.Rows {
			largest = append(largest, mat.Norm(m.RowView(i), math.Inf(1)))
		}
		for j := range p.N {
			largest = append(largest, max(mat.Norm(h.ColView(j), math.Inf(1)), mat.Norm(m.ColView(j), math.Inf(1)), mat.Dot(f.ColView(j), f.ColView(j))))
		}
		if slices.Min(largest) < 0.25 || slices.Max(largest) > 4 {
			t.Errorf("seed %d: the largest entries are %v", seed, largest)
		}
	}
}

func TestEquilibrateKeepsOnlyAWholeScalingOfThePresentProblem(t *testing.T) {
	p, other := awkward(testkit.Seeded(1)), awkward(testkit.Seeded(2))
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	form.Equilibrate(ended, p)
	first := form.Equilibrate(t.Context(), p)
	if want := form.Equilibrate(t.Context(), awkward(testkit.Seeded(1))); !slices.Equal(first.Column, want.Column) || form.Equilibrate(t.Context(), p) != first {
		t.Errorf("after an interruption the scales are %v, want %v, and those kept", first.Column, want.Column)
	}
	p.H, p.F, p.M = other.H, other.F, other.M
	if got, want := form.Equilibrate(t.Context(), p), form.Equilibrate(t.Context(), other); !slices.Equal(got.Column, want.Column) {
		t.Errorf("for new matrices the scales are %v, want %v", got.Column, want.Column)
	}
	p.Theta = form.Theta{LB: p.Theta.LB, UB: p.Theta.UB}
	p.Theta.Add(prox.GroupL2{Weight: 1}, 0, p.N)
	if got := form.Equilibrate(t.Context(), p).Column; slices.Min(got) != slices.Max(got) {
		t.Errorf("a new group has the scales %v", got)
	}
}

func TestSettleKeepsTheMultipliersOfBounds(t *testing.T) {
	inf := math.Inf(1)
	theta := form.Theta{LB: []float64{-2, -inf, -2}, UB: []float64{3, 3, inf}}
	for _, c := range []struct {
		j               int
		x, w            float64
		project         bool
		kept, conjugate float64
	}{
		{0, 3, 5, true, 5, 15}, {0, -2, -5, true, -5, 10}, {0, 3, -5, true, 0, 0}, {0, 1, 5, true, 0, 0},
		{0, 1, 5, false, 5, 15}, {0, 3, -5, false, -5, 10}, {1, 1, -5, false, 0, 0}, {2, 1, 5, false, 0, 0}, {2, 1, inf, false, 0, 0},
	} {
		if w, value, conjugate := theta.Settle(c.j, c.x, c.w, c.project); w != c.kept || value != 0 || conjugate != c.conjugate {
			t.Errorf("%+v: got w = %g, θ = %g and θ* = %g", c, w, value, conjugate)
		}
	}
	if w, _, conjugate := theta.Settle(0, 1, math.NaN(), true); !math.IsNaN(w) || !math.IsNaN(conjugate) {
		t.Errorf("a NaN has become w = %g and θ* = %g", w, conjugate)
	}
}

// residuals returns a proximal step from z, and the residuals of the rows and of stationarity.
func residuals(p *form.Problem, z *form.Point, step func(j int) float64) *form.Point {
	r := p.NewPoint()
	for j, x := range z.X {
		r.X[j] = p.Theta.ProxAt(j, x, step(j))
	}
	p.M.Mul(r.Lambda, z.X)
	floats.Sub(r.Lambda, p.Lo)
	p.Gradient(r.W, make([]float64, p.F.Rows), z.X)
	p.M.AddMulT(r.W, -1, z.Lambda)
	floats.Add(r.W, z.W)
	return r
}

func TestTheScaledProblemIsTheSameProblemToTheBit(t *testing.T) {
	same := func(a, b *form.Point) bool {
		return slices.Equal(a.X, b.X) && slices.Equal(a.Lambda, b.Lambda) && slices.Equal(a.W, b.W)
	}
	for seed := range 50 {
		r := testkit.Seeded(seed)
		p := awkward(r)
		s := form.Equilibrate(t.Context(), p)
		s.Cost = 16
		z, scaled := &form.Point{X: r.Vector(p.N), Lambda: r.Vector(p.M.Rows), W: r.Vector(p.N)}, p.NewPoint()
		s.Scale(scaled, z)
		got := residuals(s.Apply(p), scaled, func(j int) float64 { return 1 / (s.Cost * s.Column[j] * s.Column[j]) })
		s.Unscale(got, &form.Point{X: got.X, W: got.W})
		floats.Div(got.Lambda, s.Row)
		if want := residuals(p, z, func(int) float64 { return 1 }); !same(got, want) {
			t.Errorf("seed %d: residuals %v, want %v", seed, got, want)
		}
		s.Unscale(scaled, scaled)
		if !same(scaled, z) {
			t.Errorf("seed %d: Unscale does not undo Scale", seed)
		}
	}
}

// For x = prox(v), w = v − x is a subgradient at x, and θ(x) + θ*(w) = wx.
func TestProxSubgradientsAndConjugateAgree(t *testing.T) {
	const rounding = 1e-12
	for seed := range 200 {
		r := testkit.Seeded(seed)
		theta := &awkward(r).Theta
		for j := range theta.LB {
			v := 4 * r.NormFloat64()
			x := theta.ProxAt(j, v, 1)
			w := v - x
			if lo, hi := theta.Subgradients(j, x); w < lo-rounding || w > hi+rounding {
				t.Errorf("seed %d: %g is outside the subgradients [%g, %g]", seed, w, lo, hi)
			}
			if _, value, conjugate := theta.Settle(j, x, w, false); !(math.Abs(value+conjugate-w*x) <= rounding) {
				t.Errorf("seed %d: θ + θ* = %g, want %g", seed, value+conjugate, w*x)
			}
		}
	}
}
