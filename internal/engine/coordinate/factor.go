package coordinate

// This file keeps the Cholesky factor of a face's Hessian as variables come and go, at a quadratic
// cost for each (Golub and Van Loan, Matrix Computations, 4th ed., section 6.5).

import (
	"context"
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/gram"
	"github.com/blockqp/blockqp/kernels"
)

// refactorShare is the reciprocal of the share of removals past which a fresh factor is cheaper.
const refactorShare = 8

type factor struct {
	places []int32   // in the order of the rows
	shifts []float64 // θ's curvature that each row was made with
	lower  []float64 // packed by rows

	member       []bool // by place, during fit
	cosine, sine []float64
}

func factorCost(size int) float64 { return math.Pow(float64(size), 3) / (6 * gram.DenseGain) }

func (c *factor) solveCost() float64 { return float64(2*len(c.lower)) / gram.DenseGain }

func (c *factor) row(i int) []float64 { return c.lower[i*(i+1)/2:][:i+1] }

// fit makes this the factor of the face, and reports whether the context let it finish.
func (c *factor) fit(ctx context.Context, q *denseForm, f *face) bool {
	c.member = sized(c.member, len(q.index))
	clear(c.member)
	for _, k := range f.free {
		c.member[k] = true
	}
	stale := func(at int) bool { return !c.member[c.places[at]] || c.shifts[at] != f.bend[c.places[at]] }
	count := 0
	for at := range c.places {
		if stale(at) {
			count++
		}
	}
	if count*refactorShare > len(c.places) {
		c.places, c.shifts, c.lower = c.places[:0], c.shifts[:0], c.lower[:0]
	}
	for at := len(c.places) - 1; at >= 0 && ctx.Err() == nil; at-- {
		if stale(at) {
			c.remove(at)
			q.work.spent += c.solveCost()
		} else {
			c.member[c.places[at]] = false
		}
	}
	for _, k := range f.free {
		if c.member[k] && ctx.Err() == nil {
			c.add(k, q.row(int(k)), f.set.diagonal[k], f.bend[k])
			q.work.spent += c.solveCost() / 2
		}
	}
	return ctx.Err() == nil
}

// add appends the variable at the given place, whose row of Q is products.
func (c *factor) add(place int32, products []float64, diagonal, shift float64) {
	n := len(c.places)
	for _, k := range c.places {
		c.lower = append(c.lower, products[k])
	}
	row := c.lower[len(c.lower)-n:]
	c.forward(row)
	pivot := max(diagonal+shift-kernels.Dot(row, row)+ridge*diagonal, ridge*diagonal)
	c.lower = append(c.lower, math.Sqrt(pivot))
	c.places, c.shifts = append(c.places, place), append(c.shifts, shift)
}

// remove deletes a row. Each later one then has an entry too many, which rotations take out.
func (c *factor) remove(at int) {
	n := len(c.places)
	c.cosine, c.sine = sized(c.cosine, n), sized(c.sine, n)
	for i := at + 1; i < n; i++ {
		row := c.row(i)
		for l := at; l < i-1; l++ {
			row[l], row[l+1] = c.cosine[l]*row[l]+c.sine[l]*row[l+1], c.cosine[l]*row[l+1]-c.sine[l]*row[l]
		}
		length := math.Hypot(row[i-1], row[i])
		c.cosine[i-1], c.sine[i-1], row[i-1] = row[i-1]/length, row[i]/length, length
		copy(c.row(i-1), row)
	}
	c.lower = c.lower[:len(c.lower)-n]
	c.places, c.shifts = slices.Delete(c.places, at, at+1), slices.Delete(c.shifts, at, at+1)
}

func (c *factor) forward(v []float64) {
	for i := range v {
		row := c.row(i)
		v[i] = (v[i] - kernels.Dot(row[:i], v[:i])) / row[i]
	}
}

func (c *factor) solve(v []float64) {
	c.forward(v)
	for i := len(v) - 1; i >= 0; i-- {
		row := c.row(i)
		v[i] /= row[i]
		kernels.Axpy(-v[i], row[:i], v[:i])
	}
}
