package coordinate_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

// addLosses puts logistic losses on new rows, and on the variables of some terms. A small ridge makes
// sure that there is a minimizer.
func addLosses(t *testing.T, random *rand.Rand, p *solve.Problem) {
	if p.H == nil {
		p.H, p.G = sparse.Diagonal(slices.Repeat([]float64{1e-3}, len(p.LB))), make([]float64, len(p.LB))
	}
	for k := range p.Terms {
		if random.IntN(6) == 0 {
			p.Terms[k].Func = prox.Logistic{Weight: 5 * random.Float64()}
		}
	}
	if random.IntN(5) == 0 {
		return
	}
	size, count := 1+random.IntN(60), 1+random.IntN(3)
	p.K, p.E = randomMatrix(t, random, size*count, len(p.LB), 1+random.IntN(20), 0), normals(random, size*count)
	weights := make([]float64, size)
	for i := range weights {
		weights[i] = float64(random.IntN(4))
	}
	p.RowTerms = []solve.Term{{Func: prox.Logistic{Weights: weights}, Size: size, Count: count}}
}

// lossGradient returns that of the one logistic term on the rows of p, if there is one.
func lossGradient(p *solve.Problem, x []float64) []float64 {
	gradient := make([]float64, len(x))
	if k, ok := p.K.(*sparse.CSR); ok {
		loss, slopes := p.RowTerms[0].Func.(prox.Logistic), make([]float64, len(p.E))
		k.MulVec(slopes, x)
		for i, e := range p.E {
			weight := loss.Weight
			if loss.Weights != nil {
				weight = loss.Weights[i%len(loss.Weights)]
			}
			slopes[i] = -weight / (1 + math.Exp(slopes[i]+e))
		}
		k.MulVecT(gradient, slopes)
	}
	return gradient
}

func TestRandomLossesReachAFixedPoint(t *testing.T) {
	for seed := range 100 {
		random := rand.New(rand.NewPCG(uint64(seed), 2))
		p, options := randomProblem(t, random, seed%2 == 1), tight
		addLosses(t, random, p)
		if seed%3 == 0 {
			options.Start = &solve.Point{X: floats.ScaleTo(make([]float64, len(p.LB)), 100, normals(random, len(p.LB)))}
		}
		result, err := solve.Minimize(t.Context(), p, options)
		requireOptimal(t, seed, p, result, err)
	}
}

func TestLossesComeAndGoWithUpdates(t *testing.T) {
	for seed := range 20 {
		random := rand.New(rand.NewPCG(uint64(seed), 3))
		p := randomProblem(t, random, false)
		if seed%2 == 0 {
			addLosses(t, random, p)
		}
		solver, err := solve.New(p, tight)
		for round := 0; round < 4 && err == nil; round++ {
			result, failure := solver.Solve(t.Context())
			requireOptimal(t, seed, p, result, failure)
			p.Terms, p.E = randomTerms(random, len(p.LB), false), normals(random, len(p.E))
			if round%2 == 0 {
				p.Terms[0].Func = prox.Logistic{Weight: 1}
				p.UB = slices.Repeat([]float64{2}, len(p.UB))
			}
			err = solver.Update(solve.Change{Terms: p.Terms, E: p.E, UB: p.UB})
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}

func sparseLogistic(t *testing.T, rows, cols, perColumn int, weight float64) *solve.Problem {
	p := lasso(t, rows, cols, perColumn, weight)
	return &solve.Problem{K: p.F, E: p.Y, Terms: p.Terms, RowTerms: []solve.Term{{Func: prox.Logistic{Weight: 1}}}}
}

// With a samples of one class and b of the other, the intercept is log(a/b).
func TestInterceptInAnyUnitsAndFromFarAway(t *testing.T) {
	for _, unit := range []float64{1e-8, 1, 1e8} {
		for _, weight := range []float64{1e-9, 1, 1e9} {
			for _, start := range []float64{0, 40, -1e4} {
				p := &solve.Problem{K: mat.NewDense(2, 1, []float64{unit, -unit}),
					RowTerms: []solve.Term{{Func: prox.Logistic{Weights: []float64{7 * weight, 2 * weight}}}}}
				options := solve.Options{Method: solve.Coordinate, Start: &solve.Point{X: []float64{start / unit}},
					Tolerance: &solve.Tolerance{Abs: 1e-9 * weight * min(1, unit), Rel: 1e-9}}
				if unit > 1 {
					options.Tolerance.Abs *= 1e4 // above the rounding of the gradient
				}
				result, err := solve.Minimize(t.Context(), p, options)
				if err != nil {
					t.Fatal(err)
				}
				if result.Status != solve.Solved || math.Abs(result.X[0]*unit-math.Log(3.5)) > 1e-7 {
					t.Errorf("unit %g, weight %g, start %g: %v at %g", unit, weight, start, result.Status, result.X[0]*unit)
				}
			}
		}
	}
}

func TestAutoTakesLogisticRegressionHere(t *testing.T) {
	p := sparseLogistic(t, 100, 900, 30, 0.5)
	result, err := solve.Minimize(t.Context(), p, solve.Options{Tolerance: tight.Tolerance})
	requireOptimal(t, 0, p, result, err)
	if !slices.Equal(result.Methods, []solve.Method{solve.Coordinate}) {
		t.Errorf("%v ran", result.Methods)
	}
}

func TestUnboundedBeyondALoss(t *testing.T) {
	p := &solve.Problem{K: mat.NewDense(2, 2, []float64{1, 0, 1, 1}), G: []float64{3, 0}, UB: []float64{1, 1},
		RowTerms: []solve.Term{{Func: prox.Logistic{Weight: 1}}}}
	result, err := solve.Minimize(t.Context(), p, tight)
	if err != nil {
		t.Fatal(err)
	}
	if result.Status != solve.DualInfeasible || result.Ray.X[0] >= 0 {
		t.Errorf("%v with the ray %v", result.Status, result.Ray.X)
	}
}

func TestOtherTermsOnRowsAreRefused(t *testing.T) {
	_, err := solve.Minimize(t.Context(), &solve.Problem{K: mat.NewDense(1, 2, []float64{1, 1}), RowTerms: []solve.Term{{Func: prox.Hinge{Weight: 1}}}}, tight)
	if input, ok := err.(*solve.InputError); !ok || input.Field != "Method" {
		t.Errorf("got the error %v", err)
	}
}

// poisson is Σ exp(xᵢ), a user's loss whose slope has no limit and whose value overflows.
type poisson struct{}

func (poisson) ValueAt(_ int, x float64) float64                     { return math.Exp(x) }
func (poisson) Derivatives(_ int, x float64) (first, second float64) { return math.Exp(x), math.Exp(x) }
func (poisson) Slopes(int) (left, right float64)                     { return 0, math.Inf(1) }

func (poisson) ConjugateAt(_ int, slope float64) float64 {
	return slope * (math.Log(max(slope, math.SmallestNonzeroFloat64)) - 1)
}

func (poisson) ProxAt(_ int, v, step float64) float64 {
	x := min(v, math.Log(max(1, v/step)))
	for range 100 {
		x -= (x - v + step*math.Exp(x)) / (1 + step*math.Exp(x))
	}
	return x
}

func (l poisson) Prox(dst, v []float64, step float64) {
	for i := range v {
		dst[i] = l.ProxAt(i, v[i], step)
	}
}

func (poisson) Value(x []float64) (sum float64) {
	for _, v := range x {
		sum += math.Exp(v)
	}
	return sum
}

// The first Newton step goes to 1e6, where the loss overflows.
func TestUsersOwnLoss(t *testing.T) {
	onRows := &solve.Problem{K: mat.NewDense(2, 2, []float64{1, 1, 0, 1}), G: []float64{-1e6, -1e6 - 3}, RowTerms: []solve.Term{{Func: poisson{}}}}
	onVariables := &solve.Problem{G: []float64{-1e6, -3}, Terms: []solve.Term{{Func: poisson{}}}}
	for p, first := range map[*solve.Problem]float64{onRows: math.Log(1e6 / 3), onVariables: math.Log(1e6)} {
		result, err := solve.Minimize(t.Context(), p, tight)
		if err != nil {
			t.Fatal(err)
		}
		if result.Status != solve.Solved || !floats.EqualApprox(result.X, []float64{first, math.Log(3)}, 1e-3) {
			t.Errorf("%v at %v", result.Status, result.X)
		}
	}
}

// misderived has the derivatives of another loss.
type misderived struct{ poisson }

func (misderived) Derivatives(_ int, x float64) (first, second float64) { return x, 1 }

func TestWrongDerivativesAreRefused(t *testing.T) {
	_, err := solve.Minimize(t.Context(), &solve.Problem{G: []float64{-1}, Terms: []solve.Term{{Func: misderived{}}}}, tight)
	if input, ok := err.(*solve.InputError); !ok || input.Field != "Terms" {
		t.Errorf("got the error %v", err)
	}
}
