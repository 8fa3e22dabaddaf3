package sweep_test

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/testkit/sweeptest"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

var tight = &solve.Tolerance{Abs: 1e-8}

// quartic is x⁴/4 on each variable: separable, and not piecewise quadratic.
type quartic struct{}

func (quartic) Value(x []float64) float64 { return math.Pow(floats.Norm(x, 4), 4) / 4 }

func (q quartic) Prox(dst, v []float64, step float64) {
	for i := range v {
		dst[i] = q.ProxAt(i, v[i], step)
	}
}

func (quartic) ProxAt(_ int, v, step float64) float64 {
	x := math.Copysign(min(math.Abs(v), math.Cbrt(math.Abs(v)/step)), v)
	for range 12 {
		x -= (step*x*x*x + x - v) / (3*step*x*x + 1)
	}
	return x
}

// everything returns a strictly convex problem with every kind of term, bound and row, and its solution.
func everything(random *rand.Rand, rows bool) (*solve.Problem, []float64) {
	const n = 14
	in := sweeptest.Random(random, []int{3, 3, 4, 4}, 2*n, 2)
	x, w := in.X, make([]float64, n) // w ∈ ∂θ(x)
	lb := slices.Repeat([]float64{math.Inf(-1)}, n)
	lb[3], w[3], lb[4] = x[3], -1, x[4]-1
	x[5], w[5], w[6] = 0, 0.5, math.Copysign(2, x[6])
	floats.ScaleTo(w[7:10], 3/floats.Norm(x[7:10], 2), x[7:10])
	w[10], w[11] = math.Pow(x[10], 3), math.Pow(x[11], 3)
	radius := floats.Norm(x[12:], 2)
	copy(w[12:], x[12:])
	if !rows {
		in.A = nil
	}
	in.Plant()
	floats.Sub(in.G, w)
	p := in.Problem()
	p.LB, p.Terms = lb, []solve.Term{{Func: prox.L1{Weight: 2}, Offset: 5, Size: 2}, {Func: prox.GroupL2{Weight: 3}, Offset: 7, Size: 3},
		{Func: quartic{}, Offset: 10, Size: 2}, {Func: prox.Ball{Radius: radius}, Offset: 12}}
	f := mat.NewDense(3, n, sweeptest.Normal(random, 3*n))
	p.F, p.Y = f, sweeptest.Times(f, x)
	if rows {
		c := mat.NewDense(3, n, sweeptest.Normal(random, 3*n))
		at := sweeptest.Times(c, x)
		p.C, p.L, p.U = c, []float64{at[0], at[1] - 1, math.Inf(-1)}, []float64{at[0] + 1, at[1] + 1, at[2]}
		floats.Add(p.G, sweeptest.Times(c.T(), []float64{1, 0, -2}))
	}
	return p, x
}

func TestEveryMethodFindsThePlantedSolution(t *testing.T) {
	for seed := range 6 {
		for _, method := range []solve.Method{solve.ADMM, solve.RPADMM, solve.BCD, solve.RPBCD, solve.BCPG} {
			for _, inner := range []solve.Inner{solve.AutoInner, solve.CG, solve.Linearized} {
				if method == solve.BCPG && inner == solve.CG {
					continue
				}
				p, want := everything(seeded(seed), method == solve.ADMM || method == solve.RPADMM)
				o := solve.Options{Method: method, Inner: inner, Tolerance: tight}
				if seed%3 > 0 {
					p.Blocks, o.Sweep.BlockCount = nil, 3*(seed%3-1)
				}
				if r := minimize(t, p, o); r.Status != solve.Solved || !floats.EqualApprox(r.X, want, 1e-6) || r.X[5] != 0 {
					t.Errorf("seed %d, %v, %v: %v at %v, want %v", seed, method, inner, r.Status, r.X, want)
				}
			}
		}
	}
}

func TestPartitionKeepsTheUsersOrder(t *testing.T) {
	in := sweeptest.Random(seeded(5), []int{6}, 6, 2)
	o := solve.Options{Method: solve.ADMM, Tolerance: tight, Sweep: solve.Sweep{Partition: []int{7, 2, 7, 2, 2, 7}}}
	r := minimize(t, in.Problem(), o)
	if !floats.EqualApprox(r.X, in.X, 1e-5) || !slices.Equal(r.Sweep.Partition, []int{1, 0, 1, 0, 0, 1}) {
		t.Errorf("got %v in the blocks %v, want %v", r.X, r.Sweep.Partition, in.X)
	}
}

func TestOneSolvedBlockTakesOneSweep(t *testing.T) {
	r := minimize(t, sweeptest.Chain(500, 0), solve.Options{Method: solve.BCD, Inner: solve.Cholesky, Sweep: solve.Sweep{BlockCount: 1}})
	if r.Status != solve.Solved || r.Iterations != 1 {
		t.Errorf("%v after %d sweeps", r.Status, r.Iterations)
	}
}

func TestSingularBlockIsRepaired(t *testing.T) {
	in := sweeptest.Random(seeded(3), []int{2, 4}, 1, 2)
	for _, inner := range []solve.Inner{solve.Cholesky, solve.CG, solve.Linearized} {
		r := minimize(t, in.Problem(), solve.Options{Method: solve.ADMM, Inner: inner, Tolerance: tight})
		gradient, violation := in.Residuals(r.X, r.Mu)
		if worst := floats.Norm(append(gradient, violation...), math.Inf(1)); r.Status != solve.Solved || worst > 2e-8 {
			t.Errorf("%v: %v with the residual %g", inner, r.Status, worst)
		}
		if inner == solve.Cholesky && !strings.Contains(strings.Join(r.Warnings, ""), "block 2 is singular") {
			t.Errorf("the warnings are %q", r.Warnings)
		}
	}
}

func TestVariableWithoutCurvatureReachesItsBound(t *testing.T) {
	for _, cost := range []float64{1e-4, 1, 1e9} {
		p := &solve.Problem{G: []float64{-cost, 0}, LB: []float64{0, 1}, UB: []float64{1e9, 2}}
		if r := minimize(t, p, solve.Options{Method: solve.RPBCD}); r.Status != solve.Solved || r.X[0] != 1e9 {
			t.Errorf("cost %g: %v at %v", cost, r.Status, r.X)
		}
	}
}

func TestRunsWithoutASolutionEndByThemselves(t *testing.T) {
	row := mat.NewDense(1, 3, []float64{1, 1, 1})
	infeasible := &solve.Problem{A: row, B: []float64{-1}, LB: make([]float64, 3), G: []float64{1, 2, 3}}
	unbounded := &solve.Problem{A: mat.NewDense(1, 2, []float64{1, -1}), LB: make([]float64, 2), G: []float64{-1, 0}}
	for _, method := range []solve.Method{solve.ADMM, solve.RPADMM} {
		if r := minimize(t, infeasible, solve.Options{Method: method}); r.Status != solve.PrimalInfeasible || r.Ray.Mu[0] >= 0 {
			t.Errorf("%v: %v with the ray %v", method, r.Status, r.Ray)
		}
		if r := minimize(t, unbounded, solve.Options{Method: method}); r.Status != solve.DualInfeasible || r.Ray.X[0] <= 0 {
			t.Errorf("%v: %v with the ray %v", method, r.Status, r.Ray)
		}
		p := sweeptest.Random(seeded(1), []int{3, 3}, 6, 2).Problem()
		if r := minimize(t, p, solve.Options{Method: method, Tolerance: &solve.Tolerance{}}); r.Status != solve.Stalled || r.Dual > 1e-10 {
			t.Errorf("%v without a tolerance: %v with the residual %g", method, r.Status, r.Dual)
		}
	}
}

// The rows and H vanish on a planted direction, along which the cost falls and no bound is met.
func TestUnboundedProblemsGetTheirRay(t *testing.T) {
	const n = 12
	for seed := range 12 {
		random := seeded(seed)
		ray := sweeptest.Normal(random, n)
		orthogonalRows := func(rows int) *mat.Dense {
			m := mat.NewDense(rows, n, sweeptest.Normal(random, rows*n))
			for i := range rows {
				floats.AddScaled(m.RawRowView(i), -floats.Dot(m.RawRowView(i), ray)/floats.Dot(ray, ray), ray)
			}
			return m
		}
		f, a := orthogonalRows(4+seed%3), orthogonalRows(3)
		p := &solve.Problem{F: f, G: floats.ScaleTo(make([]float64, n), -math.Pow(10, float64(seed%4-1)), ray),
			LB: slices.Repeat([]float64{math.Inf(-1)}, n), UB: slices.Repeat([]float64{math.Inf(1)}, n)}
		for j, d := range ray {
			if d > 0 {
				p.LB[j] = -1
			} else {
				p.UB[j] = 1
			}
		}
		method := solve.RPBCD
		if seed%2 == 0 {
			method, p.A, p.B = solve.RPADMM, a, sweeptest.Times(a, slices.Repeat([]float64{0.5}, n))
		}
		r := minimize(t, p, solve.Options{Method: method})
		if r.Status != solve.DualInfeasible {
			t.Errorf("seed %d: %v after %d sweeps", seed, r.Status, r.Iterations)
			continue
		}
		moved, fall := floats.Norm(sweeptest.Times(f, r.Ray.X), 2), -floats.Dot(p.G, r.Ray.X)
		if p.A != nil {
			moved += floats.Norm(sweeptest.Times(a, r.Ray.X), 2)
		}
		if !(moved <= 1e-6*fall) || slices.Min(floats.MulTo(make([]float64, n), ray, r.Ray.X)) < 0 {
			t.Errorf("seed %d: along %v the objective falls by %g, and the rows move by %g", seed, r.Ray.X, fall, moved)
		}
	}
}

func TestUpdatedSolverAgreesWithAFreshOne(t *testing.T) {
	p, _ := everything(seeded(8), true)
	o := solve.Options{Method: solve.RPADMM, Tolerance: tight}
	solver, err := solve.New(p, o)
	if err != nil {
		t.Fatal(err)
	}
	bounded := slices.Clone(p.LB)
	bounded[0] = 3 // so the first block is no longer smooth
	other, _ := everything(seeded(9), true)
	for k, change := range []solve.Change{{}, {G: other.G}, {LB: bounded}, {H: other.H}} {
		if change.G != nil {
			p.G = change.G
		} else if change.LB != nil {
			p.LB = change.LB
		} else if change.H != nil {
			p.H = change.H
		}
		if err := solver.Update(change); err != nil {
			t.Fatal(err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		got, err := solver.Solve(ctx)
		cancel()
		if want := minimize(t, p, o); err != nil || got.Status != solve.Solved || !floats.EqualApprox(got.X, want.X, 1e-6) {
			t.Fatalf("change %d: %v, %v, want %v", k, err, got, want.X)
		}
	}
}

func TestRestingVariablesReachTheLassosSolution(t *testing.T) {
	const rows, n, weight = 60, 300, 6
	f, y := mat.NewDense(rows, n, sweeptest.Normal(seeded(1), rows*n)), sweeptest.Normal(seeded(2), rows)
	p := &solve.Problem{F: f, Y: y, Terms: []solve.Term{{Func: prox.L1{Weight: weight}}}}
	for _, method := range []solve.Method{solve.BCD, solve.RPBCD, solve.BCPG} {
		r := minimize(t, p, solve.Options{Method: method, Tolerance: tight})
		for j, negativeGradient := range sweeptest.Times(f.T(), floats.SubTo(make([]float64, rows), y, sweeptest.Times(f, r.X))) {
			if math.Abs(negativeGradient) > weight+2e-8 || r.X[j] != 0 && math.Abs(negativeGradient-math.Copysign(weight, r.X[j])) > 2e-8 {
				t.Fatalf("%v: %v, with variable %d at %g under the pull %g", method, r.Status, j, r.X[j], negativeGradient)
			}
		}
	}
}

// Most variables end on a bound, so they rest and tests wait. A trace shows those points without changing the run.
func TestWaitingTestsReachThePlantedSolution(t *testing.T) {
	const n = 200
	in := sweeptest.Random(seeded(3), slices.Repeat([]int{1}, n), 2*n, 2)
	p := in.Problem()
	p.LB = slices.Clone(in.X)
	for j := range n {
		if j%8 == 0 {
			p.LB[j]--
		} else {
			p.G[j] += 100 * float64(j%8)
		}
	}
	var tested, traced int
	o := solve.Options{Method: solve.RPADMM, Tolerance: tight, Callback: func(solve.Progress) bool { tested++; return true }}
	r := minimize(t, p, o)
	if r.Status != solve.Solved || !floats.EqualApprox(r.X, in.X, 1e-7) {
		t.Fatalf("%v, at the distance %g", r.Status, floats.Distance(r.X, in.X, 2))
	}
	o.Trace, o.Callback = true, func(solve.Progress) bool { traced++; return true }
	if watched := minimize(t, p, o); traced <= tested || watched.Iterations != r.Iterations || !slices.Equal(watched.X, r.X) {
		t.Errorf("%d reports in %d sweeps with a trace, and %d in %d without", traced, watched.Iterations, tested, r.Iterations)
	}
}

// The order is long enough to be screened, and each variable is in rows too long to colour.
func TestScreenedSweepsReachTheLassosSolutionWithTheSameBits(t *testing.T) {
	const rows, n, weight = 12, 6000, 2
	f, y := mat.NewDense(rows, n, sweeptest.Normal(seeded(1), rows*n)), sweeptest.Normal(seeded(2), rows)
	p := &solve.Problem{F: f, Y: y, Terms: []solve.Term{{Func: prox.L1{Weight: weight}}}}
	r := minimize(t, p, solve.Options{Method: solve.RPBCD, Tolerance: tight, Threads: 1})
	for j, negativeGradient := range sweeptest.Times(f.T(), floats.SubTo(make([]float64, rows), y, sweeptest.Times(f, r.X))) {
		if math.Abs(negativeGradient) > weight+2e-8 || r.X[j] != 0 && math.Abs(negativeGradient-math.Copysign(weight, r.X[j])) > 2e-8 {
			t.Fatalf("%v, with variable %d at %g and the gradient %g", r.Status, j, r.X[j], -negativeGradient)
		}
	}
	if shared := minimize(t, p, solve.Options{Method: solve.RPBCD, Tolerance: tight, Threads: 3}); !slices.Equal(shared.X, r.X) {
		t.Error("three threads give other bits than one")
	}
}

func TestThreadsDoNotChangeTheBits(t *testing.T) {
	for _, blocks := range []int{0, 2, 60} {
		for _, o := range []solve.Options{{Method: solve.ADMM, Inner: solve.Linearized}, {Method: solve.RPADMM}, {Method: solve.RPADMM, Inner: solve.CG}} {
			p := sweeptest.Chain(17_000, 3)
			o.MaxIterations, o.Sweep, o.Threads = 4, solve.Sweep{BlockCount: blocks, Contiguous: blocks > 0}, 1
			want := minimize(t, p, o)
			for _, o.Threads = range []int{2, 64} {
				if got := minimize(t, p, o); !slices.Equal(got.X, want.X) || !slices.Equal(got.Mu, want.Mu) {
					t.Errorf("%d blocks, %v, %v: the result differs on %d threads", blocks, o.Method, o.Inner, o.Threads)
				}
			}
		}
	}
}

func TestSweepAllocatesNothing(t *testing.T) {
	mixed, _ := everything(seeded(1), true)
	unconstrained, _ := everything(seeded(1), false)
	bounded := sweeptest.Chain(300, 3)
	bounded.LB = make([]float64, 300)
	cases := []struct {
		p *solve.Problem
		o solve.Options
	}{
		{mixed, solve.Options{Method: solve.ADMM}},
		{mixed, solve.Options{Method: solve.RPADMM, Inner: solve.CG}},
		{unconstrained, solve.Options{Method: solve.BCPG}},
		{bounded, solve.Options{Method: solve.RPADMM}},
		{hidden(mixed), solve.Options{Method: solve.RPADMM}},
		{sweeptest.Scattered(seeded(1), 5000, true).Problem, solve.Options{Method: solve.RPADMM}},
		{hangingString(9000), solve.Options{Method: solve.RPBCD}},
		{sweeptest.Chain(8000, 3), solve.Options{Method: solve.RPADMM, Sweep: solve.Sweep{BlockCount: 40, Contiguous: true}}},
	}
	for k, c := range cases {
		var stats runtime.MemStats
		counts := make([]uint64, 0, 100)
		c.o.Beta, c.o.MaxIterations, c.o.Tolerance = 1, 120, &solve.Tolerance{}
		c.o.Callback = func(at solve.Progress) bool {
			runtime.ReadMemStats(&stats)
			if at.Iteration > 40 {
				counts = append(counts, stats.Mallocs)
			}
			return true
		}
		minimize(t, c.p, c.o)
		// The runtime allocates now and then, and so does the first search for a ray.
		if allocating := len(slices.Compact(slices.Clone(counts))) - 1; 2*allocating >= len(counts) {
			t.Errorf("case %d: %d of the %d stretches between tests allocate", k, allocating, len(counts)-1)
		}
	}
}

func TestCancellationEndsTheSolve(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	o := solve.Options{Method: solve.RPADMM, Inner: solve.Linearized, Callback: func(at solve.Progress) bool {
		if at.Iteration == 2 {
			cancel()
		}
		return true
	}}
	if r, err := solve.Minimize(ctx, sweeptest.Chain(1000, 3), o); err != nil || r.Status != solve.Interrupted || r.Iterations != 2 {
		t.Errorf("got %v, %v", r, err)
	}
}
