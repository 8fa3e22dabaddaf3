package csr

// Assembly of a matrix from entries in any order, by a counting sort on the rows and a sort inside
// each row that needs one. Repeated entries are summed in the order given.

import (
	"cmp"
	"slices"

	"github.com/blockqp/blockqp/internal/sys/memory"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// Triplets lists entries: Val[k] is in row Row[k] and column Col[k].
type Triplets struct {
	Row, Col []int32
	Val      []float64
}

// Add appends an entry.
func (t *Triplets) Add(i, j int, value float64) {
	t.Row, t.Col, t.Val = append(t.Row, int32(i)), append(t.Col, int32(j)), append(t.Val, value)
}

// Assemble returns the matrix of all the parts' entries, which must be in range and at most
// MaxSize. If mirror is not zero, an entry off the diagonal also stands for mirror times itself
// in the transposed place.
func Assemble(rows, cols int, parts []Triplets, mirror float64, pool *par.Pool) *Matrix {
	ptr := make([]int32, rows+2) // row i is counted at i+2, and then filled through i+1
	for _, part := range parts {
		for k, i := range part.Row {
			ptr[i+2]++
			if mirror != 0 && part.Col[k] != i {
				ptr[part.Col[k]+2]++
			}
		}
	}
	for i := 2; i < len(ptr); i++ {
		ptr[i] += ptr[i-1]
	}
	idx, val := memory.Make[int32](int(ptr[rows+1])), memory.Make[float64](int(ptr[rows+1]))
	if mirror == 0 && RowsInOrder(parts) {
		concatenate(idx, val, parts, pool)
		return Normalize(rows, cols, ptr[1:], idx, val, pool)
	}
	next := ptr[1:]
	for _, part := range parts {
		for k, i := range part.Row {
			j, value := part.Col[k], part.Val[k]
			idx[next[i]], val[next[i]] = j, value
			next[i]++
			if mirror != 0 && j != i {
				idx[next[j]], val[next[j]] = i, mirror*value
				next[j]++
			}
		}
	}
	return Normalize(rows, cols, ptr[:rows+1], idx, val, pool)
}

// RowsInOrder reports whether the entries come row by row.
func RowsInOrder(parts []Triplets) bool {
	last := int32(0)
	for _, part := range parts {
		for _, i := range part.Row {
			if i < last {
				return false
			}
			last = i
		}
	}
	return true
}

func concatenate(idx []int32, val []float64, parts []Triplets, pool *par.Pool) {
	starts := make([]int, len(parts)+1)
	for p, part := range parts {
		starts[p+1] = starts[p] + len(part.Val)
	}
	if len(idx) < bandEntries {
		pool = nil
	}
	pool.Run(len(parts), func(p, _ int) {
		copy(idx[starts[p]:], parts[p].Col)
		copy(val[starts[p]:], parts[p].Val)
	})
}

// Normalize takes over arrays that are valid but for the order inside rows and for repeats.
func Normalize(rows, cols int, ptr, idx []int32, val []float64, pool *par.Pool) *Matrix {
	m := &Matrix{Rows: rows, Cols: cols, Ptr: ptr, Idx: idx, Val: val}
	bands := m.Bands(1 + len(idx)/bandEntries)
	repeats := make([]bool, len(bands)-1)
	pool.Run(len(repeats), func(b, _ int) { repeats[b] = m.sortRows(bands[b], bands[b+1]) })
	if slices.Contains(repeats, true) {
		m.sumRepeats()
	}
	return New(rows, cols, m.Ptr, m.Idx, m.Val)
}

type rowEntry struct {
	col, arrival int32
	value        float64
}

func compareRowEntries(a, b rowEntry) int {
	return cmp.Compare(int64(a.col)<<32|int64(a.arrival), int64(b.col)<<32|int64(b.arrival))
}

// sortRows sorts the rows in [lo, hi) stably, and reports whether one repeats a column.
func (m *Matrix) sortRows(lo, hi int) (repeats bool) {
	var entries []rowEntry
	for i := lo; i < hi; i++ {
		cols, values := m.Row(i)
		if strictlyIncreasing(cols) {
			continue
		}
		entries = entries[:0]
		for k, j := range cols {
			entries = append(entries, rowEntry{j, int32(k), values[k]})
		}
		slices.SortFunc(entries, compareRowEntries)
		for k, e := range entries {
			cols[k], values[k] = e.col, e.value
		}
		repeats = repeats || !strictlyIncreasing(cols)
	}
	return repeats
}

func strictlyIncreasing(cols []int32) bool {
	for k := 1; k < len(cols); k++ {
		if cols[k] <= cols[k-1] {
			return false
		}
	}
	return true
}

func (m *Matrix) sumRepeats() {
	var kept, k int32
	for i := range m.Rows {
		for first := kept; k < m.Ptr[i+1]; k++ {
			if kept > first && m.Idx[kept-1] == m.Idx[k] {
				m.Val[kept-1] += m.Val[k]
			} else {
				m.Idx[kept], m.Val[kept] = m.Idx[k], m.Val[k]
				kept++
			}
		}
		m.Ptr[i+1] = kept
	}
	m.Idx, m.Val = m.Idx[:kept], m.Val[:kept]
}

// Triplets returns m's entries row by row. The list shares m's columns and values.
func (m *Matrix) Triplets() Triplets {
	rows := make([]int32, len(m.Idx))
	for i := range m.Rows {
		for k := m.Ptr[i]; k < m.Ptr[i+1]; k++ {
			rows[k] = int32(i)
		}
	}
	return Triplets{rows, m.Idx, m.Val}
}

// EqualsTranspose reports whether m is square and stores the same entries as its transpose.
func (m *Matrix) EqualsTranspose() bool {
	if m.Rows != m.Cols {
		return false
	}
	next := slices.Clone(m.Ptr) // the first entry of each row that has not been matched
	for i := range m.Rows {
		cols, values := m.Row(i)
		for k, j := range cols {
			place := next[j]
			if place == m.Ptr[j+1] || int(m.Idx[place]) != i || m.Val[place] != values[k] {
				return false
			}
			next[j]++
		}
	}
	return true
}
