package ldl

// This file renumbers the columns of a thin factor for speed, in O(n) time. Any order that keeps
// children before their parents has the same fill. In this one, neighbours seldom wait for each
// other's results and mostly have the same length, so the processor overlaps and predicts their
// short loops.

import "github.com/blockqp/blockqp/internal/linalg/order"

// longColumn is the length from which columns are not told apart, as their loops are long anyway.
const longColumn = 16

// byLevels returns the columns of each task of the cut, and then those of its top, each sorted by
// height in the tree and then by length. Task t ends at ends[t].
func byLevels(o *order.Ordering, c cut) (columns, ends []int32) {
	n := len(o.Parent)
	columns, keys, spare := make([]int32, n), make([]int32, n), make([]int32, n)
	for j, count := range o.Counts {
		spare[j], keys[j] = int32(j), min(count, longColumn)
	}
	sortByKeys(columns, spare, keys, longColumn)

	clear(keys)
	highest := int32(0)
	for j, parent := range o.Parent {
		if parent != absent {
			keys[parent] = max(keys[parent], keys[j]+1)
		}
		highest = max(highest, keys[j])
	}
	sortByKeys(spare, columns, keys, highest)
	if len(c.tasks) == 1 && len(c.top) == 0 {
		return spare, []int32{int32(n)}
	}

	for task := range c.tasks {
		for _, run := range c.runsOf(task) {
			for j := run.lo; j < run.hi; j++ {
				keys[j] = int32(task)
			}
		}
	}
	for _, j := range c.top {
		keys[j] = int32(len(c.tasks))
	}
	return columns, sortByKeys(columns, spare, keys, int32(len(c.tasks)))[:len(c.tasks)]
}

// sortByKeys is a stable counting sort of items into dst. It returns where each key's items end.
func sortByKeys(dst, items, keys []int32, largest int32) []int32 {
	next := make([]int32, largest+2)
	for _, key := range keys {
		next[key+1]++
	}
	accumulate(next)
	for _, item := range items {
		dst[next[keys[item]]] = item
		next[keys[item]]++
	}
	return next
}
