package ldl

// This file cuts the updates of the top into tasks. An entry takes the same sums in any task, so
// these cuts alone may follow the number of cores. Blocks should, since each packs its updates again.

import (
	"cmp"
	"slices"
)

const (
	// leastBlockRows is the fewest rows that repay that packing.
	leastBlockRows = 48
	// blocksPerCore lets the cores end a step at about the same time.
	blocksPerCore = 3
)

// A block is a batch on a span of its target's rows.
type block struct {
	batch
	rows span
}

// cutBlocks returns the blocks of a step, the longest first.
func (s *supernodal) cutBlocks(st *step, cores int) []block {
	grain := max(st.price/float64(1+blocksPerCore*(cores-1)), leastTask)
	var blocks []block
	for _, b := range st.batches {
		p := &s.panels[b.target]
		count := max(min(int32(b.price/grain+1), p.height/leastBlockRows), ceilDiv(p.height, maxTaskRows))
		if len(b.updates) == 0 {
			count = 1
		}
		rest, perRow := span{0, p.height}, b.price/float64(p.height)
		if b.completes {
			rest.lo = max(p.width, p.height/count)
			b.price = perRow*float64(rest.lo) + lowerPrice(p, p.width)
			blocks = append(blocks, block{b, span{0, rest.lo}})
			b.completes, count = false, ceilDiv(p.height-rest.lo, ceilDiv(p.height, count))
		}
		for i := range count {
			rows := part(rest, i, count)
			b.price = perRow * float64(rows.hi-rows.lo)
			blocks = append(blocks, block{b, rows})
		}
	}
	slices.SortFunc(blocks, func(a, b block) int { return cmp.Compare(b.price, a.price) })
	return blocks
}

// A slice is the thin columns' updates of some columns of a panel.
type slice struct {
	panel   int32
	columns span
}

// cutSlices cuts at whole cache lines of a row, so that cores seldom write to the same one.
func (s *supernodal) cutSlices(thin *simplicial) (list []slice) {
	const line = 8
	for _, i := range s.top {
		columns := s.panels[i].columns()
		for next := (span{columns.lo, columns.lo}); next.hi < columns.hi; {
			next.hi = min(next.hi+line, columns.hi)
			entries := thin.entriesIn(next)
			if thinEntryPrice*float64(entries) >= leastBatch || next.hi == columns.hi && entries > 0 {
				list, next.lo = append(list, slice{i, next}), next.hi
			}
		}
	}
	return list
}
