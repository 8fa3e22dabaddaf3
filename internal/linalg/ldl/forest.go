package ldl

// This file cuts a postordered forest into independent pieces of work, in O(nodes) time. The cut
// depends on the structure alone, never on the number of threads.

import "github.com/blockqp/blockqp/internal/sys/par"

const (
	// pieces is the number of tasks that work is cut into: a few for each of 64 cores.
	pieces = 256
	// leastTask is the price, in cycles, under which a task is not worth handing to another core.
	leastTask = 100_000
	// leastShared is the price under which a whole factorization stays on one goroutine.
	leastShared = 10 * leastTask
	// leastSharedEntries is the fewest entries of L that a solve shares among cores.
	leastSharedEntries = 50_000
)

// poolIf returns the pool if the work is worth sharing, and else the nil pool.
func poolIf(pool *par.Pool, worthwhile bool) *par.Pool {
	if worthwhile {
		return pool
	}
	return nil
}

// A cut is a forest as whole subtrees, which can be worked on at once, and the nodes above them.
type cut struct {
	runs  []span // of nodes: subtrees that follow each other
	tasks []span // of runs
	top   []int32
}

// shared reports whether the work is for more than one core.
func (c *cut) shared() bool { return len(c.tasks) > 1 || len(c.top) > 0 }

func (c *cut) runsOf(task int) []span { return c.runs[c.tasks[task].lo:c.tasks[task].hi] }

// cutForest takes each node's own price, and overwrites it with its subtree's. A pinned node, and
// so all its ancestors, goes to the top. A parent past the last node counts as absent.
func cutForest(parents []int32, prices []float64, pinned []int32) cut {
	total := 0.0
	for _, price := range prices {
		total += price
	}
	if total < leastShared && len(pinned) == 0 && len(parents) > 0 {
		return cut{runs: []span{{0, int32(len(parents))}}, tasks: []span{{0, 1}}}
	}
	grain := max(total/pieces, leastTask)
	for _, node := range pinned {
		prices[node] += 2 * grain
	}
	for node, parent := range parents {
		if uint(parent) < uint(len(parents)) {
			prices[parent] += prices[node]
		}
	}
	var c cut
	first, load := int32(0), grain // of the next subtree, and of the last task
	for node := range int32(len(parents)) {
		switch parent := parents[node]; {
		case prices[node] > grain:
			c.top, first = append(c.top, node), node+1
		case uint(parent) >= uint(len(parents)) || prices[parent] > grain:
			if load > grain/2 {
				c.tasks, load = append(c.tasks, span{int32(len(c.runs)), int32(len(c.runs))}), 0
			}
			c.extendLastTask(span{first, node + 1})
			first, load = node+1, load+prices[node]
		}
	}
	return c
}

func (c *cut) extendLastTask(subtree span) {
	task := &c.tasks[len(c.tasks)-1]
	if task.hi > task.lo && c.runs[task.hi-1].hi == subtree.lo {
		c.runs[task.hi-1].hi = subtree.hi
		return
	}
	c.runs = append(c.runs, subtree)
	task.hi++
}
