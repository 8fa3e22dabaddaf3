package solve_test

// This file tests what shows only on problems large enough to use the pool.

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

// network returns a quadratic flow problem with an ℓ1 cost, whose arcs join nodes at most reach
// apart. A long reach makes the factor dense. If coupled, H is tridiagonal.
func network(nodes, reach int, coupled bool) *solve.Problem {
	s, arcs := seeded(nodes), 4*nodes
	var a, h testkit.Triplets
	flow := make([]float64, arcs)
	for k := range arcs {
		a.Add(k/4, k, 1)
		a.Add((k/4+1+s.IntN(reach))%nodes, k, -1)
		h.Add(k, k, 1+s.Float64())
		if coupled && k > 0 {
			h.Add(k, k-1, -0.4)
			h.Add(k-1, k, -0.4)
		}
		flow[k] = s.Float64()
	}
	A, b := a.Matrix(nodes, arcs), make([]float64, nodes)
	A.MulVec(b, flow)
	return &solve.Problem{H: h.Matrix(arcs, arcs), G: s.vector(arcs), A: A, B: b,
		LB: slices.Repeat([]float64{-0.2}, arcs), UB: slices.Repeat([]float64{1.2}, arcs),
		Terms: []solve.Term{{Func: prox.L1{Weight: 0.3}, Size: arcs / 2}}}
}

var engineOptions = []solve.Options{
	{Method: solve.Interior}, {Method: solve.Newton}, {Method: solve.Split},
	{Method: solve.Split, Inner: solve.CG}, {Method: solve.Split, Inner: solve.Linearized},
}

func TestThreadsDoNotChangeTheBits(t *testing.T) {
	p := network(5000, 6, false)
	for _, o := range engineOptions {
		t.Run(fmt.Sprintf("%v-%v", o.Method, o.Inner), func(t *testing.T) {
			o.MaxIterations, o.Threads = 25, 1
			want := minimize(t, p, o)
			for _, o.Threads = range []int{2, 64} {
				if got := minimize(t, p, o); !reflect.DeepEqual(got.Point, want.Point) || got.Residuals != want.Residuals {
					t.Errorf("%d threads give %+v, but one gives %+v", o.Threads, got.Residuals, want.Residuals)
				}
			}
		})
	}
}

// Whatever is built on first use has been by the shorter run's end, so a longer one may not
// allocate more.
func TestIterationsAllocateNothing(t *testing.T) {
	p := network(150, 6, false)
	for _, o := range engineOptions {
		o.Tolerance, o.Threads = &solve.Tolerance{}, 1
		count := func(iterations int) (allocations float64, res *solve.Result) {
			o.MaxIterations = iterations
			return testing.AllocsPerRun(5, func() { res = minimize(t, p, o) }), res
		}
		short, long := 150, 600
		if o.Method == solve.Interior {
			short, long = 2, 6
		} else if o.Method == solve.Newton {
			short, long = 80, 200
		}
		few, _ := count(short)
		if many, res := count(long); many > few || res.Iterations != long {
			t.Errorf("%v with %v: %v allocations in %d iterations, but %v in %d", o.Method, o.Inner, few, short, many, res.Iterations)
		}
	}
}

func TestMemoryLimitSteersTheChoice(t *testing.T) {
	for _, c := range []struct {
		coupled bool
		without solve.Method
	}{{false, solve.Newton}, {true, solve.Split}} {
		p := network(300, 299, c.coupled)
		roomy, tight := minimize(t, p, solve.Options{}), minimize(t, p, solve.Options{MaxMemory: 20_000})
		if !slices.Equal(roomy.Methods, []solve.Method{solve.Interior}) || !slices.Equal(tight.Methods, []solve.Method{c.without}) {
			t.Errorf("with room %v ran, and without %v", roomy.Methods, tight.Methods)
		}
		if roomy.Status != solve.Solved || tight.Status != solve.Solved || math.Abs(roomy.Objective-tight.Objective) > 1e-5*math.Abs(roomy.Objective) {
			t.Errorf("%v at %g with room, but %v at %g without", roomy.Status, roomy.Objective, tight.Status, tight.Objective)
		}
		s, _ := solve.New(p, solve.Options{MaxMemory: 20_000})
		if plan, err := s.Plan(context.Background()); err != nil || plan.Method != c.without || plan.Inner != solve.CG {
			t.Errorf("the plan is %+v, %v", plan, err)
		}
		requireInputError(t, p, solve.Options{Method: solve.Interior, MaxMemory: 20_000}, "Method", "would not fit")
	}
}

func TestSolveLeavesNoGoroutine(t *testing.T) {
	before := runtime.NumGoroutine()
	minimize(t, network(5000, 6, false), solve.Options{Threads: 8, MaxIterations: 2})
	// A goroutine is counted for a moment after its last statement, and longer on a busy machine.
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if runtime.NumGoroutine() <= before {
			return
		}
	}
	t.Errorf("%d goroutines remain", runtime.NumGoroutine()-before)
}
