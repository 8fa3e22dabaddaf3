package sweeptest

import (
	"math"

	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/solve"
)

// Chain returns a sparse problem of any size: a tridiagonal H and, unless span is zero, a row of A on
// each run of that many variables.
func Chain(n, span int) *solve.Problem {
	p := &solve.Problem{G: make([]float64, n)}
	var h, a testkit.Triplets
	for j := range n {
		p.G[j] = math.Sin(float64(j))
		h.Add(j, j, 2.5)
		if j > 0 {
			h.Add(j, j-1, -1)
			h.Add(j-1, j, -1)
		}
		if span > 0 {
			a.Add(j/span, j, 1+float64(j%5))
		}
	}
	p.H = h.Matrix(n, n)
	if span > 0 {
		p.A = a.Matrix((n-1)/span+1, n)
	}
	return p
}
