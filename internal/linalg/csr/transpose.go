package csr

import (
	"sort"

	"github.com/blockqp/blockqp/internal/sys/memory"
	"github.com/blockqp/blockqp/internal/sys/par"
)

const (
	// bandEntries is the least number of entries that is worth a task of its own.
	bandEntries = 1 << 16
	// maxBands bounds the tasks of a transposition, each of which has a counter per column.
	maxBands = 64
)

// Transpose returns mᵀ by a counting sort over bands of rows, in O(entries) time and memory.
func (m *Matrix) Transpose(pool *par.Pool) *Matrix {
	entries := len(m.Idx)
	bands := m.Bands(max(1, min(maxBands, entries/bandEntries, entries/(m.Cols+1))))
	next := make([][]int32, len(bands)-1)
	pool.Run(len(next), func(b, _ int) {
		count := make([]int32, m.Cols)
		for _, j := range m.Idx[m.Ptr[bands[b]]:m.Ptr[bands[b+1]]] {
			count[j]++
		}
		next[b] = count
	})
	ptr := make([]int32, m.Cols+1)
	for j := range m.Cols {
		place := ptr[j]
		for _, count := range next {
			count[j], place = place, place+count[j]
		}
		ptr[j+1] = place
	}
	idx, val := memory.Make[int32](entries), memory.Make[float64](entries)
	pool.Run(len(next), func(b, _ int) {
		place := next[b]
		for i := bands[b]; i < bands[b+1]; i++ {
			cols, values := m.Row(i)
			for k, j := range cols {
				idx[place[j]], val[place[j]] = int32(i), values[k]
				place[j]++
			}
		}
	})
	return New(m.Cols, m.Rows, ptr, idx, val)
}

// Bands cuts the rows into count runs of about equal work, a row counting as one more entry.
// Band b is the rows from result[b] up to result[b+1].
func (m *Matrix) Bands(count int) []int {
	bounds := make([]int, count+1)
	work := len(m.Idx) + m.Rows
	for b := 1; b < count; b++ {
		bounds[b] = sort.Search(m.Rows, func(row int) bool { return int(m.Ptr[row])+row >= work*b/count })
	}
	bounds[count] = m.Rows
	return bounds
}
