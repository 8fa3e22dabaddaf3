// Command harness is the Go side of bench/compare. Each task prints its answer as JSON.
//
//	harness [flags] list                the instances and their tolerances
//	harness [flags] write NAME PATH     write an instance, the "sequence", the "matrix" or the "plan"
//	harness [flags] cold DIR OUT        time Minimize on a step of a sequence, and write the results
//	harness [flags] warm DIR OUT        the same for Update plus Solve
//	harness [flags] read FILE           time reading a MatrixMarket file into compressed rows
//	harness [flags] load FILE           time reading a problem file
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/blockqp/blockqp/bench/internal/instance"
	"github.com/blockqp/blockqp/format"
	"github.com/blockqp/blockqp/solve"
)

var (
	scale  = flag.Float64("scale", 1, "the factor on the size of what is written")
	seed   = flag.Uint64("seed", 1, "the seed of what is written")
	rounds = flag.Int("rounds", 1, "the timings to take the least of")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := dispatch(flag.Args()); err != nil {
		log.Fatal(err)
	}
}

func dispatch(args []string) error {
	switch task := flag.Arg(0); {
	case task == "list" && len(args) == 1:
		return json.NewEncoder(os.Stdout).Encode(instance.Kinds)
	case task == "write" && len(args) == 3:
		return write(args[1], args[2])
	case task == "cold" && len(args) == 3:
		return timeSteps(replayCold, args[1], args[2])
	case task == "warm" && len(args) == 3:
		return timeSteps(replayWarm, args[1], args[2])
	case task == "read" && len(args) == 2:
		return printLeast(func() (time.Duration, error) {
			start := time.Now()
			_, err := instance.ReadMatrix(args[1])
			return time.Since(start), err
		})
	case task == "load" && len(args) == 2:
		return printLeast(func() (time.Duration, error) {
			start := time.Now()
			_, err := format.ReadProblem(args[1])
			return time.Since(start), err
		})
	}
	return errors.New("usage: harness [flags] list | write NAME PATH | cold DIR OUT | warm DIR OUT | read FILE | load FILE")
}

func write(name, path string) error {
	if err := instance.CheckScale(*scale); err != nil {
		return err
	}
	switch name {
	case "matrix":
		return instance.WriteMatrix(path, instance.Matrix(*seed, *scale))
	case "plan":
		return format.WriteProblem(path, instance.Plan(*seed, *scale))
	case "sequence":
		for k, p := range instance.Sequence(*seed) {
			if err := format.WriteProblem(filepath.Join(path, fmt.Sprintf("step%02d", k)), p); err != nil {
				return err
			}
		}
		return nil
	}
	kind, err := instance.Named(name)
	if err != nil {
		return err
	}
	return format.WriteProblem(path, kind.Generate(*seed, *scale))
}

// A replay solves all steps, and returns the time of all but the first.
type replay func(steps []*solve.Problem, results []*solve.Result) (time.Duration, error)

func replayCold(steps []*solve.Problem, results []*solve.Result) (_ time.Duration, err error) {
	var start time.Time
	for k := 0; err == nil && k < len(steps); k++ {
		if k == 1 {
			start = time.Now()
		}
		results[k], err = solve.Minimize(context.Background(), steps[k], instance.SequenceOptions())
	}
	return time.Since(start), err
}

func replayWarm(steps []*solve.Problem, results []*solve.Result) (time.Duration, error) {
	ctx, changes := context.Background(), instance.Changes(steps)
	s, err := solve.New(steps[0], instance.SequenceOptions())
	if err == nil {
		results[0], err = s.Solve(ctx)
	}
	start := time.Now()
	for k := 0; err == nil && k < len(changes); k++ {
		err = s.Update(changes[k])
		if err == nil {
			results[k+1], err = s.Solve(ctx)
		}
	}
	return time.Since(start), err
}

// timeSteps prints the mean time of a step.
func timeSteps(solveAll replay, dir, out string) error {
	const leastRound = 20 * time.Millisecond // long enough to pay for collecting its own garbage
	names, steps, err := instance.ReadSequence(dir)
	if err != nil {
		return err
	}
	results := make([]*solve.Result, len(steps))
	err = printLeast(func() (total time.Duration, err error) {
		count := 0
		for ; err == nil && total < leastRound; count += len(steps) - 1 {
			var took time.Duration
			took, err = solveAll(steps, results)
			total += took
		}
		return total / time.Duration(count), err
	})
	for k := 0; err == nil && k < len(results); k++ {
		err = format.WriteResult(filepath.Join(out, names[k]), format.Report{Result: results[k]})
	}
	return err
}

// printLeast prints the seconds of the fastest round.
func printLeast(round func() (time.Duration, error)) error {
	least := time.Duration(math.MaxInt64)
	for range max(1, *rounds) {
		runtime.GC()
		took, err := round()
		if err != nil {
			return err
		}
		least = min(least, took)
	}
	_, err := fmt.Println(least.Seconds())
	return err
}
