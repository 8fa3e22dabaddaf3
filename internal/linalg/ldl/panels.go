package ldl

// This file runs the schedule of a supernodal factorization. Each panel gathers the updates of
// earlier ones straight into its own storage, so the only large array is the factor itself.

import (
	"context"

	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

// panelStore holds the numbers of a supernodal factor.
type panelStore struct {
	*panelSolver
	pivots  []float64 // D; until it is computed, the matrix's diagonal
	workers []*eliminator
	blocks  [][]block // of each step
	current []block
	ctx     context.Context // of the call in progress

	loadDiagonal                    func(lo, hi int)
	startTask, blockTask, lowerTask func(index, worker int)
}

func (s *supernodal) newStore(pool *par.Pool, d *pivoting) store {
	n := len(d.perm)
	f := &panelStore{panelSolver: newPanelSolver(s, pool, d, largeArray[float64](s.stored)), pivots: make([]float64, n)}
	f.loadDiagonal, f.startTask, f.blockTask, f.lowerTask = f.loadDiagonalRange, f.start, f.block, f.lower
	for i := range s.steps {
		f.blocks = append(f.blocks, s.cutBlocks(&s.steps[i], f.pool.Cores()))
	}
	for range f.pool.Threads() {
		f.workers = append(f.workers, &eliminator{
			panelStore: f,
			tiles:      kernels.NewTiles(s.widest),
			place:      make([]int32, n),
			relative:   make([]int32, min(s.tallest, maxTaskRows)),
			columns:    make([]int32, s.widest),
		})
	}
	return f
}

func (f *panelStore) factorize(ctx context.Context) (Outcome, error) {
	f.ctx = ctx
	defer func() { f.ctx = nil }()
	for _, w := range f.workers {
		w.outcome, w.watch = Outcome{}, watch{}
	}
	f.pool.Range(len(f.pivots), f.loadDiagonal)
	f.pool.Run(len(f.tasks)+len(f.top), f.startTask)
	for i := 0; i < len(f.steps) && ctx.Err() == nil; i++ {
		f.step, f.current = &f.steps[i], f.blocks[i]
		pool := poolIf(f.pool, f.step.price > leastTask)
		pool.Run(len(f.current), f.blockTask)
		pool.Run(len(f.step.lowers), f.lowerTask)
	}
	var outcome Outcome
	for _, w := range f.workers {
		outcome.merge(w.outcome)
	}
	return outcome, ctx.Err()
}

func (f *panelStore) loadDiagonalRange(lo, hi int) { f.d.loadDiagonal(f.pivots[lo:hi], lo) }

// start factors a task's subtrees, or loads the matrix into a panel above them.
func (f *panelStore) start(index, worker int) {
	w := f.workers[worker]
	if index < len(f.tasks) {
		for _, run := range f.runsOf(index) {
			w.factorRun(run)
		}
	} else if f.ctx.Err() == nil {
		w.load(f.top[index-len(f.tasks)])
	}
}

func (w *eliminator) factorRun(run span) {
	for target := run.lo; target < run.hi; target++ {
		p := &w.panels[target]
		if w.expired(w.ctx, columnPrice+lowerPrice(p, p.height)) {
			return
		}
		w.load(target)
		if updates := w.updatesOf(target); len(updates) > 0 {
			w.gather(p, span{0, p.height}, updates)
		}
		if p.width == 1 {
			w.factorColumn(p)
		} else {
			w.factorDiagonal(p)
			w.solveLower(p, span{p.width, p.height})
		}
	}
}

func (f *panelStore) block(index, worker int) {
	w, b := f.workers[worker], &f.current[index]
	p := &f.panels[b.target]
	w.gather(p, b.rows, b.updates)
	if b.completes && !w.expired(f.ctx, lowerPrice(p, p.width)) {
		w.factorDiagonal(p)
	}
}

func (f *panelStore) lower(index, worker int) {
	w, l := f.workers[worker], &f.step.lowers[index]
	if p := &f.panels[l.panel]; !w.expired(f.ctx, lowerPrice(p, l.rows.hi-l.rows.lo)) {
		w.solveLower(p, l.rows)
	}
}
