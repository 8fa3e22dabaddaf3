package ldl

// This file finds the rows of each supernode, the union of its children's, thin ones too, and the
// matrix's own, and the place of each entry of the matrix among them. Subtrees are done in parallel.

import (
	"context"
	"slices"

	"github.com/blockqp/blockqp/internal/sys/par"
)

// noRun is where the run of a supernode in the top ends.
const noRun = 0

// A surveyor is one worker's scratch space for that.
type surveyor struct {
	*builder
	seen  []int32 // for each row, the last supernode that had it, plus one
	place []int32 // and its place there
	extra []int32
}

func (b *builder) findStructure(ctx context.Context, pool *par.Pool, c cut) error {
	b.linkChildren()
	b.countInputs(pool)
	surveyors := make([]*surveyor, pool.Threads())
	surveyorOf := func(worker int) *surveyor {
		if surveyors[worker] == nil {
			surveyors[worker] = &surveyor{builder: b, seen: make([]int32, len(b.perm)), place: make([]int32, len(b.perm))}
		}
		return surveyors[worker]
	}
	pool.Run(len(c.tasks), func(task, worker int) {
		for _, run := range c.runsOf(task) {
			surveyorOf(worker).surveyRun(ctx, run)
		}
	})
	for _, s := range c.top {
		if err := ctx.Err(); err != nil {
			return err
		}
		surveyorOf(0).findRows(s, noRun)
	}
	pool.Run(len(b.top), func(i, worker int) {
		if ctx.Err() == nil {
			surveyorOf(worker).placeInputs(b.top[i])
		}
	})
	return ctx.Err()
}

func (w *surveyor) surveyRun(ctx context.Context, run span) {
	runEnd := w.nodes[run.hi-1].end()
	for s := run.lo; s < run.hi && ctx.Err() == nil; s++ {
		w.findRows(s, runEnd)
		for p := w.firstPanel[s]; p < w.firstPanel[s+1]; p++ {
			w.placeInputs(p)
		}
	}
}

func (b *builder) linkChildren() {
	b.lastChild, b.previousSibling = make([]int32, len(b.nodes)), make([]int32, len(b.nodes))
	for s := range b.lastChild {
		b.lastChild[s] = absent
	}
	for s, node := range b.nodes {
		if node.parent != absent {
			b.previousSibling[s], b.lastChild[node.parent] = b.lastChild[node.parent], int32(s)
		}
	}
}

func (b *builder) countInputs(pool *par.Pool) {
	b.inputPtr = make([]int32, len(b.panels)+1)
	count := func(i int32) {
		p, count := &b.panels[i], int32(0)
		for j := p.first; j < p.first+p.width; j++ {
			for _, v := range b.graph.neighbours(b.perm[j]) {
				if b.inverse[v] > j {
					count++
				}
			}
		}
		b.inputPtr[i+1] = count
	}
	pool.Run(len(b.tasks), func(task, _ int) {
		for _, run := range b.runsOf(task) {
			for i := run.lo; i < run.hi; i++ {
				count(i)
			}
		}
	})
	pool.Run(len(b.top), func(i, _ int) { count(b.top[i]) })
	accumulate(b.inputPtr)
	b.inputs = largeArray[input](b.inputPtr[len(b.panels)])
}

// nodeRows returns the rows of supernode s, or the room for them.
func (b *builder) nodeRows(s int32) []int32 {
	return b.rows[b.panels[b.firstPanel[s]].rows:][:b.nodes[s].width+b.nodes[s].below]
}

// rowsFrom returns the rows of supernode s from the given one on.
func (b *builder) rowsFrom(s, first int32) []int32 {
	rows := b.nodeRows(s)[b.nodes[s].width:]
	for len(rows) > 0 && rows[0] < first {
		rows = rows[1:]
	}
	return rows
}

// findRows completes the panels of supernode s, whose run of subtrees ends before column runEnd.
// It takes the last child's rows as they are, so that only the others need sorting.
func (w *surveyor) findRows(s, runEnd int32) {
	node := &w.nodes[s]
	end := node.end()
	var sorted []int32
	w.extra = w.extra[:0]
	if child := w.lastChild[s]; child != absent {
		sorted = w.rowsFrom(child, end)
		for _, i := range sorted {
			w.seen[i] = s + 1
		}
		for child = w.previousSibling[child]; child != absent && len(sorted)+len(w.extra) < int(node.below); child = w.previousSibling[child] {
			for _, i := range w.rowsFrom(child, end) {
				w.add(i, s)
			}
		}
	}
	for j := node.first; j < end && len(sorted)+len(w.extra) < int(node.below); j++ {
		for _, v := range w.graph.neighbours(w.perm[j]) {
			if i := w.inverse[v]; i >= end {
				w.add(i, s)
			}
		}
		w.addThinChildren(j, s)
	}
	slices.Sort(w.extra)
	node.below = int32(len(sorted) + len(w.extra))
	rows := w.nodeRows(s)
	for j := range node.width {
		rows[j] = node.first + j
	}
	merge(rows[node.width:], sorted, w.extra)
	w.setHeights(s, runEnd)
}

// addThinChildren adds the rows of the thin columns whose first row is k, a column of supernode s.
func (w *surveyor) addThinChildren(k, s int32) {
	t, last, end := w.thin, int32(len(w.perm)-1), w.nodes[s].end()
	for p := t.forward.ptr[k]; p < t.forward.ptr[k+1]; p++ {
		column := t.backward.ptr[last-t.forward.idx[p]:]
		if t.twin[p] < column[1]-1 {
			continue
		}
		for _, reversed := range t.backward.idx[column[0]:column[1]] {
			if i := last - reversed; i >= end {
				w.add(i, s)
			}
		}
	}
}

func (b *builder) setHeights(s, runEnd int32) {
	node := b.nodes[s]
	for i := b.firstPanel[s]; i < b.firstPanel[s+1]; i++ {
		p := &b.panels[i]
		p.height = node.end() - p.first + node.below
		p.inRun = max(p.width, search(b.rowsOf(p), runEnd))
	}
}

func (w *surveyor) add(row, s int32) {
	if w.seen[row] != s+1 {
		w.seen[row] = s + 1
		w.extra = append(w.extra, row)
	}
}

// merge fills dst with two sorted lists.
func merge(dst, a, b []int32) {
	for len(a) > 0 && len(b) > 0 {
		if a[0] < b[0] {
			dst[0], a = a[0], a[1:]
		} else {
			dst[0], b = b[0], b[1:]
		}
		dst = dst[1:]
	}
	copy(dst[copy(dst, a):], b)
}

func (w *surveyor) placeInputs(index int32) {
	g, p, next := w.graph, &w.panels[index], w.inputPtr[index]
	for k, i := range w.rowsOf(p) {
		w.place[i] = int32(k)
	}
	for column := range p.width {
		j := p.first + column
		for edge := g.Ptr[w.perm[j]]; edge < g.Ptr[w.perm[j]+1]; edge++ {
			if i := w.inverse[g.Idx[edge]]; i > j {
				w.inputs[next] = input{g.source[edge], w.place[i]*p.width + column}
				next++
			}
		}
	}
}
