package order

// This file counts the entries in each column of L without forming it (Gilbert, Ng and Peyton,
// 1994). Row i of L is a subtree of the elimination tree, and a column's count is the number of
// such subtrees that hold it. Each gets +1 at its leaves, −1 where the paths from successive leaves
// meet and −1 above its root, so sums over descendants give the counts.

import (
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/graph"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// A subtree is counted as a task of its own if it has between these numbers of columns, and the
// tree is larger.
const leastBranch, mostBranch = 1 << 10, 1 << 14

// A branch is a subtree that is counted apart from the rest.
type branch struct {
	span
	rows []int32 // those beyond it that it meets
	last []int32 // for each, the last column that meets it, plus one
}

// countColumns sets Counts. lastSeen is scratch space.
func (a *analysis) countColumns(pool *par.Pool, lastSeen []int32) {
	clear(a.Counts)
	clear(lastSeen)
	for j := range a.set {
		a.set[j] = int32(j)
	}
	done := int32(0)
	for _, b := range a.countBranches(pool) {
		a.countSpan(span{done, b.lo}, lastSeen, nil)
		if a.ctx.Err() != nil {
			return
		}
		for k, i := range b.rows {
			if previous := lastSeen[i] - 1; previous != none {
				a.Counts[findRoot(a.set, previous)]--
			}
			lastSeen[i] = b.last[k]
		}
		a.closeColumn(b.hi - 1)
		done = b.hi
	}
	a.countSpan(span{done, int32(len(a.Perm))}, lastSeen, nil)
}

// countBranches counts within the largest subtrees that fit a task, and returns them in order.
func (a *analysis) countBranches(pool *par.Pool) []branch {
	n := len(a.Perm)
	if n <= mostBranch {
		return nil
	}
	var branches []branch
	for root := int32(n - 1); root >= 0; root-- {
		if size := root + 1 - a.first[root]; size <= mostBranch {
			if size >= leastBranch {
				branches = append(branches, branch{span: span{a.first[root], root + 1}})
			}
			root = a.first[root]
		}
	}
	slices.Reverse(branches)
	tables := make([][]int32, pool.Threads())
	pool.Run(len(branches), func(k, worker int) {
		if tables[worker] == nil {
			tables[worker] = make([]int32, n)
		}
		b, lastSeen := &branches[k], tables[worker]
		a.countSpan(b.span, lastSeen, b)
		for _, i := range b.rows {
			b.last = append(b.last, lastSeen[i])
			lastSeen[i] = 0
		}
	})
	return branches
}

// countSpan visits a span's columns. lastSeen holds for each row the last column that met it, plus
// one. If the span is a branch, it notes the rows beyond, and leaves the root open.
func (a *analysis) countSpan(s span, lastSeen []int32, b *branch) {
	counts, column := a.Counts, a.column
	for j := s.lo; j < s.hi && !graph.Interrupted(a.ctx, int(j-s.lo)); j++ {
		first := a.first[j]
		if first == j {
			counts[j]++
		}
		for _, u := range a.neighbours(a.Perm[j]) {
			i := column[u]
			if i < j {
				continue
			}
			previous := lastSeen[i] - 1
			lastSeen[i] = j + 1
			if previous >= first {
				continue
			}
			counts[j]++
			if previous != none {
				counts[findRoot(a.set, previous)]--
			} else if b != nil && i >= s.hi {
				b.rows = append(b.rows, i)
			}
		}
		if b == nil || j+1 < s.hi {
			a.closeColumn(j)
		}
	}
}

// closeColumn hands a finished column on to its parent.
func (a *analysis) closeColumn(j int32) {
	if p := a.Parent[j]; p != none {
		a.set[j] = p
		a.Counts[p] += a.Counts[j] - 1
	}
}

// findRoot returns the root of i in a forest of disjoint sets, and halves the path to it.
func findRoot(set []int32, i int32) int32 {
	for set[i] != i {
		set[i] = set[set[i]]
		i = set[i]
	}
	return i
}

func (o *Ordering) total() {
	for _, count := range o.Counts {
		o.Entries += int64(count)
		o.Flops += float64(count) * float64(count)
	}
}
