package analysis

import (
	"context"
	"fmt"
	"time"

	"github.com/blockqp/blockqp/solve"
)

// A Variant is one way to solve a problem: a method, a seed or a partition, say.
type Variant struct {
	Name    string
	Options solve.Options
}

// A Trace is the solve of one variant, with each of its optimality checks.
type Trace struct {
	Name   string
	Result *solve.Result
	Checks []Check
}

// A Check is the error of one iterate.
type Check struct {
	Iteration int
	Elapsed   time.Duration // since the solve began, set-up included
	solve.Residuals
}

// Compare solves the problem by each variant in turn, so that their times are comparable. Once ctx
// has ended it starts no further one, and returns the traces so far. An error names the variant, and
// wraps that of [solve.Minimize].
func Compare(ctx context.Context, p *solve.Problem, variants []Variant) ([]Trace, error) {
	var traces []Trace
	for _, v := range variants {
		trace, callback := Trace{Name: v.Name}, v.Options.Callback
		v.Options.Trace = true
		v.Options.Callback = func(now solve.Progress) bool {
			trace.Checks = append(trace.Checks, Check{now.Iteration, now.Elapsed, now.Residuals})
			return callback == nil || callback(now)
		}
		var err error
		trace.Result, err = solve.Minimize(ctx, p, v.Options)
		if err != nil {
			return traces, fmt.Errorf("%s: %w", v.Name, err)
		}
		traces = append(traces, trace)
		if ctx.Err() != nil {
			break
		}
	}
	return traces, nil
}
