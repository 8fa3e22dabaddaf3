package sweep

// This file lets all cores share a long random order of single variables, most of which stay where they are.
// The cores find out which of the next few thousand would move from the present point, and only those are
// then updated, in their order. One that the others' moves would have freed waits for the next sweep.

import (
	"context"
	"runtime"
)

const (
	// screenedVisits is the length of the order that is screened at once, in tasks of screenTask.
	screenedVisits, screenTask = 4096, 48
	// An order is screened if it has leastScreened visits, and while at most the share mostMoving move.
	leastScreened, mostMoving = 2048, 0.75
)

// A screen is the workspace of one state.
type screen struct {
	state  *State
	visits []int32
	moving []int32 // those of each task, at its own start
	counts []int
	task   func(task, worker int)
}

func newScreen(s *State) *screen {
	c := &screen{state: s, moving: make([]int32, screenedVisits), counts: make([]int, screenedVisits/screenTask+1)}
	c.task = c.findMoving
	return c
}

// updateScreened is updateAll for an order that is worth screening.
func (s *State) updateScreened(ctx context.Context, order []int32) bool {
	for len(order) >= leastScreened {
		visits := order[:min(len(order), screenedVisits)]
		moving := s.screen.keepMoving(visits)
		whole := s.updateAll(ctx, moving, true)
		if !whole || ctx.Err() != nil {
			return false
		}
		order = order[len(visits):]
		if float64(len(moving)) > mostMoving*float64(len(visits)) {
			break
		}
	}
	return s.updateAll(ctx, order, s.uncached(order))
}

// keepMoving returns the visits without the single variables that their update would leave alone.
func (c *screen) keepMoving(visits []int32) []int32 {
	c.visits = visits
	tasks, kept := (len(visits)+screenTask-1)/screenTask, 0
	c.state.pool.Spread(tasks, c.task)
	for task, count := range c.counts[:tasks] {
		kept += copy(c.moving[kept:], c.moving[task*screenTask:][:count])
	}
	return c.moving[:kept]
}

func (c *screen) findMoving(task, _ int) {
	s, first := c.state, task*screenTask
	visits, moving := c.visits[first:min(first+screenTask, len(c.visits))], c.moving[first:first]
	runtime.KeepAlive(s.touch(visits))
	for _, visit := range visits {
		if visit < 0 || s.propose(visit, &s.coordinates[visit]) != s.v[visit] {
			moving = append(moving, visit)
		}
	}
	c.counts[task] = len(moving)
}
