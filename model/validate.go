package model

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"github.com/blockqp/blockqp/solve"
)

// A Validation holds the outcome of cross-validation, with an entry for each strength.
type Validation struct {
	// MeanError is the weighted mean error on the held-out samples, which for a [Regression] is the
	// squared one. StandardError is its standard error over the folds. They are glmnet's cvm and cvsd.
	MeanError, StandardError []float64
	// Path holds the fits to all samples.
	Path []*Fit
	// Best is the index of the least MeanError. Simplest is that of the largest strength whose
	// error is within one standard error of it.
	Best, Simplest int
}

// Folds deals samples at random into the given number of folds, whose sizes differ by at most one.
// It returns nil unless both numbers are positive.
func Folds(samples, folds int, seed uint64) []int {
	if samples < 1 || folds < 1 {
		return nil
	}
	labels := rand.New(rand.NewPCG(seed, 0)).Perm(samples)
	for i := range labels {
		labels[i] %= folds
	}
	return labels
}

// CrossValidate holds out each fold in turn, and measures on it the path that the other samples
// give. folds labels each sample with its fold, as [Folds] does. The intercept and the
// standardization are fitted anew for each fold. The folds share the options' threads and run at
// once, so a callback must be safe for that.
func (m Regression) CrossValidate(ctx context.Context, alphas []float64, folds []int, o solve.Options) (*Validation, error) {
	return crossValidate(ctx, m, alphas, folds, o)
}

func crossValidate(ctx context.Context, m penalized, alphas []float64, folds []int, o solve.Options) (*Validation, error) {
	r, err := m.load()
	if err != nil {
		return nil, err
	}
	if err := checkAlphas(alphas); err != nil {
		return nil, err
	}
	parts, err := r.split(folds)
	if err != nil {
		return nil, err
	}
	group, ctx := errgroup.WithContext(ctx)
	if o.Threads == 0 {
		o.Threads = runtime.GOMAXPROCS(0)
	}
	atOnce := max(1, min(o.Threads, len(parts)+1))
	group.SetLimit(atOnce)
	o.Threads /= atOnce

	v := new(Validation)
	group.Go(func() error {
		return r.follow(ctx, r.samples, alphas, o, func(fit *Fit) { v.Path = append(v.Path, fit) })
	})
	for _, part := range parts {
		group.Go(func() error { return r.holdOut(ctx, part, alphas, o) })
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	v.summarize(parts, alphas)
	return v, nil
}

type fold struct {
	label  int
	rows   []int32
	weight float64
	errors []float64 // by strength
}

func (r *regression) split(labels []int) ([]*fold, error) {
	if err := r.rows().check("folds", len(labels)); err != nil {
		return nil, err
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(labels)))
	parts := make([]*fold, len(distinct))
	for k, label := range distinct {
		parts[k] = &fold{label: label}
	}
	for i, label := range labels {
		k, _ := slices.BinarySearch(distinct, label)
		parts[k].rows = append(parts[k].rows, int32(i))
		parts[k].weight += r.weights[i]
	}
	parts = slices.DeleteFunc(parts, func(f *fold) bool { return f.weight == 0 })
	if len(parts) < 2 {
		return nil, faultf("folds", "has fewer than two folds with a sample of positive weight")
	}
	return parts, nil
}

func (r *regression) holdOut(ctx context.Context, part *fold, alphas []float64, o solve.Options) error {
	if err := stopped(ctx); err != nil {
		return err
	}
	training := &samples{r.columns, r.y, slices.Clone(r.weights)}
	place := slices.Repeat([]int32{-1}, len(r.y))
	for at, i := range part.rows {
		training.weights[i], place[i] = 0, int32(at)
	}
	held := r.columns.Select(upTo[int32](r.columns.Rows), place, len(part.rows))
	err := r.follow(ctx, training, alphas, o, func(fit *Fit) {
		sum := 0.0
		for at, prediction := range fit.predict(held) {
			i := part.rows[at]
			sum += r.weights[i] * r.loss.heldOut(r.y[i], prediction)
		}
		part.errors = append(part.errors, sum/part.weight)
	})
	if err != nil {
		return fmt.Errorf("without fold %d: %w", part.label, err)
	}
	return nil
}

func (v *Validation) summarize(parts []*fold, alphas []float64) {
	total := 0.0
	for _, part := range parts {
		total += part.weight
	}
	for k := range alphas {
		mean, variance := 0.0, 0.0
		for _, part := range parts {
			mean += part.weight / total * part.errors[k]
		}
		for _, part := range parts {
			variance += part.weight / total * (part.errors[k] - mean) * (part.errors[k] - mean)
		}
		v.MeanError = append(v.MeanError, mean)
		v.StandardError = append(v.StandardError, math.Sqrt(variance/float64(len(parts)-1)))
	}
	v.Best = floats.MinIdx(v.MeanError)
	v.Simplest = v.Best
	for k, alpha := range alphas {
		if alpha > alphas[v.Simplest] && v.MeanError[k] <= v.MeanError[v.Best]+v.StandardError[v.Best] {
			v.Simplest = k
		}
	}
}
