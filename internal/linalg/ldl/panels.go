package ldl

// This file runs the schedule of a supernodal factorization. Each panel gathers the updates of
// earlier ones straight into its own storage, so the only large array is the factor itself.

import (
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

// panelStore holds the numbers of the panels.
type panelStore struct {
	*panelSolver
	thin    *columnStore // or nil
	workers []*eliminator
	slices  []slice
	blocks  [][]block // of each step
	current []block

	startTask, sliceTask, blockTask, lowerTask func(index, worker int)
}

func (s *supernodal) newStore(pool *par.Pool, d *pivoting, thin *columnStore, workers []*worker) *panelStore {
	f := &panelStore{panelSolver: newPanelSolver(s, pool, d, largeArray[float64](s.stored)), thin: thin}
	f.startTask, f.sliceTask, f.blockTask, f.lowerTask = f.start, f.slice, f.block, f.lower
	if thin != nil {
		f.slices = s.cutSlices(thin.simplicial)
	}
	for i := range s.steps {
		f.blocks = append(f.blocks, s.cutBlocks(&s.steps[i], f.pool.Cores()))
	}
	for _, w := range workers[:f.pool.Threads()] {
		f.workers = append(f.workers, &eliminator{
			panelStore: f,
			worker:     w,
			tiles:      kernels.NewTiles(s.widest),
			relative:   make([]int32, min(s.tallest, maxTaskRows)),
			columns:    make([]int32, s.widest),
		})
	}
	return f
}

func (f *panelStore) factorize() {
	f.pool.Run(len(f.tasks)+len(f.top), f.startTask)
	f.pool.Run(len(f.slices), f.sliceTask)
	for i := 0; i < len(f.steps) && f.d.ctx.Err() == nil; i++ {
		f.step, f.current = &f.steps[i], f.blocks[i]
		pool := poolIf(f.pool, f.step.price > leastTask)
		pool.Run(len(f.current), f.blockTask)
		pool.Run(len(f.step.lowers), f.lowerTask)
	}
}

// start factors a task's subtrees, or loads the matrix into a panel above them.
func (f *panelStore) start(index, worker int) {
	w := f.workers[worker]
	if index < len(f.tasks) {
		for _, run := range f.runsOf(index) {
			w.factorRun(run)
		}
	} else if f.d.ctx.Err() == nil {
		w.load(f.top[index-len(f.tasks)])
	}
}

func (f *panelStore) slice(index, worker int) {
	s := f.slices[index]
	f.workers[worker].gatherThin(&f.panels[s.panel], s.columns)
}

func (w *eliminator) factorRun(run span) {
	for target := run.lo; target < run.hi; target++ {
		p := &w.panels[target]
		if w.expired(w.d.ctx, columnPrice+lowerPrice(p, p.height)) {
			return
		}
		w.load(target)
		w.gatherThin(p, p.columns())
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
	if b.completes && !w.expired(f.d.ctx, lowerPrice(p, p.width)) {
		w.factorDiagonal(p)
	}
}

func (f *panelStore) lower(index, worker int) {
	w, l := f.workers[worker], &f.step.lowers[index]
	if p := &f.panels[l.panel]; !w.expired(f.d.ctx, lowerPrice(p, l.rows.hi-l.rows.lo)) {
		w.solveLower(p, l.rows)
	}
}
