package ldl

// This file renumbers the thin columns for speed, in O(n) time. In the new order, neighbours seldom
// wait for each other's results and mostly have the same length, so the processor overlaps and
// predicts their short loops.

import (
	"github.com/blockqp/blockqp/internal/linalg/order"
	"github.com/blockqp/blockqp/internal/sys/memory"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// longColumn is the length from which columns are not told apart, as their loops are long anyway.
const longColumn = 16

// byLevels returns the columns of each task of the cut, sorted by height and then by length, and
// then those of its top. Task t ends at ends[t].
func byLevels(pool *par.Pool, o *order.Ordering, thin int, c cut) (columns, ends []int32) {
	slab := memory.Make[int32](3 * thin)
	columns, heights, spare := slab[:thin], slab[thin:2*thin], slab[2*thin:]
	ends = make([]int32, len(c.tasks)+1)
	for task := range c.tasks {
		ends[task+1] = ends[task]
		for _, run := range c.runsOf(task) {
			ends[task+1] += run.hi - run.lo
		}
	}
	pool.Run(len(c.tasks), func(task, _ int) {
		own, highest := columns[ends[task]:ends[task]], int32(0)
		for _, run := range c.runsOf(task) {
			for j := run.lo; j < run.hi; j++ {
				own, highest = append(own, j), max(highest, heights[j])
				if parent := o.Parent[j]; parent != absent && parent < run.hi {
					heights[parent] = max(heights[parent], heights[j]+1)
				}
			}
		}
		byLength := spare[ends[task]:ends[task+1]]
		sortByKeys(byLength, own, o.Counts, longColumn)
		sortByKeys(own, byLength, heights, highest)
	})
	copy(columns[ends[len(c.tasks)]:], c.top)
	return columns, ends[1:]
}

// sortByKeys is a stable counting sort of items into dst. Keys above the largest count as that.
func sortByKeys(dst, items, keys []int32, largest int32) {
	next := make([]int32, largest+2)
	for _, item := range items {
		next[min(keys[item], largest)+1]++
	}
	accumulate(next)
	for _, item := range items {
		place := &next[min(keys[item], largest)]
		dst[*place] = item
		*place++
	}
}
