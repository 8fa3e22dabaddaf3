package vec

import (
	"math"
	"slices"
	"testing"

	"github.com/blockqp/blockqp/internal/sys/par"
)

// The entries are small integers, so every result is exact.
func TestLoopsMatchTheirFormulasOnAnyPool(t *testing.T) {
	shared := par.New(3)
	defer shared.Stop()
	for _, pool := range []*par.Pool{nil, par.New(1), shared} {
		for _, n := range []int{0, 5, par.ShortLoop, 3*par.ShortLoop + 7} {
			x, y, got, want := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
			dot, largest := 0.0, 0.0
			for i := range x {
				x[i], y[i] = float64(-i), float64(i%7)
				dot, largest = dot+x[i]*y[i], float64(i)
				want[i] = -((2*x[i]+3*y[i])*y[i] + 4*x[i])
			}
			Fill(pool, got, 9)
			Copy(pool, got, x)
			Combine(pool, got, 2, got, 3, y)
			Multiply(pool, got, got, y)
			Axpy(pool, 4, x, got)
			Scale(pool, got, -1, got)
			Divide(pool, got, 4, got, slices.Repeat([]float64{4}, n))
			if !slices.Equal(got, want) || Dot(pool, x, y) != dot || MaxAbs(pool, x) != largest {
				t.Errorf("length %d on %d threads", n, pool.Threads())
			}
			Clear(pool, got)
			if MaxAbs(pool, got) != 0 {
				t.Errorf("length %d on %d threads is not cleared", n, pool.Threads())
			}
		}
	}
}

func TestANaNOutweighsAnInfinityInAnotherChunk(t *testing.T) {
	pool := par.New(2)
	defer pool.Stop()
	x := make([]float64, 2*par.ShortLoop)
	x[0], x[len(x)-1] = math.NaN(), math.Inf(-1)
	if got := MaxAbs(pool, x); !math.IsNaN(got) {
		t.Errorf("got %g", got)
	}
}

func TestLoopsAllocateNothing(t *testing.T) {
	pool := par.New(2)
	defer pool.Stop()
	x := make([]float64, 2*par.ShortLoop)
	if allocations := testing.AllocsPerRun(10, func() { Fill(pool, x, Dot(nil, x, x)+Dot(pool, x, x)) }); allocations != 0 {
		t.Errorf("%g allocations", allocations)
	}
}

func TestMadeVectorsHaveTheirLengthsAndDoNotOverlap(t *testing.T) {
	pool := par.New(2)
	defer pool.Stop()
	for _, n := range []int{3, 2 * par.ShortLoop} {
		var a, b, c, empty []float64
		Make(pool, Of(n, &a, &b), Of(0, &empty), Of(n+1, &c))
		Fill(pool, b, 1)
		if len(a) != n || cap(b) != n || len(c) != n+1 || len(empty) != 0 || MaxAbs(pool, a)+MaxAbs(pool, c) != 0 {
			t.Errorf("length %d gave %d, %d and %d", n, len(a), cap(b), len(c))
		}
	}
}
