package instance

// A semidefinite program.

import (
	"math"

	"github.com/blockqp/blockqp/internal/linalg/dense"
	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

// maxCut bounds the largest cut of a random sparse graph, after Goemans and Williamson: the least Σxᵢ
// for which diag(x) less a quarter of the Laplacian is semidefinite. The scale multiplies the rows.
func maxCut(s source) *solve.Problem {
	const edgesPerVertex = 1.5
	n := s.side(500, 2)
	var k testkit.Triplets
	for i := range n {
		k.Add(dense.PackedIndex(n, i, i), i, 1)
	}
	e := make([]float64, dense.PackedSize(n))
	for range int(edgesPerVertex * float64(n)) {
		i := s.IntN(n)
		j := (i + 1 + s.IntN(n-1)) % n
		e[dense.PackedIndex(n, min(i, j), max(i, j))] += math.Sqrt2 / 4
		e[dense.PackedIndex(n, i, i)] -= 0.25
		e[dense.PackedIndex(n, j, j)] -= 0.25
	}
	return &solve.Problem{G: constant(n, 1), K: k.Matrix(len(e), n), E: e, RowTerms: []solve.Term{{Func: prox.PSDCone{}}}}
}
