// Package replicas lets the sampling of an expectation be saved, resumed and split, without a change
// in its bits. Consecutive replicas form leaves, and leaves a binary tree by index. What is stored is
// the largest whole subtrees of those that are done, so any division merges in the same order.
package replicas

import (
	"context"
	"errors"
	"math/bits"
	"time"
)

// Leaf is the number of replicas in a leaf. It is small enough to spread a few dear replicas, and
// makes merging a small cost.
const Leaf = 4

// ErrUnfit says that saved subtrees are not those of the experiment.
var ErrUnfit = errors.New("the saved replicas do not fit this experiment")

// A Subtree holds the moments of the replicas [First, First+Count).
type Subtree struct {
	First, Count int
	Values       []float64
}

// A Progress is what has been sampled.
type Progress struct {
	Subtrees []Subtree // in order, without gaps
	// NextLook is the number of replicas at which a target error is tested next.
	NextLook int
}

// An Assignment tells the sampling which replicas to run, and keeps its progress.
type Assignment struct {
	// Shard of Shards is the part to run. With more than one, the sampling gives no summary.
	Shard, Shards int
	// Restore gives take what was done earlier, in order.
	Restore func(take func(Progress) error) error
	// Store, unless nil, is called each time Interval has passed, and at the end. It keeps no
	// reference. Its error ends the sampling.
	Store    func(Progress) error
	Interval time.Duration
}

// Span returns the replicas [first, end) of a shard, which are whole leaves.
func Span(replicas, shard, shards int) (first, end int) {
	leaves := uint64(replicas-1)/Leaf + 1
	start := func(shard int) int {
		high, low := bits.Mul64(leaves, uint64(shard))
		leaf, _ := bits.Div64(high, low, uint64(shards))
		return int(min(leaf*Leaf, uint64(replicas)))
	}
	return start(shard), start(shard + 1)
}

type assignmentKey struct{}

// With returns a context under which the sampling uses the assignment.
func With(ctx context.Context, l *Assignment) context.Context {
	return context.WithValue(ctx, assignmentKey{}, l)
}

// From returns the context's assignment, or else one that runs everything and keeps nothing.
func From(ctx context.Context) *Assignment {
	if l, ok := ctx.Value(assignmentKey{}).(*Assignment); ok {
		return l
	}
	return &Assignment{Shards: 1, Restore: func(func(Progress) error) error { return nil }}
}
