package session

import (
	"context"
	"errors"

	"github.com/spf13/pflag"

	"github.com/blockqp/blockqp/analysis"
	"github.com/blockqp/blockqp/internal/schema/optionflags"
	"github.com/blockqp/blockqp/internal/schema/studyjson"
	"github.com/blockqp/blockqp/solve"
)

// Expect finds the mean iterate of the permuted sweep.
func Expect(problem, options Data, monitor Monitor) (Reply, error) {
	var experiment analysis.Experiment
	flags := newFlags()
	optionflags.RegisterExperiment(flags, &experiment)
	return study(problem, options, flags, monitor, func(ctx context.Context, p *solve.Problem, o solve.Options) (Reply, error) {
		mean, err := analysis.Expect(ctx, p, o, experiment)
		if err != nil {
			return stoppedReply(err)
		}
		summary := studyjson.OfExpectation(experiment, mean)
		r, err := replyOf(summary.Status, summary)
		for _, vector := range studyjson.Vectors(mean) {
			r.addVector(vector.Name, vector.Values)
		}
		r.addPartition(mean.Sweep)
		return r, err
	})
}

// Analyze finds the rates of the sweep.
func Analyze(problem, options Data, monitor Monitor) (Reply, error) {
	return study(problem, options, newFlags(), monitor, func(ctx context.Context, p *solve.Problem, o solve.Options) (Reply, error) {
		report, err := analysis.Analyze(ctx, p, o)
		if err != nil {
			return stoppedReply(err)
		}
		return replyOf(Done.Status, studyjson.OfAnalysis(report))
	})
}

func study(problem, options Data, flags *pflag.FlagSet, monitor Monitor,
	work func(context.Context, *solve.Problem, solve.Options) (Reply, error)) (Reply, error) {
	var r relay
	o, err := decodeSettings(options, flags, &r)
	if err != nil {
		return Reply{}, err
	}
	if o.MaxIterations != 0 {
		return Reply{}, errors.New("max_iter: is not an option of expect or analyze")
	}
	p, err := decodeProblem(problem, o.triangle)
	if err != nil {
		return Reply{}, err
	}
	return r.beside(monitor, func(ctx context.Context) (Reply, error) { return work(ctx, p, o.Options) })
}

// stoppedReply turns the end of a context into a reply that has only a status.
func stoppedReply(err error) (Reply, error) {
	r := Done
	switch {
	case errors.Is(err, context.Canceled):
		r.Status = solve.Interrupted.String()
	case errors.Is(err, context.DeadlineExceeded):
		r.Status = solve.TimeLimit.String()
	default:
		return r, err
	}
	return r, nil
}
