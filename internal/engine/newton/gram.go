package newton

// This file forms BWBᵀ as a dense matrix, where B has few rows and CG takes enough steps to repay that.

import (
	"slices"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/kernels"
)

const (
	// repaid is how many times over the products of one system must save the work of forming its matrix.
	repaid = 2
	// mostPairs for each active entry bound the forming, which nothing interrupts, to a few products.
	mostPairs = 32
	// A task has pairsPerPlace for each place of its matrix, and B has entriesPerPlace for each place of all.
	pairsPerPlace, entriesPerPlace = 3, 2
)

// A gram holds the matrix for the present weights, once it is formed.
type gram struct {
	formed bool
	// pairs counts the products that forming it takes: those of two entries in one active column.
	pairs int
	// The products with the present weights so far, and with the last ones in all.
	products, lastProducts int
	matrices               []float64 // a lower triangle for each task, and then the whole matrix in the first
	formTask               func(task, worker int)
}

func (g *gram) reset(pairs int) {
	g.formed, g.pairs, g.products, g.lastProducts = false, pairs, 0, g.products
}

func (c *columns) denseProductWork() float64 { return engine.VectorEntry * float64(c.rows*c.rows) }

// gramPays expects as many products as the last system took, or as this one has so far.
func (c *columns) gramPays() bool {
	if c.rows == 0 || c.pairs > mostPairs*c.activeEntries || entriesPerPlace*c.rows*c.rows > c.entries() {
		return false
	}
	saving := 2*float64(c.activeEntries) - c.denseProductWork()
	return float64(max(c.products, c.lastProducts))*saving > repaid*float64(c.pairs+c.rows*c.rows)
}

func (c *columns) formGram() {
	m := c.rows
	c.tasks = max(1, min(maxTasks, c.pairs/max(taskEntries, pairsPerPlace*m*m), c.entries()/(entriesPerPlace*m*m)))
	c.matrices = slices.Grow(c.matrices[:0], c.tasks*m*m)[:c.tasks*m*m]
	c.pool.Spread(c.tasks, c.formTask)
	whole := c.matrices[:m*m]
	for k := 1; k < c.tasks; k++ {
		kernels.Axpy(1, c.matrices[k*m*m:][:m*m], whole)
	}
	for i := range m {
		for k, v := range whole[i*m:][:i] {
			whole[k*m+i] = v
		}
	}
	c.formed = true
	c.work += float64(c.pairs + m*m)
}

func (c *columns) sumPairs(task, _ int) {
	m, above := c.rows, c.top.Cols
	sums := c.matrices[task*m*m:][:m*m]
	clear(sums)
	for _, j := range c.activeOf(task) {
		rows, values := c.top.Row(int(j))
		fitRows, fitValues := c.bottom.Row(int(j))
		for k, i := range rows {
			addEntries(sums[int(i)*m:], rows[:k+1], values, c.weight[j]*values[k])
		}
		for k, i := range fitRows {
			row, factor := sums[(above+int(i))*m:], c.weight[j]*fitValues[k]
			addEntries(row, rows, values, factor)
			addEntries(row[above:], fitRows[:k+1], fitValues, factor)
		}
	}
}

func (c *columns) addDenseProduct(dst, v []float64) {
	kernels.DotRows(c.sums[:c.rows], c.matrices, c.rows, v)
	kernels.Axpy(1, c.sums[:c.rows], dst)
	c.work += c.denseProductWork()
}
