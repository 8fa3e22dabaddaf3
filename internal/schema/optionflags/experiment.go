package optionflags

import (
	"fmt"

	"github.com/spf13/pflag"

	"github.com/blockqp/blockqp/analysis"
)

// RegisterExperiment adds the flags that say which mean iterate to find.
func RegisterExperiment(flags *pflag.FlagSet, e *analysis.Experiment) {
	flags.IntVar(&e.Iterations, "iterations", 0, "the number `K` of sweeps in each run")
	flags.IntVar(&e.Replicas, "replicas", 0, "average `N` runs, or at most N with --target-error")
	flags.Float64Var(&e.TargetError, "target-error", 0, "stop once no standard error exceeds `EPS`")
	flags.BoolVar(&e.Exact, "exact", false, fmt.Sprintf("average over all orders, for up to %d blocks", analysis.MaxExactBlocks))
}

// OfExperiment names the flag behind each field of analysis.Experiment.
var OfExperiment = map[string]string{"Iterations": "--iterations", "Replicas": "--replicas", "TargetError": "--target-error", "Exact": "--exact"}
