package presolve

// This file finds rows or columns that are multiples of each other, by hashing, in O(entries).

import (
	"math"
	"math/bits"
)

// findParallel calls merge for each eligible line that is ratio times an earlier one. merge may remove
// either of them.
func (s *Presolver) findParallel(l *lines, eligible func(int) bool, merge func(kept, other int, ratio float64)) {
	type slot struct{ hash, line uint32 } // line is one more than its index, and zero in an empty slot
	var table []slot
	for i, gone := range l.gone {
		if gone || l.count[i] == 0 || !eligible(i) || s.infeasible {
			continue
		}
		if table == nil {
			table = make([]slot, 1<<bits.Len(uint(l.remaining+l.remaining/2)))
		}
		hash, mask := l.hash(i), uint32(len(table)-1)
		at := hash & mask
		for table[at].line != 0 && table[at].hash != hash {
			at = (at + 1) & mask
		}
		earlier := int(table[at].line) - 1
		if earlier >= 0 && !l.gone[earlier] {
			if ratio := l.ratio(i, earlier); ratio != 0 {
				merge(earlier, i, ratio)
			}
		}
		if !l.gone[i] {
			table[at] = slot{hash, uint32(i + 1)}
		}
	}
}

// hash is nearly always the same for lines that are multiples of each other.
func (l *lines) hash(i int) uint32 {
	const odd = 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio
	var hash uint64
	var scale float64
	for j, entry := range l.entries(i) {
		if scale == 0 {
			scale = 1 / entry
		}
		hash = (bits.RotateLeft64(hash, 29) ^ uint64(j)<<32 ^ uint64(math.Float32bits(float32(entry*scale)))) * odd
	}
	return uint32((hash ^ hash>>32) * odd >> 32)
}

// ratio returns the r for which line i is r times line k up to rounding, or zero if there is none.
func (l *lines) ratio(i, k int) (r float64) {
	idx, val := l.stored(k)
	next := 0
	skipDead := func() {
		for next < len(idx) && (l.crossing.gone[idx[next]] || val[next] == 0) {
			next++
		}
	}
	for j, entry := range l.entries(i) {
		skipDead()
		if next == len(idx) || int(idx[next]) != j {
			return 0
		}
		if r == 0 {
			r = entry / val[next]
		}
		if !(math.Abs(entry-r*val[next]) <= rounding*math.Abs(entry)) {
			return 0
		}
		next++
	}
	skipDead()
	if next < len(idx) {
		return 0
	}
	return r
}
