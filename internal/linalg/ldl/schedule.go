package ldl

// This file plans the order of the work on the panels, for the factorization and the solves alike.
//
// Runs of subtrees go first, each on one core. The panels above them go in steps: a supernode starts
// once its children are done, and completes one panel a step. A panel takes its updates in the first
// step in which enough of them are ready, so that few are left for the step that completes it.

import (
	"cmp"
	"slices"
	"sort"
)

// leastBatch is the price under which updates wait for more, since each batch reads its target anew.
const leastBatch = 4 * leastTask

type schedule struct {
	cut      // of panels
	steps    []step
	partials int // the most partial sums that a backward step needs
}

// A step applies its batches, and then finishes the panels that they complete.
type step struct {
	batches         []batch
	finished        []finished
	lowers          []lower
	price           float64 // of the factorization's part
	entries         int64   // that a solve reads for the batches
	finishedEntries int64   // and for the finished panels
}

// A batch is some of a panel's updates.
type batch struct {
	target    int32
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
	if len(top) == 0 {
		return
	}
	starts, ready := make([]int32, len(b.nodes)), make([]int32, len(b.panels))
	for _, s := range top {
		next := starts[s]
		for p := b.firstPanel[s]; p < b.firstPanel[s+1]; p++ {
			if int(next) == len(b.steps) {
				b.steps = append(b.steps, step{})
			}
			b.steps[next].finished = append(b.steps[next].finished, finished{panel: p})
			next++
			ready[p] = next
			b.addBatches(p, ready)
		}
		if parent := b.nodes[s].parent; parent != absent {
			starts[parent] = max(starts[parent], next)
		}
	}
	for i := range b.steps {
		b.cutLowers(&b.steps[i])
	}
}

// addBatches spreads a panel's updates over the steps, given the step from which each panel is ready.
func (s *supernodal) addBatches(target int32, ready []int32) {
	updates := s.updatesOf(target)
	fromRuns := sort.Search(len(updates), func(k int) bool { return ready[updates[k].source] > 0 })
	slices.SortStableFunc(updates[fromRuns:], func(a, b update) int { return cmp.Compare(ready[a.source], ready[b.source]) })
	last := ready[target] - 1
	first, price := 0, 0.0
	for k, u := range updates {
		source, now := &s.panels[u.source], ready[u.source]
		price += u.price(source, span{u.lo, source.height})
		if now < last && price >= leastBatch && (k+1 == len(updates) || ready[updates[k+1].source] > now) {
			s.addBatch(&s.steps[now], batch{target, updates[first : k+1], false, price})
			first, price = k+1, 0
		}
	}
	s.addBatch(&s.steps[last], batch{target, updates[first:], true, price})
}

func (s *supernodal) addBatch(st *step, b batch) {
	for _, u := range b.updates {
		st.entries += int64(u.hi-u.lo) * int64(s.panels[u.source].width)
	}
	st.batches = append(st.batches, b)
	st.price += b.price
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
