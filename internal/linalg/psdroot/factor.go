package psdroot

// The elimination. Indices are places in the fill-reducing order, and L includes the root of D.

import (
	"context"
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/order"
)

// A column of L lists its rows in increasing order.
type column struct {
	rows   []int32
	values []float64
	first  int // the rows before it have been eliminated
}

type rowEntry struct {
	column int32
	value  float64
}

type factor struct {
	q           *csr.Matrix
	scale       []float64 // by the columns of q
	perm, place []int32
	budget      order.Budget // what is left of it

	columns    []column
	rows       [][]rowEntry // of L, for the places not yet eliminated
	diagonal   []float64    // of the Schur complement
	eliminated []bool

	// The Schur complement's current column has the entries work[i] for i in pattern.
	work    []float64
	listed  []bool
	pattern []int32
}

func newFactor(q *csr.Matrix, scale []float64, perm []int32, budget order.Budget) *factor {
	n := q.Rows
	f := &factor{q: q, scale: scale, perm: perm, place: make([]int32, n), budget: budget, rows: make([][]rowEntry, n),
		diagonal: make([]float64, n), eliminated: make([]bool, n), work: make([]float64, n), listed: make([]bool, n)}
	for j, original := range perm {
		f.place[original] = int32(j)
		if scale[original] > 0 {
			f.diagonal[j] = 1
		}
	}
	return f
}

// eliminate passes over the places that are left until none has a pivot.
func (f *factor) eliminate(ctx context.Context, threshold float64) error {
	waiting := slices.Sorted(slices.Values(f.place))
	for {
		largest := 0.0
		for _, j := range waiting {
			largest = max(largest, f.diagonal[j])
		}
		if !(largest > leastPivot) {
			return nil
		}
		postponed := waiting[:0]
		for _, j := range waiting {
			if f.diagonal[j] < max(threshold*largest, leastPivot) {
				postponed = append(postponed, j)
				continue
			}
			if err := f.formColumn(ctx, j); err != nil {
				return err
			}
			if !f.isNoise(j) {
				f.pivot(j)
			}
		}
		waiting = postponed
	}
}

// formColumn makes column j of the Schur complement the current one.
func (f *factor) formColumn(ctx context.Context, j int32) error {
	if f.budget.Entries < 0 || f.budget.Flops < 0 { // putting pivots off has filled the factor
		return order.ErrTooDense
	}
	for _, i := range f.pattern {
		f.work[i], f.listed[i] = 0, false
	}
	f.pattern = f.pattern[:0]
	cols, values := f.q.Row(int(f.perm[j]))
	for k, original := range cols {
		if values[k] != 0 {
			f.add(f.place[original], values[k]/f.scale[original]/f.scale[f.perm[j]])
		}
	}
	for _, e := range f.rows[j] {
		c := &f.columns[e.column]
		for f.eliminated[c.rows[c.first]] {
			c.first++
		}
		for k := c.first; k < len(c.rows); k++ {
			f.add(c.rows[k], -e.value*c.values[k])
		}
		f.budget.Flops -= float64(len(c.rows) - c.first)
	}
	return ctx.Err()
}

func (f *factor) add(i int32, value float64) {
	if !f.listed[i] {
		f.listed[i], f.pattern = true, append(f.pattern, i)
	}
	f.work[i] += value
}

// isNoise reports whether the current column is small, and unlike that of any semidefinite matrix,
// where Sᵢⱼ² ≤ SᵢᵢSⱼⱼ. Pivoting on it would magnify the rounding of the data.
func (f *factor) isNoise(j int32) bool {
	return f.diagonal[j] <= Allowance && slices.ContainsFunc(f.pattern, func(i int32) bool {
		return !f.eliminated[i] && f.work[i]*f.work[i] > 2*f.diagonal[j]*max(f.diagonal[i], leastPivot)
	})
}

// pivot makes the current column one of L.
func (f *factor) pivot(j int32) {
	slices.Sort(f.pattern)
	root := math.Sqrt(f.diagonal[j])
	var c column
	for _, i := range f.pattern {
		if f.eliminated[i] || f.work[i] == 0 {
			continue
		}
		value := f.work[i] / root
		c.rows, c.values = append(c.rows, i), append(c.values, value)
		f.rows[i] = append(f.rows[i], rowEntry{int32(len(f.columns)), value})
		f.diagonal[i] -= value * value
	}
	f.columns, f.eliminated[j], f.rows[j] = append(f.columns, c), true, nil
	f.budget.Entries -= int64(len(c.rows))
}

// remainder returns the largest entry of the Schur complement, which must be within the allowance.
func (f *factor) remainder(ctx context.Context) (largest float64, err error) {
	for j, done := range f.eliminated {
		if done {
			continue
		}
		if err := f.formColumn(ctx, int32(j)); err != nil {
			return 0, err
		}
		for _, i := range f.pattern {
			if !f.eliminated[i] {
				largest = max(largest, math.Abs(f.work[i]))
			}
		}
		if !(largest <= Allowance) {
			return 0, &IndefiniteError{int(f.perm[j])}
		}
	}
	return largest, nil
}

// root returns Lᵀ in the order and the units of q.
func (f *factor) root() *csr.Matrix {
	var entries csr.Triplets
	for r, c := range f.columns {
		for k, i := range c.rows {
			entries.Add(r, int(f.perm[i]), c.values[k]*f.scale[f.perm[i]])
		}
	}
	return csr.Assemble(len(f.columns), f.q.Rows, []csr.Triplets{entries}, 0, nil)
}
