package analysis

// This file estimates the rates without a matrix, by running the linear part of the sweep from a
// random point and watching its KKT residual, which does not see the fixed directions. A rate is the
// mean factor over the second half of the run, when the faster parts have died away. Slow parts
// show only late, so the runs that average over orders start where one long permuted run has got
// to, and all rates are taken at the same age.

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/blockqp/blockqp/internal/engine/sweep"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

const (
	// estimateWork is the matrix entries that one estimate may pass over, unless its least run needs more.
	estimateWork = 1 << 27
	// The bounds on the steps of a run, and on the orders or runs that a mean is taken over.
	minSteps, maxSteps     = 24, 500
	minSamples, maxSamples = 6, 32
	// A run ends once its residual has left these multiples of its first. Two runs in a row may fade
	// before rounding takes over.
	faded, exploded = 1e-6, 1e40
	// longRun is how many times longer the cyclic run is, which needs no samples.
	longRun = 8
	// powerSteps bounds the power iteration on QS, whose answer is wanted to a digit or two.
	powerSteps = 60
)

// An estimator holds the plan of the estimates for one study.
type estimator struct {
	*study
	ctx            context.Context
	state          *sweep.State
	random         *rand.Rand
	steps, samples int
	aged           []float64 // see agedPoint
}

func newEstimator(ctx context.Context, s *study) *estimator {
	e := &estimator{study: s, ctx: ctx, state: s.plan.NewReplica(), random: rand.New(rand.NewPCG(s.Settings.Seed, 0))}
	e.state.Seed(s.Settings.Seed, 0)
	sweeps := estimateWork / s.plan.Entries()
	e.samples = min(max(int(math.Sqrt(float64(sweeps))/4), minSamples), maxSamples)
	e.steps = min(max(sweeps/e.samples, minSteps), maxSteps)
	if s.plan.Blocks() == 1 {
		e.samples = 1
	}
	return e
}

// fill estimates the rates that the report lacks.
func (e *estimator) fill(r *Report) {
	for _, wanted := range []struct {
		quantity *Quantity
		estimate func() float64
	}{{&r.CyclicRate, e.cyclicRate}, {&r.ExpectedRate, e.expectedRate}, {&r.MeanSquareRate, e.meanSquareRate}, {&r.QSMax, e.largestOfQS}} {
		if wanted.quantity.Known() {
			continue
		}
		if value := wanted.estimate(); value <= math.MaxFloat64 {
			*wanted.quantity = Quantity{Value: value, Estimated: true}
		} else {
			*wanted.quantity = unknown("the values overflow")
		}
	}
	if r.MeanSquareRate.Estimated && r.MeanSquareRate.Value < r.ExpectedRate.Value {
		r.MeanSquareRate.Value = r.ExpectedRate.Value // a mean square is at least the square of the mean
	}
}

func (e *estimator) randomPoint() []float64 {
	z := make([]float64, e.size())
	for j := range z {
		z[j] = e.random.NormFloat64()
	}
	return z
}

// residuals returns those of a run from start, in which step advances the state.
func (e *estimator) residuals(start []float64, steps int, step func()) []float64 {
	e.load(e.state, start)
	run := []float64{e.state.Residual()}
	for len(run) <= steps && e.ctx.Err() == nil {
		step()
		last := e.state.Residual()
		run = append(run, last)
		if !(faded*run[0] < last && last < exploded*run[0]) {
			break
		}
	}
	return run
}

func lateRate(run []float64) float64 {
	last := len(run) - 1
	if run[last] == 0 {
		return 0
	}
	return math.Pow(run[last]/run[last/2], 1/float64(last-last/2))
}

func (e *estimator) cyclicRate() float64 {
	return lateRate(e.residuals(e.randomPoint(), e.steps*longRun, func() { e.state.Sweep(e.ctx, false) }))
}

func (e *estimator) permutedSweep() { e.state.Sweep(e.ctx, true) }

// agedPoint returns a point from which the second half of a short run is centred where that of the
// cyclic run is. If rounding is all that would be left there, it returns a random point.
func (e *estimator) agedPoint() []float64 {
	if e.aged == nil {
		e.aged = e.randomPoint()
		if run := e.residuals(e.aged, 3*(longRun-1)*e.steps/4, e.permutedSweep); run[len(run)-1] > faded/10*run[0] {
			e.read(e.aged, e.state)
		}
	}
	return e.aged
}

// averageSweeps replaces z by the mean of its images under some random orders. It overwrites work.
func (e *estimator) averageSweeps(z, work []float64) {
	start := slices.Clone(z)
	clear(z)
	for range e.samples {
		e.load(e.state, start)
		e.permutedSweep()
		e.read(work, e.state)
		kernels.Axpy(1/float64(e.samples), work, z)
	}
}

func (e *estimator) expectedRate() float64 {
	z, work := make([]float64, e.size()), make([]float64, e.size())
	return lateRate(e.residuals(e.agedPoint(), e.steps, func() {
		e.read(z, e.state)
		e.averageSweeps(z, work)
		e.load(e.state, z)
	}))
}

func (e *estimator) meanSquareRate() float64 {
	squares := make([]float64, e.steps+1)
	for range e.samples {
		run := e.residuals(e.agedPoint(), len(squares)-1, e.permutedSweep)
		squares = squares[:len(run)]
		for k, residual := range run {
			squares[k] += residual * residual
		}
	}
	return math.Sqrt(lateRate(squares))
}

// largestOfQS runs the power method on QS, which is symmetric in the inner product of S. The mean
// sweep takes (x, 0) to a point whose variables are x − QSx.
func (e *estimator) largestOfQS() (quotient float64) {
	n := e.Data.N
	z, work, gradient := make([]float64, e.size()), make([]float64, e.size()), make([]float64, n)
	x := e.randomPoint()[:n]
	for range min(e.steps, powerSteps) {
		e.state.Load(x, nil)
		e.state.Gradient(gradient)
		energy := kernels.Dot(x, gradient)
		if energy <= 0 || e.ctx.Err() != nil {
			break
		}
		clear(z[copy(z, x):])
		e.averageSweeps(z, work)
		shrink := 1 / form.PowerOfTwo(math.Sqrt(energy))
		kernels.Combine(x, shrink, x, -shrink, z[:n])
		quotient = kernels.Dot(x, gradient) / (shrink * energy)
	}
	return quotient
}
