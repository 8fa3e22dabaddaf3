package bench

// How a solve scales with cores.

import (
	"bufio"
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/solve"
)

// BenchmarkSerialShare solves on one thread and times each task that could run beside others. All
// other time, set-up included, is serial. The speed-up is what dealing those tasks to 64 cores
// would give, with each barrier and each waking of a core at its measured cost. Memory bandwidth
// is free, so it is an upper bound. With -v, it lists the calls that would take longest.
func BenchmarkSerialShare(b *testing.B) {
	if !par.Metering {
		b.Skip("needs -tags meter")
	}
	delays := delaysToCharge(b)
	fmt.Printf("between two cores: %+v\n", delays)
	var speedUps []float64
	forEachJob(b, func(b *testing.B, j job) {
		meter := par.Meter{Cores: 64, Delays: delays}
		j.options.Threads = 1
		var alone par.Meter // of a plain solve, since work is cut finer for many cores
		for b.Loop() {
			runtime.GC()
			alone.Time(func() { j.run(b.Context(), b) })
			runtime.GC()
			meter.Time(func() { j.run(par.WithMeter(b.Context(), &meter), b) })
		}
		speedUp := meter.SpeedUp() * min(1, ratio(alone.Total, meter.Total))
		speedUps = append(speedUps, speedUp)
		report(b, map[string]float64{
			"%-serial":      100 * ratio(meter.Serial(), meter.Total),
			"barriers":      float64(meter.Barriers) / float64(b.N),
			"x-on-64-cores": speedUp,
		})
		if testing.Verbose() {
			logLongestCalls(b, &meter)
		}
	})
	if len(speedUps) > 0 {
		fmt.Printf("geometric mean of %d solved: %.3g x-on-64-cores\n", len(speedUps), stat.GeometricMean(speedUps, nil))
	}
}

var (
	barrier = flag.Duration("barrier", 0, "charge this `delay` for a barrier between two cores, not the measured one")
	wake    = flag.Duration("wake", 0, "charge this `delay` for waking a core, not the measured one")
)

func delaysToCharge(b *testing.B) par.Delays {
	d, concurrent := par.MeasureDelays()
	if !concurrent && (*barrier == 0 || *wake == 0) {
		b.Fatal("found no two free cores to time a barrier on: give the delays, such as -barrier 0.8us -wake 100us")
	}
	d.Barrier, d.Wake = cmp.Or(*barrier, d.Barrier), cmp.Or(*wake, d.Wake)
	return d
}

func logLongestCalls(b *testing.B, m *par.Meter) {
	const listed = 12
	b.Logf("%v on one core; on %d, %v serial and %v in calls:", m.Total, m.Cores, m.Serial(), m.Makespan)
	callers := slices.SortedFunc(maps.Keys(m.ByCaller), func(x, y string) int { return cmp.Compare(m.ByCaller[y], m.ByCaller[x]) })
	for _, name := range callers[:min(listed, len(callers))] {
		b.Logf("%12v %s", m.ByCaller[name].Round(time.Microsecond), name)
	}
}

// BenchmarkTwoThreads compares two threads with one, and with two processes that each solve a copy
// on one thread at the same time. Those share nothing but the hardware, and so show what it allows.
func BenchmarkTwoThreads(b *testing.B) {
	skipForUserProblems(b)
	for _, name := range []string{"poisson3d", "flow"} {
		b.Run(name, func(b *testing.B) {
			j := threadsJob(name)
			var one, two, pair time.Duration
			for b.Loop() {
				one += j.runOn(b.Context(), b, 1)
				two += j.runOn(b.Context(), b, 2)
				pair += raceRivals(b, name)
			}
			report(b, map[string]float64{
				"x-one-thread":       ratio(one, two),
				"%-of-two-processes": 100 * ratio(pair, 2*two),
			})
		})
	}
}

// threadsJob factors poisson3d, and keeps flow on the factor-free path.
func threadsJob(name string) job {
	if name == "flow" {
		return generated(name, 1).factorFree()
	}
	return generated(name, 1).factored()
}

// rivalVariable names the instance that this binary should solve as one of two processes.
const rivalVariable = "BLOCKQP_BENCH_RIVAL"

// serveAsRival prints a line when it is ready, solves once its input ends, and prints the time.
func serveAsRival(name string) (exitStatus int) {
	j := threadsJob(name)
	j.options.Threads = 1
	fmt.Println("ready")
	io.Copy(io.Discard, os.Stdin)
	start := time.Now()
	if err := unsolved(solve.Minimize(context.Background(), j.problem, j.options)); err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	fmt.Println(time.Since(start).Nanoseconds())
	return 0
}

// raceRivals starts the solves of two processes together, and returns their mean time.
func raceRivals(b *testing.B, name string) time.Duration {
	self, err := os.Executable()
	check(b, err)
	var rivals [2]struct {
		*exec.Cmd
		gate   io.Closer
		output *bufio.Reader
	}
	for i := range rivals {
		r := &rivals[i]
		r.Cmd = exec.CommandContext(b.Context(), self, os.Args[1:]...)
		r.Env, r.Stderr = append(os.Environ(), rivalVariable+"="+name), os.Stderr
		r.gate, err = r.StdinPipe()
		check(b, err)
		output, err := r.StdoutPipe()
		check(b, err)
		check(b, r.Start())
		r.output = bufio.NewReader(output)
		_, err = r.output.ReadString('\n')
		check(b, err)
	}
	for _, r := range rivals {
		check(b, r.gate.Close())
	}
	var total time.Duration
	for _, r := range rivals {
		var took time.Duration
		_, err := fmt.Fscan(r.output, &took)
		check(b, r.Wait())
		check(b, err)
		total += took
	}
	return total / time.Duration(len(rivals))
}
