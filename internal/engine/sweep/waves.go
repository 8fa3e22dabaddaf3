package sweep

// This file updates blocks that do not touch each other at once. A block belongs to the wave after
// the last one that holds an earlier block that it touches, so every sum keeps its order, and the
// result has the bits of the sequential sweep.

import (
	"context"
	"slices"
)

const (
	// waveBlockWork is the mean work of a block below which finding the waves costs too much.
	waveBlockWork = 256
	// waveWork is the work of a wave, and of one task in it, that is worth waking another core for.
	waveWork = 1 << 13
	// linkBudget bounds the cost of finding the links, in sweeps. Past it nearly all blocks touch.
	linkBudget = 4
)

// findLinks returns, for each block, those with which it shares a row or an entry of H. It returns
// nil where waves would not pay.
func (pl *Plan) findLinks() [][]int32 {
	k, n := pl.coupling, pl.problem.N
	if pl.hasSingleton() || pl.coloured() || pl.hasOperator() || pl.count < 2 || pl.problem.Pool.Threads() == 1 || pl.Entries() < max(4*waveWork, waveBlockWork*pl.count) {
		return nil
	}
	rows, start := pl.blocksByRow()
	links, budget := make([][]int32, len(pl.blocks)), linkBudget*pl.Entries()
	linked, seen := slices.Repeat([]int32{-1}, pl.count), slices.Repeat([]int32{-1}, k.Cols)
	for b := range int32(pl.count) {
		linked[b] = b
		link := func(other int32) {
			if linked[other] != b {
				linked[other], links[b] = b, append(links[b], other)
			}
		}
		for _, j := range pl.blocks[b].members {
			for _, i := range k.Idx[k.Ptr[j]:k.tail[j]] {
				link(pl.labels[i])
			}
			for _, i := range k.rows(j) {
				if seen[i] != b {
					seen[i] = b
					sharing := rows[start[int(i)-n]:start[int(i)-n+1]]
					for _, other := range sharing {
						link(other)
					}
					budget -= len(sharing)
				}
			}
		}
		if budget < 0 {
			return nil
		}
	}
	return links
}

// blocksByRow lists the blocks that have an entry in row i of [F; M] as rows[start[i]:start[i+1]].
func (pl *Plan) blocksByRow() (rows, start []int32) {
	n := int32(pl.problem.N)
	start = make([]int32, pl.coupling.Cols-pl.problem.N+1)
	eachPair := func(visit func(row, block int32)) {
		last := slices.Repeat([]int32{-1}, len(start))
		for b := range int32(pl.count) {
			for _, j := range pl.blocks[b].members {
				for _, i := range pl.coupling.rows(j) {
					if last[i-n] != b {
						last[i-n] = b
						visit(i-n, b)
					}
				}
			}
		}
	}
	eachPair(func(row, _ int32) { start[row+1]++ })
	for i := 1; i < len(start); i++ {
		start[i] += start[i-1]
	}
	rows, next := make([]int32, start[len(start)-1]), slices.Clone(start)
	eachPair(func(row, b int32) { rows[next[row]], next[row] = b, next[row]+1 })
	return rows, start
}

// waves is the workspace of a state's parallel sweeps.
type waves struct {
	state        *State
	wave         []int32 // of each block, counted from 1; 0 if it has none yet
	end          []int32 // of each wave in sorted
	sorted, cuts []int32 // task t is sorted[cuts[t]:cuts[t+1]]
	task         func(index, worker int)
}

func newWaves(s *State) *waves {
	count := len(s.blocks)
	w := &waves{state: s, wave: make([]int32, count), end: make([]int32, count+2),
		sorted: make([]int32, count), cuts: make([]int32, 0, count+1)}
	w.task = func(t, _ int) {
		for _, k := range w.sorted[w.cuts[t]:w.cuts[t+1]] {
			s.update(k, false)
		}
	}
	return w
}

// assign sorts the blocks by wave, and returns the number of waves. A large block, like that of the
// slacks, has a wave to itself.
func (w *waves) assign(order []int32) int32 {
	clear(w.wave)
	clear(w.end)
	var floor, last int32
	for _, visit := range order {
		k, after := ^visit, floor
		for _, other := range w.state.links[k] {
			after = max(after, w.wave[other])
		}
		if w.state.blocks[k].large {
			after, floor = last, last+1
		}
		w.wave[k], last = after+1, max(last, after+1)
		w.end[after+2]++
	}
	for wave := range last {
		w.end[wave+2] += w.end[wave+1]
	}
	for _, visit := range order {
		at := &w.end[w.wave[^visit]]
		w.sorted[*at] = ^visit
		*at++
	}
	return last
}

func (w *waves) updateAll(ctx context.Context, order []int32) bool {
	for wave := range w.assign(order) {
		if ctx.Err() != nil {
			return false
		}
		w.run(w.end[wave], w.end[wave+1])
	}
	return true
}

// run updates the blocks sorted[lo:hi].
func (w *waves) run(lo, hi int32) {
	s := w.state
	w.cuts = append(w.cuts[:0], lo)
	for at, work := lo, 0; at < hi; at++ {
		work += s.blocks[w.sorted[at]].work
		if work >= waveWork || at == hi-1 {
			w.cuts, work = append(w.cuts, at+1), 0
		}
	}
	if len(w.cuts) > 2 {
		s.pool.Run(len(w.cuts)-1, w.task)
		return
	}
	for _, k := range w.sorted[lo:hi] {
		s.update(k, true)
	}
}
