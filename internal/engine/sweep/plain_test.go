package sweep_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/testkit/sweeptest"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 7)) }

func minimize(t testing.TB, p *solve.Problem, o solve.Options) *solve.Result {
	t.Helper()
	result, err := solve.Minimize(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// plain asks for exactly so many sweeps of the paper's iteration.
func plain(method solve.Method, sweeps int) solve.Options {
	return solve.Options{Method: method, MaxIterations: sweeps, Tolerance: &solve.Tolerance{}, Sweep: solve.Sweep{Plain: true}}
}

// iterates returns (x, μ) after each sweep.
func iterates(t *testing.T, p *solve.Problem, o solve.Options) (all [][]float64) {
	t.Helper()
	o.Callback = func(at solve.Progress) bool {
		all = append(all, slices.Concat(at.X, at.Mu))
		return true
	}
	if result := minimize(t, p, o); len(all) != o.MaxIterations || result.Status != solve.IterationLimit {
		t.Fatalf("%v after %d tests, want the limit of %d", result.Status, len(all), o.MaxIterations)
	}
	return all
}

func TestPlainSweepIsThePapersIteration(t *testing.T) {
	cases := []struct {
		inner solve.Inner
		sweeptest.Method
	}{
		{solve.Cholesky, sweeptest.Method{Beta: 1, Gamma: 1}},
		{solve.CG, sweeptest.Method{Beta: 0.7, Gamma: 1.3}},
		{solve.AutoInner, sweeptest.Method{Beta: 2, Gamma: 0.6, Proximal: 0.5}},
		{solve.Linearized, sweeptest.Method{Beta: 0.7, Gamma: 1, Curvature: 90}},
	}
	for seed := range 12 {
		in, method := sweeptest.Random(seeded(seed), [][]int{{2, 1, 3, 2}, {1, 1, 1, 2}}[seed%2], 4, seed%3), solve.ADMM
		for _, c := range cases {
			if in.A == nil {
				method = map[bool]solve.Method{false: solve.BCD, true: solve.BCPG}[c.Curvature > 0]
			}
			o := plain(method, 70)
			o.Inner, o.Beta, o.Gamma, o.Sweep.Proximal = c.inner, c.Beta, c.Gamma, c.Proximal
			if c.Curvature > 0 {
				o.Sweep.Curvature = []float64{c.Curvature}
			}
			o.Start = &solve.Point{X: sweeptest.Normal(seeded(seed), len(in.G)), Mu: in.B}
			want := slices.Concat(o.Start.X, o.Start.Mu)
			for k, got := range iterates(t, in.Problem(), o) {
				want = in.Sweep(c.Method, in.Orders()[0], want)
				if !floats.EqualApprox(got, want, 1e-8) {
					t.Fatalf("seed %d, %v, sweep %d: got %v, want %v", seed, c, k+1, got, want)
				}
			}
		}
	}
}

// The rows have every length up to 40, and the variables have bounds, a term or neither.
func TestSingleVariablesTakeProjectedGaussSeidelSteps(t *testing.T) {
	for n := 1; n <= 36; n++ {
		in, random := sweeptest.Random(seeded(n), slices.Repeat([]int{1}, n), n, n%4), seeded(-n)
		p, weights := in.Problem(), make([]float64, n)
		p.LB, p.UB = slices.Repeat([]float64{math.Inf(-1)}, n), slices.Repeat([]float64{math.Inf(1)}, n)
		for j := range n {
			if kind := random.IntN(8); kind < 5 {
				p.LB[j], p.UB[j] = in.X[j]-0.3*random.Float64(), in.X[j]+0.3*random.Float64()
			} else if kind == 5 {
				weights[j] = 2
				p.Terms = append(p.Terms, solve.Term{Func: prox.L1{Weight: 2}, Offset: j, Size: 1})
			}
		}
		o := plain(solve.ADMM, 6)
		o.Start = &solve.Point{X: slices.Clone(in.X)}
		x, mu, s := slices.Clone(in.X), make([]float64, len(in.B)), in.Hessian(1)
		for k, got := range iterates(t, p, o) {
			for j := range x {
				_, violation := in.Residuals(x, mu)
				gradient, _ := in.Residuals(x, floats.SubTo(violation, mu, violation))
				v := x[j] - gradient[j]/s.At(j, j)
				x[j] = min(max(math.Copysign(max(0, math.Abs(v)-weights[j]/s.At(j, j)), v), p.LB[j]), p.UB[j])
			}
			_, violation := in.Residuals(x, mu)
			floats.Sub(mu, violation)
			if want := slices.Concat(x, mu); !floats.EqualApprox(got, want, 1e-9) {
				t.Fatalf("%d variables, sweep %d: got %v, want %v", n, k+1, got, want)
			}
		}
	}
}

func TestPermutedSweepDrawsEveryOrderAlike(t *testing.T) {
	in, method := sweeptest.Random(seeded(1), []int{2, 1, 2}, 3, 2), sweeptest.Method{Beta: 1, Gamma: 1}
	const runs, sweeps = 300, 4
	counts, repeats := make([]int, 6), 0
	for seed := range runs {
		o := plain(solve.RPADMM, sweeps)
		o.Seed = uint64(seed)
		before, last := make([]float64, 8), -1
		for _, got := range iterates(t, in.Problem(), o) {
			drawn := slices.IndexFunc(in.Orders(), func(order []int) bool {
				return floats.EqualApprox(got, in.Sweep(method, order, before), 1e-10)
			})
			if drawn < 0 {
				t.Fatalf("seed %d: no order leads from %v to %v", seed, before, got)
			}
			counts[drawn]++
			if drawn == last {
				repeats++
			}
			before, last = got, drawn
		}
	}
	if slices.Min(counts) < 150 || slices.Max(counts) > 250 || repeats < 100 || repeats > 200 {
		t.Errorf("orders drawn %v times, want about 200 each; %d repeats, want about 150", counts, repeats)
	}
}

func TestProximalMatrixEqualsItsMultipleOfTheIdentity(t *testing.T) {
	p := sweeptest.Random(seeded(2), []int{3, 1, 2}, 1, 1).Problem()
	scalar, matrix := plain(solve.ADMM, 5), plain(solve.ADMM, 5)
	scalar.Sweep.Proximal, matrix.Sweep.ProximalMatrix = 2, sparse.Diagonal(slices.Repeat([]float64{2}, 6))
	if got, want := minimize(t, p, matrix).X, minimize(t, p, scalar).X; !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestOrthogonalColumnsAreSolvedExactly(t *testing.T) {
	p := &solve.Problem{F: mat.NewDense(2, 2, []float64{0.6, 0.8, -0.8, 0.6}), Y: []float64{5, 0},
		Terms: []solve.Term{{Func: prox.L1{Weight: 1}}}, Blocks: []int{2}}
	if got := minimize(t, p, plain(solve.BCD, 1)).X; !floats.EqualApprox(got, []float64{2, 3}, 1e-14) {
		t.Errorf("got %v, want the soft threshold of Fᵀy, [2 3]", got)
	}
}

func TestThreeBlocksDivergeUnlessPermuted(t *testing.T) {
	in := sweeptest.ThreeBlocks()
	o := solve.Options{Method: solve.ADMM, Beta: 1, Sweep: solve.Sweep{Plain: true}}
	if r := minimize(t, in.Problem(), o); r.Status != solve.Diverged || r.Iterations > 2000 || !strings.Contains(r.Message, "rpadmm") {
		t.Errorf("cyclic: %v after %d sweeps: %s", r.Status, r.Iterations, r.Message)
	}
	o.Method = solve.RPADMM
	for _, o := range []solve.Options{o, {Method: solve.RPADMM}} {
		if r := minimize(t, in.Problem(), o); r.Status != solve.Solved || !floats.EqualApprox(r.X, in.X, 1e-4) {
			t.Errorf("permuted: %v at %v", r.Status, r.X)
		}
	}
}

func TestRefusalsNameTheFault(t *testing.T) {
	coupled := func(change func(p *solve.Problem)) *solve.Problem {
		p := sweeptest.Random(seeded(3), []int{2, 4}, 1, 2).Problem() // block 2 has rank 3
		change(p)
		return p
	}
	same := func(*solve.Problem) {}
	long := &solve.Problem{A: mat.NewDense(1, 3000, slices.Repeat([]float64{1}, 3000)), Blocks: []int{3000}}
	ones := mat.NewDense(6, 6, slices.Repeat([]float64{1}, 36))
	cases := []struct {
		p    *solve.Problem
		o    solve.Options
		want string
	}{
		{coupled(same), plain(solve.ADMM, 1), "block 2 is singular"},
		{coupled(same), plain(solve.RPADMM, 1), "Assumption 2"},
		{coupled(same), solve.Options{Method: solve.ADMM, Inner: solve.CG, Sweep: solve.Sweep{Plain: true}}, "block 2 is singular"},
		{long, plain(solve.ADMM, 1), "block 1 is singular"},
		{coupled(same), solve.Options{Method: solve.RPBCD}, "use admm, rpadmm"},
		{coupled(func(p *solve.Problem) { p.LB = make([]float64, 6) }), plain(solve.ADMM, 1), "block 1 cannot be solved exactly"},
		{coupled(func(p *solve.Problem) { p.Terms = []solve.Term{{Func: prox.GroupL2{Weight: 1}}} }), solve.Options{Method: solve.ADMM}, "lies in blocks 1 and 2"},
		{coupled(same), solve.Options{Method: solve.ADMM, Sweep: solve.Sweep{Curvature: []float64{1, 2, 3}}}, "3 values for 2 blocks"},
		{coupled(same), solve.Options{Method: solve.ADMM, Sweep: solve.Sweep{ProximalMatrix: ones}}, "entry (1, 3) joins blocks 1 and 2"},
	}
	for _, c := range cases {
		_, err := solve.Minimize(t.Context(), c.p, c.o)
		if _, ok := errors.AsType[*solve.InputError](err); !ok || !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("got %v, want an input error with %q", err, c.want)
		}
	}
}

func TestGuaranteeClaimsNoMoreThanThePaper(t *testing.T) {
	two, three := sweeptest.Random(seeded(4), []int{2, 2}, 3, 1), sweeptest.Random(seeded(4), []int{2, 2, 1}, 3, 1)
	free, ranged := sweeptest.Random(seeded(4), []int{2, 2}, 3, 0), two.Problem()
	ranged.C, ranged.U = mat.NewDense(1, 4, []float64{1, 1, 1, 1}), []float64{1}
	same := func(*solve.Options) {}
	cases := []struct {
		p      *solve.Problem
		method solve.Method
		change func(o *solve.Options)
		want   string
	}{
		{two.Problem(), solve.ADMM, same, "Theorem 1"},
		{two.Problem(), solve.ADMM, func(o *solve.Options) { o.Inner = solve.Linearized }, "Theorem 1"},
		{two.Problem(), solve.ADMM, func(o *solve.Options) { o.Inner, o.Sweep.Curvature = solve.Linearized, []float64{0.1} }, "none"},
		{two.Problem(), solve.ADMM, func(o *solve.Options) { o.Gamma = 1.5 }, "Remark 1"},
		{two.Problem(), solve.ADMM, func(o *solve.Options) { o.Sweep.Plain = false }, "none"},
		{ranged, solve.ADMM, same, "none"},
		{ranged, solve.RPADMM, same, "none"},
		{three.Problem(), solve.ADMM, same, "none"},
		{three.Problem(), solve.RPADMM, same, "Theorem 3"},
		{three.Problem(), solve.RPADMM, func(o *solve.Options) { o.Sweep.Proximal = 1 }, "none"},
		{three.Problem(), solve.RPADMM, func(o *solve.Options) { o.Gamma = 0.5 }, "none"},
		{free.Problem(), solve.BCD, same, "Corollary 2"},
		{free.Problem(), solve.RPBCD, same, "Corollary 3"},
	}
	for k, c := range cases {
		o := plain(c.method, 10)
		c.change(&o)
		if got := minimize(t, c.p, o).Sweep.Guarantee; !strings.HasPrefix(got, c.want) {
			t.Errorf("case %d: got %q, want %s", k, got, c.want)
		}
	}
}
