package analysis_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/blockqp/blockqp/analysis"
	"github.com/blockqp/blockqp/internal/testkit/sweeptest"
	"github.com/blockqp/blockqp/solve"
)

func expect(t testing.TB, p *solve.Problem, o solve.Options, e analysis.Experiment) *analysis.Expectation {
	t.Helper()
	mean, err := analysis.Expect(t.Context(), p, o, e)
	if err != nil {
		t.Fatal(err)
	}
	return mean
}

func joined(z solve.Point) []float64 { return slices.Concat(z.X, z.Mu) }

func TestMeanAndErrorsAgreeWithAllOrders(t *testing.T) {
	const replicas = 4001
	for seed := range 8 {
		in, method := randomInstance(seed)
		o := solve.Options{Beta: method.Beta, Start: &solve.Point{X: in.G, Mu: in.B}}
		start := joined(*o.Start)
		mean, square, share := make([]float64, len(start)), make([]float64, len(start)), math.Pow(float64(len(in.Orders())), -2)
		for _, first := range in.Orders() {
			for _, second := range in.Orders() {
				for j, value := range in.Sweep(method, second, in.Sweep(method, first, start)) {
					mean[j], square[j] = mean[j]+share*value, square[j]+share*value*value
				}
			}
		}
		exact := expect(t, in.Problem(), o, analysis.Experiment{Iterations: 2, Exact: true})
		gradient, violation := in.Residuals(exact.Mean.X, exact.Mean.Mu)
		if residual := floats.Norm(append(gradient, violation...), 2); !floats.EqualApprox(joined(exact.Mean), mean, 1e-9) ||
			math.Abs(exact.History[1].OfMean-residual) > 1e-9 {
			t.Errorf("seed %d: the exact mean is %+v, want %v with the residual %g", seed, exact, mean, residual)
		}
		sampled := expect(t, in.Problem(), o, analysis.Experiment{Iterations: 2, Replicas: replicas})
		for j, got := range joined(sampled.Mean) {
			want := math.Sqrt(max(0, square[j]-mean[j]*mean[j]) / replicas)
			if stdErr := joined(sampled.StdErr)[j]; math.Abs(got-mean[j]) > 5*want+1e-8 || math.Abs(stdErr-want) > 0.15*want+1e-7 {
				t.Errorf("seed %d, entry %d: %g ± %g, want %g ± %g", seed, j, got, stdErr, mean[j], want)
			}
		}
		for k, got := range sampled.History {
			if math.Abs(got.OfMean-exact.History[k].OfMean) > 5*got.Noise+1e-8 || got.OfRuns < got.OfMean-1e-8 {
				t.Errorf("seed %d: %+v, against the exact %+v", seed, got, exact.History[k])
			}
		}
	}
}

func TestTheorem3MeanConvergesToAKKTPoint(t *testing.T) {
	for seed := range 30 {
		in, method := randomInstance(seed)
		o := solve.Options{Beta: method.Beta}
		sweeps := 10 + int(-30/math.Log(analyze(t, in.Problem(), o).ExpectedRate.Value))
		mean := expect(t, in.Problem(), o, analysis.Experiment{Iterations: sweeps, Exact: true}).Mean
		gradient, violation := in.Residuals(mean.X, mean.Mu)
		if residual := floats.Norm(append(gradient, violation...), 2); !(residual < 1e-8) {
			t.Errorf("seed %d: the residual is %g after %d sweeps", seed, residual, sweeps)
		}
	}
}

func TestThreadsDoNotChangeTheMean(t *testing.T) {
	bounded := sweeptest.Chain(900, 3)
	bounded.LB = slices.Repeat([]float64{-0.2}, 900)
	cases := []struct {
		p *solve.Problem
		o solve.Options
		e analysis.Experiment
	}{
		{sweeptest.ThreeBlocks().Problem(), solve.Options{}, analysis.Experiment{Iterations: 20, Replicas: 5003}},
		{sweeptest.ThreeBlocks().Problem(), solve.Options{}, analysis.Experiment{Iterations: 20, TargetError: 0.03}},
		{sweeptest.Chain(900, 3), solve.Options{Sweep: solve.Sweep{BlockCount: 9}}, analysis.Experiment{Iterations: 20, Replicas: 37}},
		{bounded, solve.Options{}, analysis.Experiment{Iterations: 20, Replicas: 37}},
	}
	for k, c := range cases {
		c.o.Threads = 1
		want := expect(t, c.p, c.o, c.e)
		if c.e.TargetError > 0 && want.MaxStdErr > c.e.TargetError || c.e.Replicas > 0 && want.Replicas != c.e.Replicas || want.Stopped != 0 {
			t.Errorf("case %d: %d replicas, with an error of %g", k, want.Replicas, want.MaxStdErr)
		}
		for _, c.o.Threads = range []int{2, 5} {
			if got := expect(t, c.p, c.o, c.e); !reflect.DeepEqual(got, want) {
				t.Errorf("case %d: %d threads change the result", k, c.o.Threads)
			}
		}
	}
}

func TestReplicasAllocateNothing(t *testing.T) {
	p := sweeptest.Random(seeded(1), []int{2, 2, 1}, 3, 2).Problem()
	allocations := func(replicas int) float64 {
		return testing.AllocsPerRun(1, func() {
			expect(t, p, solve.Options{Threads: 1}, analysis.Experiment{Iterations: 5, Replicas: replicas})
		})
	}
	if few, many := allocations(2000), allocations(16000); many > few+20 { // the tree gains three levels
		t.Errorf("%g allocations for 2000 replicas, and %g for 16000", few, many)
	}
}

func TestAnUnfinishedExperimentSaysSo(t *testing.T) {
	p := sweeptest.ThreeBlocks().Problem()
	if got := expect(t, p, solve.Options{}, analysis.Experiment{Iterations: 5, Replicas: 50, TargetError: 1e-9}); got.Stopped != solve.IterationLimit {
		t.Errorf("too few replicas: %v", got.Stopped)
	}
	steep := solve.Options{Inner: solve.Linearized, Sweep: solve.Sweep{Curvature: []float64{1e-3}}}
	if got := expect(t, p, steep, analysis.Experiment{Iterations: 200, TargetError: 1e-9}); got.Stopped != solve.Diverged {
		t.Errorf("overflow: %v", got.Stopped)
	}
	got, err := analysis.Expect(t.Context(), p, solve.Options{TimeLimit: 30 * time.Millisecond}, analysis.Experiment{Iterations: 5, TargetError: 1e-9})
	if !errors.Is(err, context.DeadlineExceeded) && (err != nil || got.Stopped != solve.TimeLimit || got.Replicas < 2) {
		t.Errorf("time limit: %+v, %v", got, err)
	}
}

func TestBadExperimentsNameTheField(t *testing.T) {
	free, bounded := sweeptest.Chain(30, 0), sweeptest.Chain(3, 0)
	bounded.LB = make([]float64, 3)
	cases := []struct {
		p     *solve.Problem
		o     solve.Options
		e     analysis.Experiment
		field string
	}{
		{free, solve.Options{}, analysis.Experiment{Replicas: 2}, "Iterations"},
		{free, solve.Options{}, analysis.Experiment{Iterations: 1, Replicas: 1}, "Replicas"},
		{free, solve.Options{}, analysis.Experiment{Iterations: 1, TargetError: math.NaN()}, "TargetError"},
		{free, solve.Options{Method: solve.BCD}, analysis.Experiment{Iterations: 1, Exact: true}, "Method"},
		{free, solve.Options{Sweep: solve.Sweep{BlockCount: 21}}, analysis.Experiment{Iterations: 1, Exact: true}, "Exact"},
		{bounded, solve.Options{}, analysis.Experiment{Iterations: 1, Exact: true}, "Exact"},
	}
	for _, c := range cases {
		_, err := analysis.Expect(t.Context(), c.p, c.o, c.e)
		if fault, ok := errors.AsType[*solve.InputError](err); !ok || fault.Field != c.field {
			t.Errorf("got %v, want a fault in %s", err, c.field)
		}
	}
}

// BenchmarkExpect shows how the replicas scale with the threads.
func BenchmarkExpect(b *testing.B) {
	p := sweeptest.Chain(2000, 7)
	for _, threads := range []int{1, 2} {
		b.Run(fmt.Sprint("threads=", threads), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				o := solve.Options{Threads: threads, Sweep: solve.Sweep{BlockCount: 20, Contiguous: true}}
				expect(b, p, o, analysis.Experiment{Iterations: 20, Replicas: 256})
			}
		})
	}
}
