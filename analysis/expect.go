package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/blockqp/blockqp/internal/state/replicas"
	"github.com/blockqp/blockqp/internal/sys/plural"
	"github.com/blockqp/blockqp/kernels"
	"github.com/blockqp/blockqp/solve"
)

// MaxExactBlocks is the largest number of blocks for an exact mean, whose cost doubles with each.
const MaxExactBlocks = 20

// An Experiment says which mean [Expect] is to find. It sets Replicas or TargetError, or else Exact.
type Experiment struct {
	// Iterations is the number of sweeps of each run.
	Iterations int
	// Replicas is the number of runs, at least 2. With a TargetError it is a limit, and zero is none.
	Replicas int
	// TargetError, if positive, ends the sampling once no standard error exceeds it.
	TargetError float64
	// Exact averages over all orders instead. It needs a problem without terms, bounds and ranged rows.
	Exact bool
}

// An Expectation is the mean of the last iterate over random orders of the blocks.
type Expectation struct {
	// Stopped is zero if the experiment was completed. Otherwise it is TimeLimit or Interrupted, and
	// the rest describes the replicas that were done; or Diverged, if a value overflowed; or
	// IterationLimit, if the replicas ran out before the target error was reached.
	Stopped solve.Status

	// Mean and StdErr have no W. StdErr holds the standard error of each entry, and is empty for an
	// exact mean.
	Mean, StdErr solve.Point
	MaxStdErr    float64
	Replicas     int

	// History has an entry for each sweep. For a problem so large that their mean iterates would
	// take more than 32 MB, it has evenly spaced ones. The last sweep is always among them.
	History []SweepResiduals
	Sweep   *solve.SweepResult
}

// SweepResiduals describes one sweep by the Euclidean norm of the KKT residual, (∇f − Aᵀμ, Ax − b). With
// terms, bounds or ranged rows that is x − prox(x − ∇f + Aᵀμ + Cᵀν), Ax − b and Cx − clip(Cx − ν),
// and likewise for the rows of K.
type SweepResiduals struct {
	Iteration int
	// OfMean is the residual of the mean iterate, and Noise how much of it sampling alone explains.
	OfMean, Noise float64
	// OfRuns is the mean of the single runs' residuals, and Spread their standard deviation. Both are
	// NaN for an exact mean.
	OfRuns, Spread float64
}

// Expect returns the mean iterate of the permuted sweep: RPADMM, or RPBCD if there are no rows.
//
// Replicas run on all threads with one set of factors. Each draws its orders from a stream that
// depends only on the seed and its number, so the result has the same bits for any number of threads.
// If ctx ends before there is anything to report, the error is the context's.
func Expect(ctx context.Context, p *solve.Problem, o solve.Options, e Experiment) (*Expectation, error) {
	if err := e.check(o.Method); err != nil {
		return nil, err
	}
	s, err := newStudy(p, o)
	if err != nil {
		return nil, err
	}
	ctx, end := s.begin(ctx)
	defer end()
	result, err := s.expect(ctx, e)
	return result, publicError(err)
}

func (e *Experiment) check(method solve.Method) error {
	fault := func(field, reason string) error { return &solve.InputError{Field: field, Reason: reason} }
	switch {
	case method == solve.ADMM || method == solve.BCD || method == solve.BCPG:
		return fault("Method", method.String()+" keeps one order, so it has no mean to find; use rpadmm or rpbcd, with linearized steps if you wish")
	case e.Iterations < 1:
		return fault("Iterations", "must be at least 1")
	case !(e.TargetError >= 0) || math.IsInf(e.TargetError, 1):
		return fault("TargetError", "must be finite and not negative")
	case e.Exact && (e.Replicas != 0 || e.TargetError != 0):
		return fault("Exact", "leaves nothing to sample, so it takes neither replicas nor a target error")
	case !e.Exact && e.Replicas < 2 && (e.Replicas != 0 || e.TargetError == 0):
		return fault("Replicas", "must be at least 2, for a standard error")
	}
	return nil
}

func (s *study) expect(ctx context.Context, e Experiment) (result *Expectation, err error) {
	if err := s.divide(ctx); err != nil {
		return nil, err
	}
	find := s.sampleMean
	if e.Exact {
		find, err = s.exactMean, s.checkExact()
		if err != nil {
			return nil, err
		}
	}
	if err := s.plan.Prepare(ctx); err != nil {
		return nil, err
	}
	result, err = find(ctx, e)
	if err != nil {
		return nil, err
	}
	if result.overflowed() {
		result.Stopped = solve.Diverged
	}
	result.Sweep = (*solve.SweepResult)(s.plan.Describe())
	return result, nil
}

func (e *Expectation) overflowed() bool {
	if len(e.History) == 0 { // a shard has no summary
		return false
	}
	sum := e.History[len(e.History)-1].OfMean + e.MaxStdErr
	return math.IsNaN(sum) || math.IsInf(sum, 0)
}

func (s *study) checkExact() error {
	const layers, valueBytes = 2, 8
	blocks, reason := s.plan.Blocks(), ""
	switch {
	case !s.plan.Affine():
		reason = "needs a problem without terms, bounds and ranged rows"
	case blocks > MaxExactBlocks:
		reason = fmt.Sprintf("takes at most %d blocks, and there are %d", MaxExactBlocks, blocks)
	case int64(widestLayer(blocks))*int64(s.size()+s.Data.F.Rows)*layers*valueBytes > s.Settings.Memory():
		reason = fmt.Sprintf("would not fit in memory with %s of this size", plural.Of(blocks, "block"))
	default:
		return nil
	}
	return &solve.InputError{Field: "Exact", Reason: reason + "; sample with replicas instead"}
}

func (s *study) exactMean(ctx context.Context, e Experiment) (*Expectation, error) {
	state, z, result := s.plan.NewReplica(), make([]float64, s.size()), &Expectation{}
	state.Load(s.Start.X, s.Start.Lambda)
	orders, times := newAverager(s.plan.Blocks(), len(state.Primal())), newTimetable(e.Iterations, len(z))
	for k := 1; k <= e.Iterations; k++ {
		if err := orders.average(ctx, state.Primal(), state.Update); err != nil {
			return nil, err
		}
		state.DualStep()
		s.read(z, state)
		s.load(state, z) // against drift
		if k == times.sweep(len(result.History)) {
			result.History = append(result.History, SweepResiduals{Iteration: k, OfMean: state.Residual(), OfRuns: math.NaN(), Spread: math.NaN()})
		}
	}
	result.Mean = s.point(z)
	return result, nil
}

func (s *study) sampleMean(ctx context.Context, e Experiment) (*Expectation, error) {
	sampler := newSampler(s, e, replicas.From(ctx))
	if err := sampler.assignment.Restore(sampler.take); err != nil {
		return nil, err
	}
	if logger := s.Settings.Logger; logger != nil && sampler.total() != nil {
		logger.InfoContext(ctx, fmt.Sprintf("resuming after %s", plural.Of(sampler.sum.count, "replica")))
	}
	err := sampler.run(ctx)
	sampler.store()
	if sampler.storeFault != nil {
		return nil, sampler.storeFault
	}
	total, result := sampler.total(), &Expectation{}
	switch {
	case sampler.assignment.Shards > 1:
		result.Replicas = sampler.sum.count
	case total == nil:
		return nil, err
	default:
		result = s.summarize(total, sampler.times)
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		result.Stopped = solve.TimeLimit
	case err != nil:
		result.Stopped = solve.Interrupted
	case e.TargetError > 0 && result.MaxStdErr > e.TargetError:
		result.Stopped = solve.IterationLimit
	}
	return result, nil
}

func (s *study) summarize(total *moments, times timetable) *Expectation {
	count, state := float64(total.count), s.plan.NewReplica()
	stdErr := make([]float64, s.size())
	for j := range stdErr {
		stdErr[j] = math.Sqrt(total.last.squares[j] / (count - 1) / count)
	}
	result := &Expectation{Mean: s.point(total.last.mean), StdErr: s.errorsOf(stdErr), MaxStdErr: kernels.MaxAbs(stdErr), Replicas: total.count}
	for entry := range times.entries {
		s.load(state, total.iterate(entry))
		ofMean, ofRuns, squares := state.Residual(), total.residuals.mean[entry], total.residuals.squares[entry]
		// Where the residual is affine, its variance is its mean square less the square of its mean.
		variance := max(0, ofRuns*ofRuns+squares/count-ofMean*ofMean)
		result.History = append(result.History, SweepResiduals{Iteration: times.sweep(entry), OfMean: ofMean,
			Noise: math.Sqrt(variance / (count - 1)), OfRuns: ofRuns, Spread: math.Sqrt(squares / (count - 1))})
	}
	return result
}
