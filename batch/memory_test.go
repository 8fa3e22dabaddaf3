package batch

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/blockqp/blockqp/internal/driver"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

// filter returns a Hodrick-Prescott filter, on which coordinate descent hands over to a factor.
func filter(t *testing.T, n int) *solve.Problem {
	const smoothing = 360
	random, y := rand.New(rand.NewPCG(1, 1)), make([]float64, 2*n-2)
	var i, j []int
	var values []float64
	for k := range n {
		y[k] = y[max(0, k-1)] + random.NormFloat64()
		i, j, values = append(i, k), append(j, k), append(values, 1)
		if k+2 < n {
			i, j, values = append(i, n+k, n+k, n+k), append(j, k, k+1, k+2), append(values, smoothing, -2*smoothing, smoothing)
		}
	}
	return &solve.Problem{F: must(sparse.FromTriplets(2*n-2, n, i, j, values))(t), Y: y}
}

func planned(t *testing.T, p *solve.Problem, o solve.Options) int64 {
	return must(must(solve.New(p, o))(t).Plan(t.Context()))(t).Memory
}

func TestTheEstimateCoversEveryStageAndFactor(t *testing.T) {
	p := filter(t, 3000)
	whole := planned(t, p, solve.Options{MaxMemory: 1 << 20})
	for _, method := range []solve.Method{solve.Coordinate, solve.Newton, solve.Split, solve.Interior} {
		if alone := planned(t, p, solve.Options{Method: method, MaxMemory: 1 << 20}); alone > whole {
			t.Errorf("%v takes %d bytes, and the estimate of all is %d", method, alone, whole)
		}
	}
	sweep := func(inner solve.Inner) int64 {
		return planned(t, p, solve.Options{Method: solve.BCD, Inner: inner, Sweep: solve.Sweep{BlockCount: 2, Plain: true}})
	}
	if with, without := sweep(solve.Cholesky), sweep(solve.CG); with < without+3*8*3000 {
		t.Errorf("a sweep takes %d bytes with its banded factors, and %d without", with, without)
	}
}

func TestAMemoryLimitOnlyRemovesStages(t *testing.T) {
	p, o := filter(t, 3000), solve.Options{MaxMemory: 1 << 20}
	under := func(limit int64) (*solve.Result, error) {
		s := must(solve.New(p, o))(t)
		driverOf(s).MemoryLimit = limit
		if bytes, err := driverOf(s).Footprint(t.Context(), 0, math.MaxInt64); err != nil || bytes > limit {
			return nil, err
		}
		return s.Solve(t.Context())
	}
	want := must(solve.Minimize(t.Context(), p, o))(t)
	needed := planned(t, p, solve.Options{Method: solve.Interior})
	if got := must(under(needed))(t); !slices.Contains(got.Methods, solve.Interior) || !sameBits(got.Point, want.Point) {
		t.Errorf("a limit that is not reached led to %v, and not to %v at the same point", got.Methods, want.Methods)
	}
	o.MaxIterations = 200
	got := must(under(needed - 1))(t)
	if slices.Contains(got.Methods, solve.Interior) || !strings.Contains(strings.Join(got.Warnings, ""), "interior was left out") {
		t.Errorf("one byte less led to %v, with the warnings %q", got.Methods, got.Warnings)
	}
	o.Method = solve.Interior
	_, err := under(needed - 1)
	if fault, ok := errors.AsType[*driver.TooLargeError](err); !ok || fault.Bytes != needed {
		t.Errorf("got %v, want a need of %d bytes", err, needed)
	}
}
