package ldl

// This file solves with a supernodal factor, on the schedule of the factorization. It reads the
// factor once in each direction, so memory sets its speed.

import (
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

// A panelSolver is the values of a supernodal factor, and one caller's workspace for solving.
type panelSolver struct {
	*supernodal
	pool   *par.Pool
	d      *pivoting
	values []float64

	x       []float64
	step    *step
	sums    []float64   // the partial sums of a backward step
	scratch [][]float64 // for each worker, one number for each row of a task

	forwardRunTask, forwardBatchTask, backwardLowerTask, backwardFinishTask, backwardRunTask func(index, worker int)
}

func newPanelSolver(s *supernodal, pool *par.Pool, d *pivoting, values []float64) *panelSolver {
	f := &panelSolver{supernodal: s, d: d, values: values, sums: make([]float64, s.partials)}
	f.pool = poolIf(pool, s.shared())
	for range f.pool.Threads() {
		f.scratch = append(f.scratch, make([]float64, min(s.tallest, maxTaskRows)))
	}
	f.forwardRunTask, f.forwardBatchTask = f.forwardRun, f.forwardBatch
	f.backwardLowerTask, f.backwardFinishTask, f.backwardRunTask = f.backwardLower, f.backwardFinish, f.backwardRun
	return f
}

func (f *panelSolver) share() *panelSolver {
	return newPanelSolver(f.supernodal, nil, f.d, f.values)
}

func (f *panelSolver) valuesOf(p *panel) []float64 {
	return f.values[p.values:][:int(p.width)*int(p.height)]
}

func (f *panelSolver) solve(x []float64) {
	f.x = x
	runPool := poolIf(f.pool, f.stored >= 2*leastSharedEntries)
	runPool.Run(len(f.tasks), f.forwardRunTask)
	for i := range f.steps {
		f.step = &f.steps[i]
		poolIf(f.pool, f.step.entries >= leastSharedEntries).Run(len(f.step.batches), f.forwardBatchTask)
	}
	for i := len(f.steps) - 1; i >= 0; i-- {
		f.step = &f.steps[i]
		pool := poolIf(f.pool, f.step.finishedEntries >= leastSharedEntries)
		pool.Run(len(f.step.lowers), f.backwardLowerTask)
		pool.Run(len(f.step.finished), f.backwardFinishTask)
	}
	runPool.Run(len(f.tasks), f.backwardRunTask)
}

// forwardRun solves with L within a task's subtrees. The panels above fetch their share later.
func (f *panelSolver) forwardRun(task, worker int) {
	x := f.x
	for _, run := range f.runsOf(task) {
		for i := run.lo; i < run.hi; i++ {
			if p := &f.panels[i]; p.width == 1 {
				forwardColumn(x, f.rows[p.rows+1:p.rows+int64(p.inRun)], f.values[p.values+1:], x[p.first])
			} else {
				f.forwardDiagonal(p, f.scratch[worker])
				f.forwardRows(p, span{p.width, p.inRun}, f.scratch[worker])
			}
		}
	}
}

func (f *panelSolver) forwardBatch(index, worker int) {
	b := &f.step.batches[index]
	for _, u := range b.updates {
		f.forwardRows(&f.panels[u.source], u.span, f.scratch[worker])
	}
	if b.completes {
		f.forwardDiagonal(&f.panels[b.target], f.scratch[worker])
	}
}

// forwardRows subtracts some rows of a panel, times its solved unknowns, from their own unknowns.
func (f *panelSolver) forwardRows(p *panel, part span, scratch []float64) {
	x, width := f.x, int(p.width)
	rows, l := f.rowsOf(p)[part.lo:part.hi], f.valuesOf(p)[int(part.lo)*width:]
	if width == 1 {
		forwardColumn(x, rows, l, x[p.first])
		return
	}
	kernels.DotRows(scratch[:len(rows)], l, width, x[p.first:][:width])
	forwardColumn(x, rows, scratch, 1)
}

func (f *panelSolver) forwardDiagonal(p *panel, scratch []float64) {
	l, x := f.valuesOf(p), f.x[p.first:][:p.width]
	for lo := 0; lo < len(x); lo += diagonalBlock {
		part := x[lo:min(lo+diagonalBlock, len(x))]
		if lo > 0 {
			kernels.DotRows(scratch[:len(part)], l[lo*len(x):], len(x), x[:lo])
			for i := range part {
				part[i] -= scratch[i]
			}
		}
		for i := 1; i < len(part); i++ {
			sum := part[i]
			for j, value := range l[(lo+i)*len(x)+lo:][:i] {
				sum -= value * part[j]
			}
			part[i] = sum
		}
	}
}

func (f *panelSolver) backwardLower(index, worker int) {
	l := &f.step.lowers[index]
	p := &f.panels[l.panel]
	sums := f.sums[l.partial:][:p.width]
	clear(sums)
	f.backwardRows(sums, p, l.rows, f.scratch[worker])
}

func (f *panelSolver) backwardFinish(index, _ int) {
	done := &f.step.finished[index]
	p := &f.panels[done.panel]
	x := f.x[p.first:][:p.width]
	kernels.Multiply(x, x, f.d.inverse[p.first:][:p.width])
	for _, l := range f.step.lowers[done.lowers.lo:done.lowers.hi] {
		kernels.Axpy(1, f.sums[l.partial:][:p.width], x)
	}
	f.backwardDiagonal(p)
}

// backwardRun solves with D and Lᵀ within a task's subtrees. The tasks go from the last, whose
// panels the forward solve left in the cache.
func (f *panelSolver) backwardRun(index, worker int) {
	x, inverse, runs := f.x, f.d.inverse, f.runsOf(len(f.tasks)-1-index)
	for r := len(runs) - 1; r >= 0; r-- {
		for i := runs[r].hi - 1; i >= runs[r].lo; i-- {
			p := &f.panels[i]
			if p.width == 1 {
				rows := f.rows[p.rows+1 : p.rows+int64(p.height)]
				x[p.first] = backwardColumn(x[p.first]*inverse[p.first], x, rows, f.values[p.values+1:])
				continue
			}
			own := x[p.first:][:p.width]
			kernels.Multiply(own, own, inverse[p.first:][:p.width])
			f.backwardRows(own, p, span{p.width, p.height}, f.scratch[worker])
			f.backwardDiagonal(p)
		}
	}
}

// backwardRows subtracts from sums some rows of a panel, each times its own solved unknown.
func (f *panelSolver) backwardRows(sums []float64, p *panel, part span, scratch []float64) {
	weights := lookUp(scratch, f.x, f.rowsOf(p)[part.lo:part.hi])
	kernels.SubtractRows(sums, f.valuesOf(p)[int(part.lo)*len(sums):], len(sums), weights)
}

func (f *panelSolver) backwardDiagonal(p *panel) {
	l, x := f.valuesOf(p), f.x[p.first:][:p.width]
	for lo := (len(x) - 1) / diagonalBlock * diagonalBlock; lo >= 0; lo -= diagonalBlock {
		part := x[lo:min(lo+diagonalBlock, len(x))]
		for i := len(part) - 1; i > 0; i-- {
			known := part[i]
			for j, value := range l[(lo+i)*len(x)+lo:][:i] {
				part[j] -= value * known
			}
		}
		if lo > 0 {
			kernels.SubtractRows(x[:lo], l[lo*len(x):], len(x), part)
		}
	}
}
