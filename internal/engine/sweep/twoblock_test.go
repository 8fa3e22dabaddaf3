package sweep_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/testkit/sweeptest"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

// The two-block instances have a free first block, and an ℓ1 term of weight 1 on the second.
const first, second = 4, 5

// twoBlocks returns a coupled instance with singular H and a known KKT point. If diagonal is set,
// the second block's part of S is diagonal, so that it has an exact update.
func twoBlocks(seed int, diagonal bool) (*sweeptest.Instance, *solve.Problem) {
	random := seeded(seed)
	in := sweeptest.Random(random, []int{first, second}, 5, 4)
	if diagonal {
		root := mat.NewDense(second, first+second, sweeptest.Normal(random, second*(first+second)))
		for _, m := range []*mat.Dense{root, in.A} {
			m.Apply(func(i, j int, v float64) float64 {
				if j >= first && j-first != i {
					return 0
				}
				return v
			}, m)
		}
		in.H.Mul(root.T(), root)
	}
	in.X[first], in.X[first+2] = 0, 0
	in.Plant()
	for j := first; j < first+second; j++ {
		if in.X[j] == 0 {
			in.G[j] -= 2*random.Float64() - 1
		} else {
			in.G[j] -= math.Copysign(1, in.X[j])
		}
	}
	p := in.Problem()
	p.Terms = []solve.Term{{Func: prox.L1{Weight: 1}, Offset: first}}
	return in, p
}

// proximalTerms returns R for the run: T·I, or rᵢI − Sᵢᵢ on linearized blocks.
func proximalTerms(in *sweeptest.Instance, o solve.Options, curvature []float64) *mat.Dense {
	r := in.Hessian(o.Beta)
	r.Apply(func(i, j int, s float64) (entry float64) {
		if i == j {
			entry = o.Sweep.Proximal
		}
		if block := min(i/first, 1); curvature != nil && block == min(j/first, 1) {
			entry = -s
			if i == j {
				entry += curvature[block]
			}
		}
		return entry
	}, r)
	return r
}

func eachTwoBlockRun(t *testing.T, sweeps int, check func(in *sweeptest.Instance, o solve.Options, r *mat.Dense, z [][]float64)) {
	for seed := range 12 {
		linearized := seed%3 == 0
		in, p := twoBlocks(seed, !linearized)
		o := plain(solve.ADMM, sweeps)
		o.Beta, o.Sweep.Proximal = 0.3+float64(seed%4)/2, float64(seed%3/2)
		if linearized {
			o.Inner = solve.Linearized
		}
		check(in, o, proximalTerms(in, o, minimize(t, p, o).Sweep.Curvature), iterates(t, p, o))
	}
}

func TestLemma1(t *testing.T) {
	const n = first + second
	// apart returns the squared distance of two points' x in the metric m, on the variables from lo on.
	apart := func(a, b []float64, m mat.Matrix, lo int) float64 {
		d := floats.SubTo(make([]float64, n), a[:n], b[:n])
		clear(d[:lo])
		return floats.Dot(d, sweeptest.Times(m, d))
	}
	eachTwoBlockRun(t, 60, func(in *sweeptest.Instance, o solve.Options, r *mat.Dense, z [][]float64) {
		dual := func(a, b []float64) float64 { return math.Pow(floats.Distance(a[n:], b[n:], 2), 2) / (2 * o.Beta) }
		bar := slices.Concat(in.X, in.Mu)
		potential := func(k int) float64 {
			return 7.0/8*apart(z[k], bar, in.H, 0) + apart(z[k], bar, r, 0)/2 + apart(z[k], bar, in.Hessian(o.Beta), first)/2 +
				dual(z[k], bar) + apart(z[k], z[k-1], r, first)/2
		}
		for k := 1; k+1 < len(z); k++ {
			least := apart(z[k+1], z[k], in.H, 0)/16 + apart(z[k+1], z[k], r, 0)/2 +
				apart(z[k+1], z[k], in.Hessian(3*o.Beta), first)/6 + dual(z[k+1], z[k])
			if fall := potential(k) - potential(k+1); fall < least-1e-11 {
				t.Fatalf("β = %g, step %d: the potential falls by %g, want at least %g", o.Beta, k+1, fall, least)
			}
		}
	})
}

func TestTheorem2BestResidualFallsFasterThanOneOverK(t *testing.T) {
	eachTwoBlockRun(t, 3000, func(in *sweeptest.Instance, o solve.Options, _ *mat.Dense, z [][]float64) {
		best, scaled := math.Inf(1), make([]float64, len(z))
		for k, point := range z {
			gradient, violation := in.Residuals(point[:first+second], point[first+second:])
			for j := first; j < first+second; j++ {
				if point[j] == 0 {
					gradient[j] = max(0, math.Abs(gradient[j])-1)
				} else {
					gradient[j] += math.Copysign(1, point[j])
				}
			}
			best = min(best, floats.Dot(gradient, gradient)+floats.Dot(violation, violation))
			scaled[k] = float64(k+1) * best
		}
		if last := scaled[len(z)-1]; last > 1e-3*scaled[9] {
			t.Errorf("β = %g: k times the best squared residual goes from %g to only %g", o.Beta, scaled[9], last)
		}
	})
}

func TestInnerSolvesReachTheSameSolution(t *testing.T) {
	for seed := range 8 {
		in, p := twoBlocks(seed, true)
		for _, inner := range []solve.Inner{solve.Cholesky, solve.CG, solve.Linearized} {
			for _, isPlain := range []bool{true, false} {
				o := solve.Options{Method: solve.ADMM, Inner: inner, Tolerance: &solve.Tolerance{Abs: 1e-9}, Sweep: solve.Sweep{Plain: isPlain}}
				if r := minimize(t, p, o); r.Status != solve.Solved || !floats.EqualApprox(r.X, in.X, 1e-6) {
					t.Errorf("seed %d, %v, plain %v: %v at %v, want %v", seed, inner, isPlain, r.Status, r.X, in.X)
				}
			}
		}
	}
}
