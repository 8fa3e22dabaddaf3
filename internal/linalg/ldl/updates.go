package ldl

// This file lists, for each panel, the earlier panels that have rows among its columns. It is a
// counting sort, in O(rows of all panels) time. Within subtrees it runs in parallel.

import (
	"context"

	"github.com/blockqp/blockqp/internal/sys/par"
)

// An update says that the rows in a span of an earlier panel are columns of this one.
type update struct {
	source int32
	span
}

// price estimates the cycles that an update takes on some of its source's rows.
func (u update) price(source *panel, rows span) float64 {
	perEntry := scatterPrice + 2*flopPrice*float64(source.width)
	return columnPrice + float64(rows.hi-rows.lo)*float64(u.hi-u.lo)*perEntry
}

func (s *supernodal) updatesOf(target int32) []update {
	return s.updates[s.updatePtr[target]:s.updatePtr[target+1]]
}

func (s *supernodal) listUpdates(ctx context.Context, pool *par.Pool, n int) error {
	owner := largeArray[int32](n)
	pool.Range(len(s.panels), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			for j := range s.panels[i].width {
				owner[s.panels[i].first+j] = int32(i)
			}
		}
	})
	// Counted two places on, the pointers end up right once they have been used as cursors.
	ptr := make([]int, len(s.panels)+2)
	s.eachUpdate(ctx, pool, owner, func(target int32, _ update) { ptr[target+2]++ })
	accumulate(ptr)
	s.updatePtr, s.updates = ptr[:len(ptr)-1], largeArray[update](ptr[len(ptr)-1])
	s.eachUpdate(ctx, pool, owner, func(target int32, u update) {
		s.updates[ptr[target+1]] = u
		ptr[target+1]++
	})
	return ctx.Err()
}

// eachUpdate visits each target's updates on one goroutine, in the order of their sources, with
// those in the top last.
func (s *supernodal) eachUpdate(ctx context.Context, pool *par.Pool, owner []int32, visit func(target int32, u update)) {
	split := func(source int32, part span) {
		rows := s.rowsOf(&s.panels[source])
		for lo, hi := part.lo, part.lo; lo < part.hi; lo = hi {
			target := owner[rows[lo]]
			for hi < part.hi && owner[rows[hi]] == target {
				hi++
			}
			visit(target, update{source, span{lo, hi}})
		}
	}
	pool.Run(len(s.tasks), func(task, _ int) {
		if ctx.Err() != nil {
			return
		}
		for _, run := range s.runsOf(task) {
			for i := run.lo; i < run.hi; i++ {
				split(i, span{s.panels[i].width, s.panels[i].inRun})
			}
		}
	})
	for _, run := range s.runs {
		for i := run.lo; i < run.hi; i++ {
			if i%par.Chunk == 0 && ctx.Err() != nil {
				return
			}
			if p := &s.panels[i]; p.inRun < p.height {
				split(i, span{p.inRun, p.height})
			}
		}
	}
	for _, i := range s.top {
		if ctx.Err() != nil {
			return
		}
		split(i, span{s.panels[i].width, s.panels[i].height})
	}
}
