package gram

// This file fills in the zeros of a tile, and takes dot products on the vector kernels.

import (
	"context"

	"github.com/blockqp/blockqp/kernels"
)

const (
	// denseHeight makes a dot product long enough to hide its call.
	denseHeight = 256
	// denseWidth is the number of columns that stay in the first cache while the others pass by.
	denseWidth = 8
)

func denseCost(rows, cols int) float64 {
	return float64(rows) * float64(cols) * (1 + float64(cols)/(2*DenseGain))
}

type denseMethod struct {
	rows   int
	values []float64 // by columns
}

func newDense(rows, cols int) *denseMethod {
	rows = min(rows, denseHeight)
	return &denseMethod{rows, make([]float64, rows*cols)}
}

func (m *denseMethod) height() int { return m.rows }

func (m *denseMethod) column(k int) []float64 { return m.values[k*m.rows:][:m.rows] }

func (m *denseMethod) add(ctx context.Context, triangle []float64, tile []column, first int) {
	clear(m.values)
	for k, c := range tile {
		filled := m.column(k)
		for at, i := range c.rows {
			filled[int(i)-first] = c.values[at]
		}
	}
	for lo := 0; lo < len(tile) && ctx.Err() == nil; lo += denseWidth {
		hi := min(len(tile), lo+denseWidth)
		for l := range hi {
			for k := max(l, lo); k < hi; k++ {
				triangleRow(triangle, k)[l] += kernels.Dot(m.column(k), m.column(l))
			}
		}
	}
}
