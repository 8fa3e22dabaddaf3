package ldl

// This file plans the order of the work on the panels, for the factorization and the solves alike.
//
// Runs of subtrees go first, each on one core. The panels above them go in steps. A supernode
// starts once its children are done, when all its panels take their updates from below at once.
// It then completes one panel a step, whose updates reach the later ones in the next step. Tasks
// are blocks of rows, so every entry has one owner, and the same sums on any number of threads.

import (
	"cmp"
	"slices"
)

// leastTaskRows is the fewest rows in a block of a batch. They repay the packing that each block
// repeats, and the first block must hold the whole diagonal block.
const leastTaskRows = maxWidth

type schedule struct {
	cut      // of panels
	steps    []step
	partials int // the most partial sums that a backward step needs
}

// A step applies its batches, and then finishes the panels that they complete.
type step struct {
	batches         []batch // whole, for the forward solve
	blocks          []batch // cut by rows, for the factorization
	finished        []finished
	lowers          []lower
	price           float64 // of the factorization's part
	entries         int64   // that a solve reads for the batches
	finishedEntries int64   // and for the finished panels
}

// A batch is some of a panel's updates, on a span of its rows.
type batch struct {
	target    int32
	rows      span
	updates   []update
	completes bool // the diagonal block, which it then factors or solves with
	price     float64
}

// finished is a panel, and its span of the step's lowers.
type finished struct {
	panel  int32
	lowers span
}

// A lower is a span of a panel's rows below the diagonal block.
type lower struct {
	panel   int32
	rows    span
	partial int // where its sums go in the backward solve
}

// adopt restates a cut of the supernodes as one of the panels.
func (b *builder) adopt(c cut) {
	b.tasks, b.runs = c.tasks, make([]span, len(c.runs))
	for r, run := range c.runs {
		b.runs[r] = span{b.firstPanel[run.lo], b.firstPanel[run.hi]}
	}
	for _, s := range c.top {
		for p := b.firstPanel[s]; p < b.firstPanel[s+1]; p++ {
			b.top = append(b.top, p)
		}
	}
}

// plan makes the steps for the supernodes of the top.
func (b *builder) plan(top []int32) {
	starts := make([]int32, len(b.nodes))
	for _, s := range top {
		panels := span{b.firstPanel[s], b.firstPanel[s+1]}
		end := starts[s] + panels.hi - panels.lo
		for len(b.steps) < int(end) {
			b.steps = append(b.steps, step{})
		}
		b.addSupernode(panels, b.steps[starts[s]:end])
		if parent := b.nodes[s].parent; parent != absent {
			starts[parent] = max(starts[parent], end)
		}
	}
	for i := range b.steps {
		b.cutBatches(&b.steps[i])
		b.cutLowers(&b.steps[i])
	}
}

// addSupernode spreads a supernode's panels over as many steps.
func (s *supernodal) addSupernode(panels span, steps []step) {
	for target := panels.lo; target < panels.hi; target++ {
		// The last updates of a panel are from the earlier panels of its supernode, one each.
		updates, position := s.updatesOf(target), int(target-panels.lo)
		fromBelow := len(updates) - position
		s.addBatch(&steps[0], target, updates[:fromBelow], position == 0)
		for i := 1; i <= position; i++ {
			s.addBatch(&steps[i], target, updates[fromBelow+i-1:][:1], i == position)
		}
		steps[position].finished = append(steps[position].finished, finished{panel: target})
	}
}

func (s *supernodal) addBatch(st *step, target int32, updates []update, completes bool) {
	if len(updates) == 0 && !completes {
		return
	}
	price := 0.0
	for _, u := range updates {
		source := &s.panels[u.source]
		price += u.price(source, span{u.lo, source.height})
		st.entries += int64(u.hi-u.lo) * int64(source.width)
	}
	st.batches = append(st.batches, batch{target, span{0, s.panels[target].height}, updates, completes, price})
	st.price += price
}

// cutBatches cuts a step's batches into blocks, and puts the longest first.
func (s *supernodal) cutBatches(st *step) {
	for _, whole := range st.batches {
		p := &s.panels[whole.target]
		count := blockCount(p.height, whole.price, st.price)
		if len(whole.updates) == 0 {
			count = 1
		}
		for i := range count {
			block := whole
			block.rows, block.price = part(whole.rows, i, count), whole.price/float64(count)
			block.completes = whole.completes && i == 0
			if block.completes {
				block.price += lowerPrice(p, p.width)
			}
			st.blocks = append(st.blocks, block)
		}
	}
	slices.SortStableFunc(st.blocks, func(a, b batch) int { return cmp.Compare(b.price, a.price) })
}

// blockCount returns the number of blocks to cut rows into, given their price and the step's.
func blockCount(rows int32, price, total float64) int32 {
	wanted := int32(price/max(total/(pieces/2), leastTask)) + 1
	return max(min(wanted, rows/leastTaskRows), ceilDiv(rows, maxTaskRows))
}

// part returns the i-th of count nearly equal parts of a span.
func part(whole span, i, count int32) span {
	length := int64(whole.hi - whole.lo)
	return span{whole.lo + int32(length*int64(i)/int64(count)), whole.lo + int32(length*int64(i+1)/int64(count))}
}

func lowerPrice(p *panel, rows int32) float64 {
	return float64(rows) * float64(p.width) * (1 + flopPrice*float64(p.width))
}

// cutLowers cuts up the rows below the diagonal blocks that a step completes. Nothing is packed
// twice here, so the blocks can be small.
func (s *supernodal) cutLowers(st *step) {
	partials := 0
	for f := range st.finished {
		done := &st.finished[f]
		p := &s.panels[done.panel]
		rows := p.height - p.width
		count := max(min(int32(lowerPrice(p, rows)/(2*leastTask)), pieces), ceilDiv(rows, maxTaskRows))
		done.lowers = span{int32(len(st.lowers)), int32(len(st.lowers)) + count}
		for i := range count {
			st.lowers = append(st.lowers, lower{done.panel, part(span{p.width, p.height}, i, count), partials})
			partials += int(p.width)
		}
		st.price += lowerPrice(p, p.height)
		st.finishedEntries += int64(p.width) * int64(p.height)
	}
	s.partials = max(s.partials, partials)
}
