package newton

// This file multiplies by a B with few rows, column by column. Each task keeps a sum for all rows in its
// cache, so a product is one pass over the columns that take part, and skips the others.

import (
	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/vec"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

const (
	// fewRows is the number of rows up to which their sums fit.
	fewRows = 4096
	// A task has at least taskEntries, and entriesPerRow for each sum that it hands back.
	taskEntries, entriesPerRow = 1 << 10, 8
	maxTasks                   = 64
)

func skipsColumns(p *form.Problem) bool {
	return p.M.Rows+p.F.Rows <= fewRows && p.Matrices().HasEntries()
}

// columns holds B, and the workspace of its products.
type columns struct {
	pool        *par.Pool
	top, bottom *csr.Matrix // the columns of M and of F
	rows        int

	weight        []float64
	active        []int32 // the columns with a weight
	activeEntries int
	found         []int // how many of them each chunk has

	gram
	work float64 // of the products with BWBᵀ since weigh

	v     []float64 // of the product in progress
	tasks int
	sums  []float64

	findPass                           func(lo, hi int) par.Tally
	productTask, squaresTask, gramTask func(task, worker int)
}

func newColumns(p *form.Problem) *columns {
	c := &columns{pool: p.Pool, top: p.M.ByColumns(), bottom: p.F.ByColumns(), rows: p.M.Rows + p.F.Rows,
		active: make([]int32, p.N), found: make([]int, (p.N+par.Chunk-1)/par.Chunk)}
	c.sums = make([]float64, maxTasks*c.rows)
	c.findPass, c.productTask, c.squaresTask, c.gramTask = c.findActive, c.sumProduct, c.sumSquares, c.sumGramProduct
	c.formTask = c.sumPairs
	return c
}

func (c *columns) entries() int { return len(c.top.Idx) + len(c.bottom.Idx) }

// weigh also lists the columns that have a weight.
func (c *columns) weigh(diagonal, weight []float64) {
	c.weight, c.active = weight, c.active[:len(weight)]
	sums := c.pool.Reduce(len(weight), c.findPass).Sum
	c.activeEntries, c.work = int(sums[0]), 0
	c.reset(int(sums[1]))
	count := 0
	for chunk, found := range c.found {
		count += copy(c.active[count:], c.active[chunk*par.Chunk:][:found])
	}
	c.active = c.active[:count]
	vec.Clear(c.pool, diagonal)
	c.add(diagonal, nil, c.activeEntries, c.squaresTask)
}

// findActive lists a chunk's active columns at its own start, and tallies their entries and pairs of entries.
func (c *columns) findActive(lo, hi int) (t par.Tally) {
	active, entries, pairs := c.active[lo:lo], 0, 0
	for j := lo; j < hi; j++ {
		if c.weight[j] > 0 {
			active = append(active, int32(j))
			length := c.top.Len(j) + c.bottom.Len(j)
			entries, pairs = entries+length, pairs+length*(length+1)/2
		}
	}
	c.found[lo/par.Chunk], t.Sum[0], t.Sum[1] = len(active), float64(entries), float64(pairs)
	return t
}

// addProduct adds Bx to dst.
func (c *columns) addProduct(dst, x []float64) { c.add(dst, x, c.entries(), c.productTask) }

func (c *columns) productWork(float64) float64 { return c.work }

func (c *columns) multiply(dst, shift, v []float64) {
	vec.Multiply(c.pool, dst, shift, v)
	if !c.formed && c.gramPays() {
		c.formGram()
	}
	c.products++
	if c.formed {
		c.addDenseProduct(dst, v)
		return
	}
	c.add(dst, v, c.activeEntries, c.gramTask)
	c.work += 2 * float64(c.activeEntries)
}

func (c *columns) add(dst, v []float64, entries int, task func(task, worker int)) {
	c.v, c.tasks = v, min(maxTasks, 1+entries/max(taskEntries, entriesPerRow*c.rows))
	c.pool.Spread(c.tasks, task)
	for k := range c.tasks {
		kernels.Axpy(1, c.sums[k*c.rows:][:c.rows], dst)
	}
}

// newSums returns a task's sums for the rows of M and of F, at zero.
func (c *columns) newSums(task int) (upper, lower []float64) {
	sums := c.sums[task*c.rows:][:c.rows]
	clear(sums)
	return sums[:c.top.Cols], sums[c.top.Cols:]
}

func (c *columns) activeOf(task int) []int32 {
	return c.active[len(c.active)*task/c.tasks : len(c.active)*(task+1)/c.tasks]
}

func (c *columns) sumProduct(task, _ int) {
	upper, lower := c.newSums(task)
	for j, end := len(c.v)*task/c.tasks, len(c.v)*(task+1)/c.tasks; j < end; j++ {
		if x := c.v[j]; x != 0 {
			addRow(upper, c.top, j, x)
			addRow(lower, c.bottom, j, x)
		}
	}
}

func (c *columns) sumSquares(task, _ int) {
	upper, lower := c.newSums(task)
	for _, j := range c.activeOf(task) {
		addSquares(upper, c.top, int(j), c.weight[j])
		addSquares(lower, c.bottom, int(j), c.weight[j])
	}
}

func (c *columns) sumGramProduct(task, _ int) {
	upper, lower := c.newSums(task)
	for _, column := range c.activeOf(task) {
		j := int(column)
		factor := c.weight[j] * (rowDot(c.top, j, c.v[:c.top.Cols]) + rowDot(c.bottom, j, c.v[c.top.Cols:]))
		addRow(upper, c.top, j, factor)
		addRow(lower, c.bottom, j, factor)
	}
}

func rowDot(m *csr.Matrix, i int, v []float64) (sum float64) {
	cols, values := m.Row(i)
	for k, j := range cols {
		sum += values[k] * v[j]
	}
	return sum
}

func addRow(sum []float64, m *csr.Matrix, i int, factor float64) {
	cols, values := m.Row(i)
	addEntries(sum, cols, values, factor)
}

func addEntries(sum []float64, cols []int32, values []float64, factor float64) {
	values = values[:len(cols)]
	for k, j := range cols {
		sum[j] += factor * values[k]
	}
}

func addSquares(sum []float64, m *csr.Matrix, i int, factor float64) {
	cols, values := m.Row(i)
	for k, j := range cols {
		sum[j] += factor * values[k] * values[k]
	}
}
