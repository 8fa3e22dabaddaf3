package par

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

func TestRunGivesEachTaskOnceToAWorkerOfItsOwn(t *testing.T) {
	for _, threads := range []int{1, 2, 7, 64} {
		p := New(threads)
		busy := make([]atomic.Bool, threads)
		for count := range 200 {
			calls := make([]int, count)
			p.Run(count, func(i, worker int) {
				if busy[worker].Swap(true) {
					t.Errorf("worker %d runs two tasks at once", worker)
				}
				calls[i]++
				busy[worker].Store(false)
			})
			for i, n := range calls {
				if n != 1 {
					t.Fatalf("%d threads: task %d of %d ran %d times", threads, i, count, n)
				}
			}
			if count%50 == 0 {
				p.Stop()
			}
		}
		p.Stop()
	}
}

func TestReduceHasTheSameBitsOnAnyPool(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	v := make([]float64, 20*Chunk+17)
	for i := range v {
		v[i] = random.NormFloat64() * math.Exp(10*random.Float64())
	}
	body := func(lo, hi int) (tally Tally) {
		for _, x := range v[lo:hi] {
			tally.Sum[1] += x
			tally.Max[2] = max(tally.Max[2], x)
		}
		return tally
	}
	want := (*Pool)(nil).Reduce(len(v), body)
	if whole := body(0, len(v)); whole.Max != want.Max || math.Abs(whole.Sum[1]-want.Sum[1]) > 1e-6 {
		t.Fatalf("in chunks %v, but whole %v", want, whole)
	}
	for _, threads := range []int{1, 3, 64} {
		p := New(threads)
		if got := p.Reduce(len(v), body); got != want {
			t.Errorf("%d threads give %v, want %v", threads, got, want)
		}
		// The runtime allocates when a worker first sleeps, which load can put off until now. That
		// is a few times per worker, and so rounds down to none per pass.
		if allocations := testing.AllocsPerRun(50+10*threads, func() { p.Reduce(len(v), body) }); allocations > 0 {
			t.Errorf("%d threads: a pass allocates %v times", threads, allocations)
		}
		p.Stop()
	}
}

func TestPanicReachesTheCallerAndStopLeavesNoGoroutine(t *testing.T) {
	before, p := runtime.NumGoroutine(), New(8)
	defer func() {
		if got, ok := recover().(*Panic); !ok || got.Value != "fault" || !strings.Contains(got.Error(), "par.faultyTask") {
			t.Errorf("recovered %v", got)
		}
		p.Stop()
		// A goroutine is counted for a moment after its last statement, and longer on a busy machine.
		for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
			if runtime.NumGoroutine() <= before {
				return
			}
		}
		t.Errorf("%d goroutines remain", runtime.NumGoroutine()-before)
	}()
	p.Run(100, faultyTask)
}

func faultyTask(i, _ int) {
	if i == 60 {
		panic("fault")
	}
}

func TestOversubscribedPoolDoesNotSpin(t *testing.T) {
	if p := New(runtime.NumCPU() + 1); p.spin != 0 {
		t.Errorf("it polls for %v", p.spin)
	}
}

func TestMeterDealsTasksToItsCores(t *testing.T) {
	if !Metering {
		t.Skip("needs -tags meter")
	}
	for _, cores := range []int{1, 4} {
		m, p, sum := &Meter{Cores: cores}, New(1), 0.0
		p.Attach(WithMeter(context.Background(), m))
		m.Time(func() {
			p.Run(64, func(int, int) {
				for i := range 10_000 {
					sum += math.Sqrt(float64(i))
				}
			})
		})
		if m.Parallel > m.Total || m.Makespan > m.Parallel || m.Makespan*time.Duration(cores) < m.Parallel || cores == 1 && m.Makespan != m.Parallel {
			t.Errorf("%v of tasks take %v on %d cores", m.Parallel, m.Makespan, cores)
		}
	}
}

func TestMeterChargesBarriersAndWaking(t *testing.T) {
	if !Metering {
		t.Skip("needs -tags meter")
	}
	m, p := &Meter{Cores: 64, Delays: Delays{Barrier: time.Hour, Wake: time.Minute}}, New(1)
	p.Attach(WithMeter(context.Background(), m))
	m.Time(func() {
		for _, count := range []int{2, 1, 100} {
			p.Run(count, func(int, int) {})
		}
	})
	// The caller is done with the tasks long before another core is awake.
	if want := 2*6*time.Hour + m.Parallel; m.Barriers != 2 || m.Makespan != want || m.ByCaller["par."+t.Name()+".func1"] != want {
		t.Errorf("%d barriers take %v, not %v: %v", m.Barriers, m.Makespan, want, m.ByCaller)
	}
}

func TestDelaysAreMeasured(t *testing.T) {
	if !Metering {
		t.Skip("needs -tags meter")
	}
	if d, _ := MeasureDelays(); d.Barrier <= 0 || d.Wake <= 0 {
		t.Errorf("%+v", d)
	}
}

func TestSpreadRunsEachTaskOnce(t *testing.T) {
	for _, threads := range []int{1, 2, 3, 2 * maxSegments} {
		p := New(threads)
		for _, count := range []int{0, 1, threads + 1, 1000, 5} {
			runs := make([]atomic.Int32, count)
			p.Spread(count, func(i, _ int) { runs[i].Add(1) })
			for i := range runs {
				if got := runs[i].Load(); got != 1 {
					t.Fatalf("on %d threads, task %d of %d ran %d times", threads, i, count, got)
				}
			}
		}
		p.Stop()
	}
}
