package coordinate

// This file descends on one working set.

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/blockqp/blockqp/internal/engine"
)

const (
	// Sweeps count as slow once a cycle of them leaves more than slowShare of the error. At that
	// rate conjugate gradients, whose steps cost the same, do better.
	cycle     = 3
	slowShare = 0.3
	// A large working set is shuffled in runs of up to longestRun neighbours, whose data lie
	// together in memory, so long as that leaves leastRuns of them.
	longestRun, leastRuns = 64, 1536
	// pollWork is the work between looks at the context within a sweep: about a millisecond.
	pollWork = 1 << 20
)

type descent struct {
	set    *workingSet
	work   *workCounter
	random rand.PCG
	order  []int32 // the places of single variables, and the first of each group

	face  face
	ahead extrapolation
}

func (d *descent) reset(set *workingSet, work *workCounter) {
	*d = descent{set: set, work: work}
	d.face.reset(set, work)
}

func (d *descent) begin(seed uint64) { d.random.Seed(seed, 1) }

// run sweeps until the error is at most goal, or the count of work passes limit. It reports whether it
// reached the goal.
func (d *descent) run(task *engine.Task, goal, limit float64) (reached bool) {
	defer d.set.store()
	hasGroups := d.arrange()
	earlier := math.Inf(1)
	for count := 0; task.Next(); count++ {
		d.shuffle()
		residual := d.sweep(task)
		if !(residual > goal) || d.work.spent > limit {
			return !(residual > goal)
		}
		if count%cycle != 0 {
			continue
		}
		slow := residual > slowShare*earlier || !hasGroups && d.set.hasFactor()
		earlier = residual
		if slow && hasGroups {
			return d.extrapolate(task, goal, limit)
		} else if slow {
			d.face.step(task.Context, goal/residual, limit)
		}
	}
	return false
}

// arrange lists what a sweep visits, and reports whether there is a group.
func (d *descent) arrange() (hasGroups bool) {
	theta := &d.set.state.p.Theta
	d.order = slices.Grow(d.order[:0], len(d.set.index))
	for k, j := range d.set.index {
		g := theta.GroupOf(int(j))
		hasGroups = hasGroups || g != nil
		if g == nil || g.Separable != nil || g.Lo == int(j) {
			d.order = append(d.order, int32(k))
		}
	}
	return hasGroups
}

func (d *descent) shuffle() {
	length := max(1, min(longestRun, len(d.order)/leastRuns))
	for i := range len(d.order) / length {
		other := int((d.random.Uint64() >> 32) * uint64(i+1) >> 32)
		a, b := d.order[i*length:][:length], d.order[other*length:][:length]
		for at := range a {
			a[at], b[at] = b[at], a[at]
		}
	}
}

// sweep minimizes over each variable in turn, and returns the largest error that it removed.
func (d *descent) sweep(task *engine.Task) (residual float64) {
	w, theta := d.set, &d.set.state.p.Theta
	poll := d.work.spent + pollWork
	for _, place := range d.order {
		if d.work.spent > poll {
			poll += pollWork
			if task.Done() {
				break
			}
		}
		k, j := int(place), int(w.index[place])
		if g := theta.GroupOf(j); g != nil && g.Separable == nil {
			raise(&residual, d.updateGroup(g, k))
			continue
		}
		x, step := w.x[k], 1/w.diagonal[k]
		if next := theta.ProxAt(j, x-step*w.form.slope(k), step); next != x {
			w.form.move(k, next-x)
			w.x[k] = next
			raise(&residual, (next-x)*w.diagonal[k])
		}
	}
	return residual
}
