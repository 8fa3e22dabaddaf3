package sweeptest

import (
	"math"

	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

// Chain returns a sparse problem of any size: a tridiagonal H and, unless span is zero, a row of A on
// each run of that many variables.
func Chain(n, span int) *solve.Problem {
	p := &solve.Problem{G: make([]float64, n)}
	var h, a triplets
	for j := range n {
		p.G[j] = math.Sin(float64(j))
		h.add(j, j, 2.5)
		if j > 0 {
			h.add(j, j-1, -1)
			h.add(j-1, j, -1)
		}
		if span > 0 {
			a.add(j/span, j, 1+float64(j%5))
		}
	}
	p.H = h.matrix(n, n)
	if span > 0 {
		p.A = a.matrix((n-1)/span+1, n)
	}
	return p
}

type triplets struct {
	rows, cols []int
	values     []float64
}

func (t *triplets) add(i, j int, value float64) {
	t.rows, t.cols, t.values = append(t.rows, i), append(t.cols, j), append(t.values, value)
}

func (t *triplets) matrix(rows, cols int) *sparse.CSR {
	m, err := sparse.FromTriplets(rows, cols, t.rows, t.cols, t.values)
	if err != nil {
		panic(err)
	}
	return m
}
