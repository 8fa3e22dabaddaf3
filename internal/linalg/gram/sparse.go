package gram

// This file multiplies only the pairs of entries that share a row. It builds the rows of a tile
// column by column, so that each entry meets just those to its left, and one row of the triangle
// is written at a time.

import (
	"context"
	"slices"
)

const (
	// tileEntries is the size of a tile whose rows stay in a core's own cache.
	tileEntries = 1 << 13
	// leastPerColumn is the mean number of entries in a tile that pays for finding a column's part.
	leastPerColumn = 16
)

// sparseCost assumes rows of equal length, and counts three steps to put an entry in its row.
func sparseCost(rows, entries int) float64 {
	return float64(entries) * (3 + float64(entries)/float64(2*max(rows, 1)))
}

type entry struct {
	column int
	value  float64
}

type span struct{ start, end int32 }

type sparseMethod struct {
	spans   []span // of each row in entries
	entries []entry
}

func newSparse(rows, cols, entries int) *sparseMethod {
	tiles := max(1, entries/max(tileEntries, leastPerColumn*cols))
	return &sparseMethod{spans: make([]span, (rows+tiles-1)/tiles)}
}

func (m *sparseMethod) height() int { return len(m.spans) }

func (m *sparseMethod) add(ctx context.Context, triangle []float64, tile []column, first int) {
	m.makeRoom(tile, first)
	for k, c := range tile {
		if ctx.Err() != nil {
			return
		}
		m.addColumn(triangleRow(triangle, k), c, first)
	}
}

func (m *sparseMethod) makeRoom(tile []column, first int) {
	spans := m.spans
	clear(spans)
	for _, c := range tile {
		for _, i := range c.rows {
			spans[int(i)-first].end++
		}
	}
	total := int32(0)
	for i, s := range spans {
		spans[i] = span{total, total}
		total += s.end
	}
	m.entries = slices.Grow(m.entries[:0], int(total))[:total]
}

func (m *sparseMethod) addColumn(products []float64, c column, first int) {
	for at, i := range c.rows {
		s, v := &m.spans[int(i)-first], c.values[at]
		addRow(products, v, m.entries[s.start:s.end])
		products[len(products)-1] += v * v
		m.entries[s.end] = entry{len(products) - 1, v}
		s.end++
	}
}

// addRow adds v times a row to products. It loads four sums before it stores one, so that no load
// waits to learn where a store goes.
func addRow(products []float64, v float64, row []entry) {
	for ; len(row) >= 4; row = row[4:] {
		a, b, c, d := row[0], row[1], row[2], row[3]
		sumA, sumB := products[a.column]+v*a.value, products[b.column]+v*b.value
		sumC, sumD := products[c.column]+v*c.value, products[d.column]+v*d.value
		products[a.column], products[b.column] = sumA, sumB
		products[c.column], products[d.column] = sumC, sumD
	}
	for _, e := range row {
		products[e.column] += v * e.value
	}
}
