package bench

// How a solve scales with cores.

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/solve"
)

// BenchmarkSerialShare solves on one thread and times each task that could run beside others. All
// other time, set-up included, is serial. The speed-up is what dealing those tasks to 64 cores
// would give, were memory bandwidth and waking a core free: an upper bound.
func BenchmarkSerialShare(b *testing.B) {
	if !par.Metering {
		b.Skip("needs -tags meter")
	}
	forEachJob(b, func(b *testing.B, j job) {
		meter := par.Meter{Cores: 64}
		var total time.Duration
		for b.Loop() {
			total += j.runOn(par.WithMeter(b.Context(), &meter), b, 1)
		}
		serial := total - meter.Parallel
		report(b, map[string]float64{
			"%-serial":      100 * ratio(serial, total),
			"x-on-64-cores": ratio(total, serial+meter.Makespan),
		})
	})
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
