package order

// This file is the breadth-first search behind the coordinates. Cache misses set its speed, so the
// cores share the reading of a wide level. The keys and the queue come out as on one core.

import (
	"github.com/blockqp/blockqp/internal/linalg/graph"
	"github.com/blockqp/blockqp/internal/sys/par"
)

const (
	// wideLevel is the fewest vertices whose reading outlasts a barrier several times.
	wideLevel = 256
	// levelTask is the fewest vertices of a level that make a task, and levelTasks the most tasks.
	levelTask, levelTasks = 32, 64
)

// A searcher is the state of one search.
type searcher struct {
	*dissection
	keys      []key
	queue     []int32
	head, end int
}

// search sets the keys of the unreached vertices that root is connected to, and lists those
// vertices at the start of queue, which it returns cut to their number. A vertex in a separator has
// the key 0, and so is never entered.
func (d *dissection) search(pool *par.Pool, root int32, keys []key, queue []int32) []int32 {
	s := searcher{dissection: d, keys: keys, queue: queue, end: 1}
	keys[root], queue[0] = 0, root
	var shared *sharedLevel
	for s.head < s.end {
		if s.end-s.head < wideLevel || pool.Cores() == 1 || keys[queue[s.head]] >= lastLevel-2 {
			s.expand()
			continue
		}
		if shared == nil {
			shared = newSharedLevel(d.Graph, keys)
		}
		s.expandOn(pool, shared)
	}
	return queue[:s.end]
}

// expand queues the next level. It empties the queue once the context has ended.
func (s *searcher) expand() {
	ptr, idx, keys, queue, end := s.Ptr, s.Idx, s.keys, s.queue, s.end
	for head, stop := s.head, s.end; head < stop; head++ {
		if graph.Interrupted(s.ctx, head) {
			s.head, s.end = end, end
			return
		}
		v := queue[head]
		level := keys[v]
		next, onward := min(level+2, lastLevel), key(0)
		for _, u := range idx[ptr[v]:ptr[v+1]] {
			k := keys[u]
			if k == unreached {
				keys[u], queue[end] = next, u
				end++
			}
			if k >= next {
				onward = 1
			}
		}
		keys[v] = level + onward
	}
	s.head, s.end = s.end, end
}

// expandOn is expand for a wide level below the last.
func (s *searcher) expandOn(pool *par.Pool, shared *sharedLevel) {
	keys, queue, end := s.keys, s.queue, s.end
	level := keys[queue[s.head]]
	shared.vertices, shared.tasks = queue[s.head:end], min((end-s.head)/levelTask, levelTasks, 2*pool.Cores())
	pool.Run(shared.tasks, shared.readTask)
	for _, found := range shared.found[:shared.tasks] {
		for _, v := range found.onward {
			keys[v] = level + 1
		}
		for _, u := range found.beyond {
			if keys[u] == unreached {
				keys[u], queue[end] = level+2, u
				end++
			}
		}
	}
	s.head, s.end = s.end, end
	if s.ctx.Err() != nil {
		s.head = end
	}
}

// A sharedLevel is a level that tasks read, without writing a key.
type sharedLevel struct {
	Graph
	keys     []key
	vertices []int32
	tasks    int
	readTask func(task, worker int)
	// found holds each task's unreached neighbours, with repeats, and its vertices that have any.
	found [levelTasks]struct{ beyond, onward []int32 }
}

func newSharedLevel(g Graph, keys []key) *sharedLevel {
	l := &sharedLevel{Graph: g, keys: keys}
	l.readTask = l.read
	return l
}

func (l *sharedLevel) read(task, _ int) {
	found, n := &l.found[task], len(l.vertices)
	beyond, onward := found.beyond[:0], found.onward[:0]
	for _, v := range l.vertices[n*task/l.tasks : n*(task+1)/l.tasks] {
		before := len(beyond)
		for _, u := range l.neighbours(v) {
			if l.keys[u] == unreached {
				beyond = append(beyond, u)
			}
		}
		if len(beyond) > before {
			onward = append(onward, v)
		}
	}
	found.beyond, found.onward = beyond, onward
}
