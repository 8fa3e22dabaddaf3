package analysis

// This file runs the replicas. Consecutive ones form leaves, and leaves a binary tree by index. A task
// is a whole subtree, and tasks join the tree in order, so the threads cannot change a sum.

import (
	"context"
	"math"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/blockqp/blockqp/internal/engine/sweep"
	"github.com/blockqp/blockqp/internal/state/replicas"
	"github.com/blockqp/blockqp/kernels"
)

const (
	leafReplicas = replicas.Leaf
	// taskWork is the least work of a task, in matrix entries: about a millisecond.
	taskWork = 1 << 18
	// trustedReplicas is the least number whose standard errors may end the sampling.
	trustedReplicas = 32
	// lookGrowth is the ratio between the numbers of replicas at which the target error is tested.
	lookGrowth = 1.05
)

// A sampler hands out the tasks of one experiment, and gathers their results.
type sampler struct {
	*study
	Experiment
	times        timetable
	taskReplicas int
	assignment   *replicas.Assignment
	end          int // of the replicas to run

	mutex      sync.Mutex
	turn       sync.Cond // signals a change of joined or finished
	claimed    int       // the end of the replicas handed out
	joined     int       // and of those in the tree
	nextLook   int
	finished   bool
	tree       tree
	sum        *moments
	nextStore  time.Time
	storeFault error
}

func newSampler(s *study, e Experiment, assignment *replicas.Assignment) *sampler {
	sa := &sampler{study: s, Experiment: e, assignment: assignment, times: newTimetable(e.Iterations, s.size()), taskReplicas: leafReplicas, nextLook: trustedReplicas}
	if e.Replicas == 0 {
		sa.Replicas = math.MaxInt / 2
	}
	for float64(sa.taskReplicas)*float64(e.Iterations)*float64(s.plan.Entries()) < taskWork {
		sa.taskReplicas *= 2
	}
	sa.joined, sa.end = replicas.Span(sa.Replicas, assignment.Shard, assignment.Shards)
	sa.turn.L, sa.sum = &sa.mutex, sa.newMoments()
	return sa
}

func (sa *sampler) newMoments() *moments { return newMoments(sa.size(), sa.times.entries) }

// run samples until the experiment is complete. Its only error is the context's.
func (sa *sampler) run(ctx context.Context) error {
	sa.finished = sa.joined == sa.end || sa.onTarget()
	if sa.finished {
		return nil
	}
	sa.claimed, sa.nextStore = sa.joined, time.Now().Add(sa.assignment.Interval)
	var group errgroup.Group
	for range min(sa.Data.Pool.Threads(), (sa.end-sa.joined-1)/sa.taskReplicas+1) {
		w := &worker{sampler: sa, state: sa.plan.NewReplica()}
		group.Go(func() error { return w.work(ctx) })
	}
	return group.Wait()
}

// claim returns the replicas of the next task: the largest whole subtree that starts there and
// is no more than a task's worth, or a last leaf that is short.
func (sa *sampler) claim() (first, end int) {
	sa.mutex.Lock()
	defer sa.mutex.Unlock()
	first, size := sa.claimed, sa.taskReplicas
	for size > leafReplicas && (first%size != 0 || first+size > sa.end) {
		size /= 2
	}
	sa.claimed = min(first+size, sa.end)
	return first, sa.claimed
}

// join adds the task that starts at the given replica to the tree, once those before it are in. A nil
// task ends the sampling there. It reports whether to go on.
func (sa *sampler) join(first int, task *moments) bool {
	sa.mutex.Lock()
	defer sa.mutex.Unlock()
	for sa.joined != first && !sa.finished {
		sa.turn.Wait()
	}
	defer sa.turn.Broadcast()
	sa.finished = sa.finished || task == nil
	if sa.finished {
		return false
	}
	sa.joined += task.count
	sa.tree.push(task)
	sa.finished = sa.joined == sa.end || sa.onTarget()
	if !sa.finished {
		sa.storeIfDue()
		sa.finished = sa.storeFault != nil
	}
	return !sa.finished
}

// onTarget reports whether more replicas are needless, or of no use after an overflow.
func (sa *sampler) onTarget() bool {
	if sa.TargetError == 0 || sa.joined < sa.nextLook {
		return false
	}
	count := float64(sa.joined)
	worst := math.Sqrt(kernels.MaxAbs(sa.total().last.squares) / (count - 1) / count)
	if worst <= sa.TargetError || math.IsNaN(worst) || math.IsInf(worst, 1) {
		return true
	}
	sa.nextLook = int(lookGrowth * count)
	return false
}

// total returns the moments of all replicas so far, or nil if there are none.
func (sa *sampler) total() *moments {
	sa.tree.sum(sa.sum)
	if sa.sum.count == 0 {
		return nil
	}
	return sa.sum
}

// A worker runs replicas on one goroutine, and allocates nothing for them.
type worker struct {
	*sampler
	state   *sweep.State
	z       []float64
	leaf    *moments
	subtree tree
}

func (w *worker) work(ctx context.Context) error {
	w.z, w.leaf = make([]float64, w.size()), w.newMoments()
	for {
		first, end := w.claim()
		if first == end {
			return nil
		}
		if !w.runTask(ctx, first, end) {
			w.join(first, nil)
			return ctx.Err()
		}
		if !w.join(first, w.leaf) {
			return nil
		}
	}
}

// runTask leaves the moments of the replicas [first, end) in leaf, unless ctx ends first.
func (w *worker) runTask(ctx context.Context, first, end int) bool {
	w.subtree.reset()
	for lo := first; lo < end; lo += leafReplicas {
		w.leaf.reset(lo)
		for replica := lo; replica < min(lo+leafReplicas, end); replica++ {
			if !w.runReplica(ctx, replica) {
				return false
			}
		}
		if end-first <= leafReplicas {
			return true
		}
		w.subtree.push(w.leaf)
	}
	w.subtree.sum(w.leaf)
	return true
}

func (w *worker) runReplica(ctx context.Context, replica int) bool {
	w.state.Load(w.Start.X, w.Start.Lambda)
	w.state.Seed(w.Settings.Seed, uint64(replica))
	w.leaf.count++
	for k, entry := 1, 0; k <= w.Iterations; k++ {
		if !w.state.Sweep(ctx, true) || ctx.Err() != nil {
			return false
		}
		if k == w.times.sweep(entry) {
			w.read(w.z, w.state)
			w.leaf.add(entry, w.z, w.state.Residual())
			entry++
		}
	}
	return true
}
