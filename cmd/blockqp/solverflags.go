package main

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/blockqp/blockqp/format"
	"github.com/blockqp/blockqp/internal/files/textio"
	"github.com/blockqp/blockqp/internal/sys/memory"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

const (
	// defaultTolerance is that of the library, spelled out so that either flag can be given alone.
	defaultTolerance = 1e-6
	// maxThreads is far above any machine, and keeps a slip of the finger from exhausting one.
	maxThreads = 4096
)

// solverFlags are the flags behind solve.Options. A command registers the groups that it takes.
type solverFlags struct {
	solve.Options
	start, partition, proximal string
	verbose                    bool
}

// register adds every group.
func (f *solverFlags) register(command *cobra.Command) {
	f.registerTolerance(command)
	f.registerLimits(command)
	f.registerMethod(command)
	f.registerIteration(command)
	f.registerResources(command)
}

func (f *solverFlags) registerTolerance(command *cobra.Command) {
	f.Tolerance = &solve.Tolerance{Abs: defaultTolerance, AtUnitSize: true}
	command.Flags().Func("eps-abs", "the absolute tolerance `EPS` of the optimality test, in the problem's units (default 1e-06, also at unit size)", func(text string) (err error) {
		f.Tolerance.AtUnitSize = false
		f.Tolerance.Abs, err = strconv.ParseFloat(text, 64)
		return err
	})
	command.Flags().Float64Var(&f.Tolerance.Rel, "eps-rel", defaultTolerance, "the relative tolerance `EPS` of the optimality test")
}

func (f *solverFlags) registerLimits(command *cobra.Command) {
	command.Flags().IntVar(&f.MaxIterations, "max-iter", 0, "stop after `N` iterations (default: no limit)")
	command.Flags().Func("time-limit", "stop after this `TIME`, such as 10s or 2h, set-up included (default: no limit)", func(text string) (err error) {
		f.TimeLimit, err = parseTime(text)
		return err
	})
}

func (f *solverFlags) registerMethod(command *cobra.Command) {
	command.Flags().Func("method", "the method's `NAME`: auto (default), split, interior, newton, coordinate,\nor a sweep over blocks: admm, rpadmm, bcd, rpbcd, bcpg",
		func(text string) error { return f.Method.UnmarshalText([]byte(text)) })
	command.Flags().BoolVar(&f.Vertex, "vertex", false, "return a corner of a linear program's solutions")
	command.Flags().BoolVar(&f.Sweep.Plain, "plain", false, "run a sweep exactly as published: no scaling, acceleration or polishing")
}

// registerIteration adds the flags that define a sweep.
func (f *solverFlags) registerIteration(command *cobra.Command) {
	flags := command.Flags()
	flags.Func("inner", "the inner solve's `NAME`: auto (default), cholesky, cg or linearized",
		func(text string) error { return f.Inner.UnmarshalText([]byte(text)) })
	flags.IntVar(&f.Sweep.BlockCount, "blocks", 0, "find `N` blocks of variables by graph partitioning")
	flags.BoolVar(&f.Sweep.Contiguous, "contiguous", false, "make those blocks runs of consecutive variables")
	flags.StringVar(&f.partition, "partition", "", "read a block label for each variable from this MatrixMarket `FILE`")
	flags.Float64Var(&f.Beta, "beta", 0, "the `PENALTY` of the augmented Lagrangian (default: the method's choice)")
	flags.Float64Var(&f.Gamma, "gamma", 0, "the dual `STEP`, between 0 and 1.618 (default: the method's choice)")
	flags.StringVar(&f.proximal, "prox", "", "the proximal terms, as `T|FILE`: T times the identity, or a block-diagonal matrix")
	flags.Func("curvature", "the curvatures `R,...` of linearized steps: one for each block, or one for all", f.addCurvatures)
	flags.StringVar(&f.start, "start", "", "start from the vectors of the result in `DIR` (default: zero)")
	flags.Uint64Var(&f.Seed, "seed", 0, "the seed `N` of the random orders (default: a fixed one)")
	command.MarkFlagsMutuallyExclusive("blocks", "partition")
}

func (f *solverFlags) registerResources(command *cobra.Command) {
	command.Flags().IntVar(&f.Threads, "threads", 0, "use `N` cores, with the same result for any N (default: all)")
	command.Flags().Func("max-memory", "bound a factorization to this `SIZE`, such as 8G (default: half of the memory)", func(text string) (err error) {
		f.MaxMemory, err = memory.Parse(text)
		return err
	})
	command.Flags().BoolVarP(&f.verbose, "verbose", "v", false, "say which method is chosen, and why")
}

func (f *solverFlags) addCurvatures(list string) error {
	for field := range strings.SplitSeq(list, ",") {
		value, err := textio.ParseFloat([]byte(strings.TrimSpace(field)))
		if err != nil {
			return err
		}
		f.Sweep.Curvature = append(f.Sweep.Curvature, value)
	}
	return nil
}

// options returns the options that the flags give, reading the files that they name.
func (f *solverFlags) options(command *cobra.Command) (o solve.Options, err error) {
	if err := f.check(command); err != nil {
		return o, err
	}
	o = f.Options
	if f.verbose {
		o.Logger = slog.New(slog.NewTextHandler(command.ErrOrStderr(), &slog.HandlerOptions{ReplaceAttr: dropTimeAndLevel}))
	}
	if f.start != "" {
		point, _, err := format.ReadResult(f.start)
		if err != nil {
			return o, err
		}
		if isAbsent(point) {
			return o, fmt.Errorf("%s: there is no point to start from: expected x.mtx, mu.mtx, nu.mtx or w.mtx", f.start)
		}
		o.Start = &point
	}
	if f.partition != "" {
		o.Sweep.Partition, err = textio.ReadFile(f.partition, readLabels)
		if err != nil {
			return o, err
		}
	}
	if multiple, notNumber := strconv.ParseFloat(f.proximal, 64); notNumber == nil {
		o.Sweep.Proximal = multiple
	} else if f.proximal != "" {
		o.Sweep.ProximalMatrix, err = textio.ReadFile(f.proximal, sparse.ReadMatrix)
	}
	return o, err
}

func isAbsent(z solve.Point) bool {
	return z.X == nil && z.Mu == nil && z.Nu == nil && z.W == nil && z.V == nil
}

// check refuses the values that the library would take for "not set", and those that reading needs.
func (f *solverFlags) check(command *cobra.Command) error {
	for _, name := range []string{"beta", "gamma", "blocks", "max-iter"} {
		if flag := command.Flags().Lookup(name); flag != nil && flag.Changed && flag.Value.String() == "0" {
			return usagef("--%s must be positive", name)
		}
	}
	if f.Threads < 0 || f.Threads > maxThreads {
		return usagef("--threads must be from 1 to %d", maxThreads)
	}
	return nil
}

func dropTimeAndLevel(_ []string, attr slog.Attr) slog.Attr {
	if attr.Key == slog.TimeKey || attr.Key == slog.LevelKey {
		return slog.Attr{}
	}
	return attr
}

func readLabels(text io.Reader) ([]int, error) {
	values, err := sparse.ReadVector(text)
	labels := make([]int, len(values))
	for k, value := range values {
		if value != math.Trunc(value) || math.Abs(value) > math.MaxInt32 {
			return nil, fmt.Errorf("entry %d is %g, and a block label is a whole number", k+1, value)
		}
		labels[k] = int(value)
	}
	return labels, err
}

// flagOfField names the flag behind each field of solve.Options.
var flagOfField = map[string]string{
	"Method": "--method", "Inner": "--inner", "MaxIterations": "--max-iter", "TimeLimit": "--time-limit",
	"Tolerance.Abs": "--eps-abs", "Tolerance.Rel": "--eps-rel", "Threads": "--threads", "Beta": "--beta", "Gamma": "--gamma", "Sweep": "--method",
	"Sweep.Plain": "--plain", "Sweep.BlockCount": "--blocks", "Sweep.Contiguous": "--contiguous",
	"Sweep.Proximal": "--prox", "Sweep.Curvature": "--curvature",
}

// explain restates the library's complaint about a field in terms of the user's flags and files.
func (f *solverFlags) explain(err error, problem loadedProblem) error {
	fault, ok := errors.AsType[*solve.InputError](err)
	if !ok {
		return err
	}
	switch field := fault.Field; {
	case flagOfField[field] != "":
		return usagef("%s: %s", flagOfField[field], fault.Reason)
	case field == "MaxMemory":
		return fmt.Errorf("--max-memory: %s", fault.Reason)
	case field == "Sweep.Partition":
		return fmt.Errorf("--partition %s: %s", f.partition, fault.Reason)
	case field == "Sweep.ProximalMatrix":
		return fmt.Errorf("--prox %s: %s", f.proximal, fault.Reason)
	case strings.HasPrefix(field, "Start."):
		return fmt.Errorf("%s: %s", vectorFile(f.start, "", field), fault.Reason)
	}
	return problem.Explain(err)
}

// explainOptions is explain for an error that no one problem caused.
func (f *solverFlags) explainOptions(err error) error {
	return f.explain(err, loadedProblem{Input: &format.Input{}})
}

// vectorFile returns the file of a result folder that a field such as "Start.Mu" came from.
func vectorFile(dir, prefix, field string) string {
	return filepath.Join(dir, prefix+strings.ToLower(field[strings.LastIndex(field, ".")+1:])+".mtx")
}
