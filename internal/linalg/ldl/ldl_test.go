package ldl

import (
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/order"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// accuracy is the backward error allowed on the dominant test matrices.
const accuracy = 1e-12

func eachLayout(t *testing.T, test func(t *testing.T, longest int32)) {
	for name, longest := range layouts {
		t.Run(name, func(t *testing.T) { test(t, longest) })
	}
}

func newPool(t testing.TB, threads int) *par.Pool {
	pool := par.New(threads)
	t.Cleanup(pool.Stop)
	return pool
}

func TestRandomStructuresAreSolved(t *testing.T) {
	eachLayout(t, func(t *testing.T, longest int32) {
		random := rand.New(rand.NewPCG(4, 4))
		for trial := range 300 {
			n := trial % 150
			edges := make([]edge, random.IntN(1+n*(1+trial%7)))
			for k := range edges {
				edges[k] = edge{random.Int32N(int32(n)), random.Int32N(1 + random.Int32N(int32(n)))}
			}
			a, b := newSystem(n, random.IntN(n+1), edges), randomVector(n)
			f := analyzeAs(t, nil, a.Matrix, longest).NewFactor(nil)
			a.factorize(t, f)
			if e := backwardError(a.Matrix, nil, solved(f, b), b); !(e < accuracy) {
				t.Fatalf("trial %d: backward error %g", trial, e)
			}
		}
	})
}

func TestLargerSystemsHaveTheSameBitsOnAnyThreads(t *testing.T) {
	for name, c := range map[string]struct {
		system
		longest int32
	}{
		"plane":         {grid(90, 90), thinColumn},
		"cube":          {grid(17, 17, 17), thinColumn},
		"dense":         {dense(601), thinColumn},
		"band":          {band(2000, 70), thinColumn},
		"few rows":      {saddle(5000, 420, 6), thinColumn},
		"full rows":     {saddle(700, 90, 200), thinColumn},
		"thin plane":    {grid(4000, 6), everyColumn},
		"thin few rows": {saddle(30_000, 40, 2), everyColumn},
	} {
		t.Run(name, func(t *testing.T) {
			b := randomVector(c.Rows)
			var want []float64
			for _, threads := range []int{1, 2, 64} {
				pool := newPool(t, threads)
				f := analyzeAs(t, pool, c.Matrix, c.longest).NewFactor(pool)
				c.factorize(t, f)
				x := solved(f, b)
				if want == nil {
					want = x
				}
				if !slices.Equal(x, want) || !slices.Equal(solved(f.Share(), b), want) {
					t.Errorf("other bits on %d threads", threads)
				}
			}
			if e := backwardError(c.Matrix, nil, want, b); !(e < accuracy) {
				t.Errorf("backward error %g", e)
			}
		})
	}
}

func TestFullTrianglesSkipTheOrdering(t *testing.T) {
	for _, n := range []int{leastFull - 1, leastFull, 57, maxWidth + 1, 450} {
		a, b, pool := dense(n), randomVector(n), newPool(t, 2)
		s, err := Analyze(t.Context(), pool, a.Matrix, Budget{})
		if err != nil {
			t.Fatal(err)
		}
		if general := analyzeAs(t, nil, a.Matrix, 0); s.Entries != general.Entries || s.Flops != general.Flops {
			t.Errorf("order %d: %d entries and %g flops, want %d and %g", n, s.Entries, s.Flops, general.Entries, general.Flops)
		}
		f := s.NewFactor(pool)
		a.factorize(t, f)
		if e := backwardError(a.Matrix, nil, solved(f, b), b); !(e < accuracy) {
			t.Errorf("order %d: backward error %g", n, e)
		}
		for _, budget := range []Budget{{Entries: s.Entries - 1}, {Flops: s.Flops - 1}} {
			if _, err := Analyze(t.Context(), pool, a.Matrix, budget); !errors.Is(err, order.ErrTooDense) {
				t.Errorf("order %d, %+v: %v", n, budget, err)
			}
		}
	}
}

func TestRowsMayLackTheDiagonalOrGoPastIt(t *testing.T) {
	for _, a := range []system{dense(40), band(600, 300), band(30_000, 5)} {
		// Odd rows lose their diagonal entry to the shift, and every row gains a NaN to its right.
		ptr, idx, val, shift := []int32{0}, []int32{}, []float64{}, make([]float64, a.Rows)
		for i := range a.Rows {
			columns, values := a.Row(i)
			kept := len(columns) - i%2
			shift[i] = float64(i%2) * values[len(values)-1]
			idx, val = append(idx, columns[:kept]...), append(val, values[:kept]...)
			if i+1 < a.Rows {
				idx, val = append(idx, int32(i+1)), append(val, math.NaN())
			}
			ptr = append(ptr, int32(len(idx)))
		}
		pool, b := newPool(t, 2), randomVector(a.Rows)
		s, err := Analyze(t.Context(), pool, csr.New(a.Rows, a.Rows, ptr, idx, val), Budget{})
		if err != nil {
			t.Fatal(err)
		}
		f := s.NewFactor(pool)
		outcome, err := f.Factorize(t.Context(), val, shift, Pivots{Positive: a.positive})
		if e := backwardError(a.Matrix, nil, solved(f, b), b); err != nil || outcome.Failed > 0 || !(e < accuracy) {
			t.Errorf("order %d: %v, %v, backward error %g", a.Rows, outcome, err, e)
		}
	}
}

func TestPanelsTallerThanATask(t *testing.T) {
	if testing.Short() {
		t.Skip("takes some billion flops")
	}
	a, pool := saddle(3, maxTaskRows+100, 4*maxTaskRows), newPool(t, 2)
	g, _ := newGraph(t.Context(), pool, a.Matrix)
	// Eliminating the variables first fills in all the rows.
	o := &order.Ordering{}
	for j := range int32(a.Rows) {
		o.Perm, o.Parent = append(o.Perm, j), append(o.Parent, max(j+1, 3))
		o.Counts = append(o.Counts, int32(a.Rows)-max(j, 2))
	}
	o.Parent[a.Rows-1] = absent
	s, err := layOut(t.Context(), pool, g, o, len(a.Idx), 0)
	if err != nil {
		t.Fatal(err)
	}
	f, b := s.NewFactor(pool), randomVector(a.Rows)
	a.factorize(t, f)
	if e := backwardError(a.Matrix, nil, solved(f, b), b); !(e < accuracy) {
		t.Errorf("backward error %g", e)
	}
}

func TestAKnownSolution(t *testing.T) {
	nan := math.NaN()
	a := csr.New(3, 3, []int32{0, 3, 6, 8}, []int32{0, 1, 2, 0, 1, 2, 0, 1}, []float64{4, nan, nan, 1, 2, nan, 1, 2})
	eachLayout(t, func(t *testing.T, longest int32) {
		f := analyzeAs(t, nil, a, longest).NewFactor(nil)
		outcome, err := f.Factorize(t.Context(), a.Val, []float64{0, 1, -1}, Pivots{Positive: 2})
		if err != nil || outcome.Failed != 0 {
			t.Fatal(outcome, err)
		}
		for i, v := range solved(f, []float64{9, 13, 2}) {
			if !(math.Abs(v-float64(i+1)) < 1e-14) {
				t.Errorf("x[%d] = %v", i, v)
			}
		}
	})
}

func TestSharesSolveAtOnce(t *testing.T) {
	eachLayout(t, func(t *testing.T, longest int32) {
		a := grid(12, 12, 12)
		f, b := analyzeAs(t, nil, a.Matrix, longest).NewFactor(nil), randomVector(a.Rows)
		shares := []*Factor{f, f.Share(), f.Share().Share()}
		a.factorize(t, f)
		var group sync.WaitGroup
		for _, share := range shares {
			group.Go(func() {
				if e := backwardError(a.Matrix, nil, solved(share, b), b); !(e < accuracy) {
					t.Errorf("backward error %g", e)
				}
			})
		}
		group.Wait()
	})
}

func TestRepeatedCallsAllocateNothing(t *testing.T) {
	eachLayout(t, func(t *testing.T, longest int32) {
		a, pool, ctx := grid(15, 15, 15), newPool(t, 2), t.Context()
		f, x := analyzeAs(t, pool, a.Matrix, longest).NewFactor(pool), randomVector(a.Rows)
		// Enough runs that what the runtime allocates for a sleeping worker rounds down to none.
		if count := testing.AllocsPerRun(20, func() {
			_, _ = f.Factorize(ctx, a.Val, nil, Pivots{Positive: a.positive})
			f.Solve(x)
		}); count != 0 {
			t.Errorf("%v allocations", count)
		}
	})
}

func TestSmallSystemsStartNoGoroutine(t *testing.T) {
	eachLayout(t, func(t *testing.T, longest int32) {
		a, pool, before := dense(100), newPool(t, 8), runtime.NumGoroutine()
		f := analyzeAs(t, pool, a.Matrix, longest).NewFactor(pool)
		a.factorize(t, f)
		f.Solve(randomVector(a.Rows))
		if after := runtime.NumGoroutine(); after > before {
			t.Errorf("%d goroutines started", after-before)
		}
	})
}

func TestThinKernelMatchesItsGenericForm(t *testing.T) {
	a := grid(9, 9, 9)
	f := analyzeAs(t, nil, a.Matrix, everyColumn).NewFactor(nil)
	a.factorize(t, f)
	place := make([]int32, a.Rows)
	for i := range place {
		place[i] = int32(a.Rows - 1 - i)
	}
	for k := range int32(a.Rows) {
		entries := f.thin.rowEntries(k)
		if entries.lo == entries.hi {
			continue
		}
		got, want := randomVector(a.Rows), randomVector(a.Rows)
		got[k], want[k] = f.thin.subtractColumns(got, place, entries), f.thin.subtractColumnsGeneric(want, place, entries)
		if !slices.EqualFunc(got, want, func(x, y float64) bool { return math.Abs(x-y) < accuracy }) {
			t.Fatalf("column %d differs", k)
		}
	}
}

func TestOnlyTinyEntriesAreDropped(t *testing.T) {
	x := []float64{tinyEntry, -tinyEntry / 2, math.NaN(), 5e-324, -tinyEntry, math.Inf(-1), tinyEntry / 2, -1, 1e-200}
	want := []float64{tinyEntry, 0, math.NaN(), 0, -tinyEntry, math.Inf(-1), 0, -1, 0}
	dropTiny(x)
	if slices.Compare(x, want) != 0 {
		t.Errorf("got %v", x)
	}
}

// The entries of L are ratios, so the units of the matrix do not make them tiny.
func TestDecayingFactorsInExtremeUnits(t *testing.T) {
	for _, unit := range []float64{1e-200, 1, 1e200} {
		a := grid(70, 70)
		b, shift := randomVector(a.Rows), make([]float64, a.Rows)
		for k := range a.Val {
			a.Val[k] *= unit
		}
		for i := range shift {
			shift[i] = 1e9 * unit * float64(min(i%50, 1))
		}
		f := analyzeAs(t, nil, a.Matrix, thinColumn).NewFactor(nil)
		_, err := f.Factorize(t.Context(), a.Val, shift, Pivots{Positive: a.positive})
		if e := backwardError(a.Matrix, shift, solved(f, b), b); err != nil || !(e < accuracy) {
			t.Errorf("unit %g: %v, backward error %g", unit, err, e)
		}
	}
}
