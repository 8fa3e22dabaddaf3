package par

// This file shares out tasks so that a thread gets about the same ones in each call. Their data then stay
// in its own cache, and threads seldom claim from the same counter.

import "sync/atomic"

// maxSegments bounds the counters that a call must reset. Further threads share one.
const maxSegments = 8

// spread is the state of the Spread in progress.
type spread struct {
	task     func(index, worker int)
	drain    func(index, worker int)
	count    int
	segments []segment
}

// A segment counts the claims on a run of tasks.
type segment struct {
	_       [cacheLine]byte
	claimed atomic.Int64
}

// Spread is Run for tasks that may start in any order. Each thread begins with its own segment of them,
// and then helps with the others.
func (p *Pool) Spread(count int, task func(index, worker int)) {
	if p.metered() || p.Threads() == 1 || count <= p.threads {
		p.Run(count, task)
		return
	}
	s := &p.spread
	if s.segments == nil {
		s.segments, s.drain = make([]segment, min(p.threads, maxSegments)), s.drainSegments
	}
	s.task, s.count = task, count
	for k := range s.segments {
		s.segments[k].claimed.Store(0)
	}
	p.share(p.threads, s.drain)
}

func (s *spread) drainSegments(_, worker int) {
	segments := len(s.segments)
	for turn := range segments {
		k := (worker + turn) % segments
		lo, hi := s.count*k/segments, s.count*(k+1)/segments
		for claimed := &s.segments[k].claimed; lo+int(claimed.Load()) < hi; {
			if i := lo + int(claimed.Add(1)) - 1; i < hi {
				s.task(i, worker)
			}
		}
	}
}
