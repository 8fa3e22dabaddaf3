package gram

// This file serves indicator columns, whose entries all have one value, as one-hot features do.
// The product of two is then a count of common rows, taken 64 rows at a time.

import (
	"context"
	"math/bits"
)

// binaryWords is the length of a tile's column, in words: a few hundred columns stay in cache.
const binaryWords = 128

func binaryCost(rows, cols int) float64 {
	return float64(rows/64+1) * float64(cols*cols) / (2 * DenseGain)
}

func areIndicators(columns []column) bool {
	for _, c := range columns {
		for _, v := range c.values {
			if v != c.values[0] {
				return false
			}
		}
	}
	return true
}

type binaryMethod struct {
	words int
	sets  []uint64 // by columns
}

func newBinary(rows, cols int) *binaryMethod {
	words := min(binaryWords, (rows+255)/256*4)
	return &binaryMethod{words, make([]uint64, words*cols)}
}

func (m *binaryMethod) height() int { return 64 * m.words }

func (m *binaryMethod) set(k int) []uint64 { return m.sets[k*m.words:][:m.words] }

func (m *binaryMethod) add(ctx context.Context, triangle []float64, tile []column, first int) {
	clear(m.sets)
	for k, c := range tile {
		if len(c.rows) == 0 || ctx.Err() != nil {
			continue
		}
		set, products := m.set(k), triangleRow(triangle, k)
		for _, i := range c.rows {
			at := uint(int(i) - first)
			set[at/64] |= 1 << (at % 64)
		}
		for l, other := range tile[:k+1] {
			var count int
			switch {
			case len(other.rows) == 0:
				continue
			case min(len(c.rows), len(other.rows)) > m.words/2:
				count = common(set, m.set(l))
			case len(c.rows) < len(other.rows):
				count = members(c.rows, first, m.set(l))
			default:
				count = members(other.rows, first, set)
			}
			products[l] += c.values[0] * other.values[0] * float64(count)
		}
	}
}

// members counts the rows of a short column that are in a set.
func members(rows []int32, first int, set []uint64) (count int) {
	for _, i := range rows {
		at := uint(int(i) - first)
		count += int(set[at/64] >> (at % 64) & 1)
	}
	return count
}

// common counts the bits that two sets share. Their length is a multiple of four.
func common(a, b []uint64) (count int) {
	b = b[:len(a)]
	for i := 0; i < len(a)-3; i += 4 {
		count += bits.OnesCount64(a[i]&b[i]) + bits.OnesCount64(a[i+1]&b[i+1]) +
			bits.OnesCount64(a[i+2]&b[i+2]) + bits.OnesCount64(a[i+3]&b[i+3])
	}
	return count
}
