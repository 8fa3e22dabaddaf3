package sweep

// This file says which iteration ran, and what the paper proves of it.

import (
	"fmt"

	"github.com/blockqp/blockqp/internal/engine"
)

func (e *Engine) describe(task *engine.Task) {
	s := e.state
	result := s.Describe()
	task.RecordSweep(result)
	if changed := e.tuner != nil && e.tuner.changes > 0; changed || e.anderson != nil && e.anderson.primed || e.momentum != nil && e.momentum.age > 0 {
		result.Guarantee = "none: the paper's results are for a fixed β without acceleration, as in the plain iteration"
	}
	if s.repaired >= 0 && s.visits[s.repaired] < 0 {
		task.Warn(fmt.Sprintf("block %d is singular, and was given a small proximal term", s.repaired+1))
	}
	if task.Settings.Sweep.Curvature != nil && !s.Linearizes() {
		task.Warn("the curvature had no effect, since no block was linearized")
	}
}

// Describe returns the parameters of the prepared plan.
func (pl *Plan) Describe() *engine.SweepResult {
	result := &engine.SweepResult{Partition: make([]int, len(pl.labels)), Guarantee: pl.Guarantee(pl.permutes())}
	pl.problem.Pool.Range(len(pl.labels), func(lo, hi int) {
		for j := lo; j < hi; j++ {
			result.Partition[j] = int(pl.labels[j])
			if pl.renumbering != nil {
				result.Partition[j] = int(pl.labels[pl.renumbering.place[j]])
			}
		}
	})
	if pl.problem.M.Rows > 0 {
		result.Beta, result.Gamma = pl.beta, pl.gamma
	}
	if !pl.Linearizes() {
		return result
	}
	result.Curvature = make([]float64, pl.count)
	for label, visit := range pl.visits[:pl.count] {
		switch {
		case visit < 0:
			result.Curvature[label] = pl.blocks[^visit].curvature
		case pl.linearizesAll() && pl.inUserUnits():
			result.Curvature[label] = 1 / pl.step[visit]
		case pl.linearizesAll():
			result.Curvature[label] = 1
		}
	}
	return result
}

// Guarantee names the result of the paper that covers the prepared plan's iteration in the given
// order. If there is none, it starts with "none" and says why.
func (pl *Plan) Guarantee(permuted bool) string {
	switch {
	case !pl.plain() && pl.anyBlock(iterative):
		return "none: the paper's results are for exact block updates, and CG stopped short of them"
	case permuted && pl.Blocks() > 1:
		return pl.permutedGuarantee()
	case pl.Blocks() > 2:
		return fmt.Sprintf("none: the paper's results for the cyclic order are for two blocks, counting that of the slacks, and there are %d", pl.Blocks())
	}
	if label := pl.underestimated(); label >= 0 {
		return fmt.Sprintf("none: the curvature of block %d is not known to bound its largest eigenvalue, as Remark 2 needs", label+1)
	}
	switch {
	case pl.problem.M.Rows == 0:
		return "Corollary 2: the iterates converge to a solution, if there is one"
	case pl.gamma != 1:
		return "Remark 1 asserts, without proof, that the iterates converge to a KKT point, if there is one"
	}
	return "Theorem 1: the iterates converge to a KKT point, if there is one"
}

func (pl *Plan) permutedGuarantee() string {
	switch {
	case !pl.Affine():
		return "none: the paper's result for random orders allows no terms, bounds or ranged rows"
	case pl.Proximal() || pl.Linearizes() || pl.repaired >= 0:
		return "none: the paper's result for random orders allows no proximal terms or linearized steps"
	case pl.problem.M.Rows == 0:
		return "Corollary 3: the mean of the iterates converges to a solution, if there is one; a single run is not covered"
	case pl.gamma != 1:
		return "none: the paper's result for random orders is for γ = 1"
	}
	return "Theorem 3: the mean of the iterates converges to a KKT point, if there is one; a single run is not covered"
}

// underestimated returns a block whose given curvature lies below our bound on its largest
// eigenvalue, or −1.
func (pl *Plan) underestimated() int {
	for label, visit := range pl.visits[:pl.count] {
		bound := 0.0
		if visit >= 0 && pl.linearizesAll() {
			bound = pl.diagonal(visit)
		} else if visit < 0 && pl.blocks[^visit].linearized {
			bound = pl.blocks[^visit].estimate
		}
		if given := pl.givenCurvature(int32(label)); given > 0 && given < bound*(1-evenDiagonal) {
			return label
		}
	}
	return -1
}

func (pl *Plan) divergedMessage() string {
	switch {
	case pl.underestimated() >= 0:
		return fmt.Sprintf("the iterates blew up; the curvature of block %d may be below its largest eigenvalue, so raise it or leave it out", pl.underestimated()+1)
	case pl.problem.M.Rows > 0 && pl.Blocks() > 2 && !pl.permutes():
		return fmt.Sprintf("the iterates blew up, as cyclic ADMM can with %d blocks; try the method rpadmm or auto, two blocks, or a smaller γ", pl.Blocks())
	}
	return "the iterates blew up; try the method auto, fewer blocks, a proximal term or a smaller γ"
}
