// Package gram forms the dense matrix FᵀF of a few long sparse columns, without transposing F.
//
// The rows are cut into bands, one to a task, whose triangles are added in order. A band is read
// in tiles that fit in cache, by whichever of three methods counts the least work.
package gram

import (
	"context"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

const (
	// DenseGain is how many multiply-adds on contiguous vectors cost as much as one sparse one.
	DenseGain = 8
	// bandEntries is the least number of entries that is worth a task of its own.
	bandEntries = 1 << 16
	// maxBands bounds the tasks, each of which has a triangle of its own.
	maxBands = 16
)

// A column is the part of one that is still to be read.
type column struct {
	rows   []int32
	values []float64
}

// before removes and returns the entries above the given row.
func (c *column) before(row int) column {
	k, _ := slices.BinarySearch(c.rows, int32(row))
	head := column{c.rows[:k], c.values[:k]}
	c.rows, c.values = c.rows[k:], c.values[k:]
	return head
}

// A method adds the products of a tile, whose first row is given, to a packed lower triangle. It
// stops early if the context ends.
type method interface {
	height() int
	add(ctx context.Context, triangle []float64, tile []column, first int)
}

// triangleRow returns row k of a packed lower triangle.
func triangleRow(triangle []float64, k int) []float64 { return triangle[k*(k+1)/2:][:k+1] }

// Cost estimates the work of Of, in sparse multiply-adds.
func Cost(rows, cols, entries int) float64 {
	return min(sparseCost(rows, entries), denseCost(rows, cols)) + float64(entries+cols*cols)
}

// Of returns the products of the listed rows of t, which are columns of F, as a full square matrix.
// Its only error is the context's.
func Of(ctx context.Context, pool *par.Pool, t *csr.Matrix, list []int32) ([]float64, error) {
	n, rows, entries := len(list), t.Cols, 0
	columns := make([]column, n)
	for k, j := range list {
		columns[k].rows, columns[k].values = t.Row(int(j))
		entries += len(columns[k].rows)
	}
	if entries == 0 {
		return make([]float64, n*n), nil
	}
	triangles := make([][]float64, max(1, min(maxBands, entries/max(bandEntries, n*n))))
	pool.Run(len(triangles), func(b, _ int) {
		lo, hi := int(int64(rows)*int64(b)/int64(len(triangles))), int(int64(rows)*int64(b+1)/int64(len(triangles)))
		triangles[b] = ofBand(ctx, slices.Clone(columns), lo, hi)
	})
	for _, triangle := range triangles[1:] {
		kernels.Axpy(1, triangle, triangles[0])
	}
	return unpack(triangles[0], n), ctx.Err()
}

func ofBand(ctx context.Context, columns []column, lo, hi int) []float64 {
	n, entries := len(columns), 0
	for k := range columns {
		columns[k].before(lo)
		columns[k] = columns[k].before(hi)
		entries += len(columns[k].rows)
	}
	triangle, tile := make([]float64, n*(n+1)/2), make([]column, n)
	if entries == 0 {
		return triangle
	}
	m := choose(columns, hi-lo, entries)
	for first := lo; first < hi && ctx.Err() == nil; first += m.height() {
		for k := range columns {
			tile[k] = columns[k].before(min(hi, first+m.height()))
		}
		m.add(ctx, triangle, tile, first)
	}
	return triangle
}

func choose(columns []column, rows, entries int) method {
	n := len(columns)
	sparse, dense := sparseCost(rows, entries), denseCost(rows, n)
	switch {
	case binaryCost(rows, n) < min(sparse, dense) && areIndicators(columns):
		return newBinary(rows, n)
	case dense < sparse:
		return newDense(rows, n)
	}
	return newSparse(rows, n, entries)
}

func unpack(triangle []float64, n int) []float64 {
	full := make([]float64, n*n)
	for k := range n {
		for l, v := range triangleRow(triangle, k) {
			full[k*n+l], full[l*n+k] = v, v
		}
	}
	return full
}
