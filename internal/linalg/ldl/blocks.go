package ldl

// This file cuts a step's batches into tasks, by rows. An entry takes the same sums in any block, so
// this cut alone may follow the number of cores. It should, since each block packs its updates again.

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
	slices.SortStableFunc(blocks, func(a, b block) int { return cmp.Compare(b.price, a.price) })
	return blocks
}
