package coordinate

// This file chooses the variables of a round, and the form of the smooth part on them. It costs two
// passes over the variables.

import (
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/engine"
)

const (
	// leastNewcomers and newcomerShare, a share of all variables, are the pinned variables that
	// may always join. Beyond that, growth times as many may join as are moving.
	leastNewcomers = 128
	newcomerShare  = 512
	growth         = 3
	// priorityShift leaves of a priority its exponent and two more bits, by which newcomers are ranked.
	priorityShift = 21
)

type workingSet struct {
	state *state
	index []int32 // the variables, in increasing order, with each group whole or absent
	form  quadratic

	x, diagonal []float64 // by place
	before      []float64 // x at the start of the round

	chosen []int32
	sparse *sparseForm
	dense  *denseForm // the last one, which serves while it covers the chosen variables
	absent []int32    // the chosen variables that it lacks
	ray    []float64
}

func (w *workingSet) reset(task *engine.Task, s *state) error {
	*w = workingSet{state: s}
	if !s.losses.exist() && startsDense(task, s.p) {
		w.chosen = make([]int32, s.p.N)
		for j := range w.chosen {
			w.chosen[j] = int32(j)
		}
		return w.densify(task)
	}
	w.sparse = newSparseForm(s)
	return nil
}

func (w *workingSet) isWhole() bool { return len(w.index) == w.state.p.N }

// choose loads the next working set from the state.
func (w *workingSet) choose(task *engine.Task) error {
	s := w.state
	if s.whole == nil {
		w.pick()
		if err := w.invest(task); err != nil {
			return err
		}
	}
	if s.whole != nil || w.denseCovers() {
		w.index, w.form = w.dense.index, w.dense
		for k, j := range w.index {
			w.dense.gradient[k] = s.gradient[j]
		}
	} else {
		w.index, w.form, w.sparse.index = w.chosen, w.sparse, w.chosen
		w.sparse.partial, w.sparse.fit = s.partial, s.fit
	}
	w.loadPoint()
	for k, j := range w.index {
		w.diagonal[k] = s.curvature(int(j))
	}
	return nil
}

// loadPoint copies the working set's values from the state, and makes room for its diagonal.
func (w *workingSet) loadPoint() {
	size := len(w.index)
	w.x, w.before, w.diagonal = sized(w.x, size), sized(w.before, size), sized(w.diagonal, size)
	for k, j := range w.index {
		w.x[k], w.before[k] = w.state.x[j], w.state.x[j]
	}
}

// pick lists the moving variables and the most urgent of the others.
func (w *workingSet) pick() {
	s := w.state
	var counts [1 << (31 - priorityShift)]int32
	for _, priority := range s.priority {
		if priority != 0 {
			counts[math.Float32bits(priority)>>priorityShift]++
		}
	}
	level := math.Float32bits(moving) >> priorityShift
	count := counts[level]
	for room := max(leastNewcomers, int32(s.p.N/newcomerShare), growth*min(counts[level], math.MaxInt32/growth)); level > 0 && room > 0; {
		level--
		room, count = room-counts[level], count+counts[level]
	}
	least := math.Float32frombits(max(1, level<<priorityShift))
	w.chosen = slices.Grow(w.chosen[:0], int(count))
	for j, priority := range s.priority {
		if priority >= least {
			end := j + 1
			if g := s.p.Theta.GroupOf(j); g != nil {
				end = g.Hi
			}
			for member := j; member < end; member++ {
				w.chosen = append(w.chosen, int32(member))
			}
		}
	}
}

// moveTo gives the places from first on the given values.
func (w *workingSet) moveTo(first int, values []float64) {
	for i, v := range values {
		if k := first + i; v != w.x[k] {
			w.form.move(k, v-w.x[k])
			w.x[k] = v
		}
	}
}

// store returns the working set's values to the state.
func (w *workingSet) store() {
	for k, j := range w.index {
		w.state.x[j] = w.x[k]
	}
}

// lastStep returns the change in all variables over the last round.
func (w *workingSet) lastStep() []float64 {
	w.ray = sized(w.ray, w.state.p.N)
	clear(w.ray)
	for k, j := range w.index {
		w.ray[j] = w.x[k] - w.before[k]
	}
	return w.ray
}
