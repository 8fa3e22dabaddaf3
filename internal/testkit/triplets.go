// Package testkit builds matrices and small problems, for tests and benchmarks only.
package testkit

import "github.com/blockqp/blockqp/sparse"

// Triplets collects a matrix in any order. Repeated entries are summed.
type Triplets struct {
	rows, cols []int
	values     []float64
}

// Add adds value to the entry in row i and column j.
func (t *Triplets) Add(i, j int, value float64) {
	t.rows, t.cols, t.values = append(t.rows, i), append(t.cols, j), append(t.values, value)
}

// Matrix panics on an index out of range, which only the caller's own fault can cause.
func (t *Triplets) Matrix(rows, cols int) *sparse.CSR {
	m, err := sparse.FromTriplets(rows, cols, t.rows, t.cols, t.values)
	if err != nil {
		panic(err)
	}
	return m
}
