package activeset

import (
	"math"
	"slices"
	"testing"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/kernels"
)

// combination returns Q·coordinates + rest − v.
func combination(b *basis, coordinates, rest, v []float64) []float64 {
	sum := make([]float64, b.n)
	kernels.Combine(sum, 1, rest, -1, v)
	for i, c := range coordinates {
		kernels.Axpy(c, b.qColumn(i), sum)
	}
	return sum
}

func TestTheBasisStaysAFactorizationOfItsColumns(t *testing.T) {
	const n = 13
	random, all := testkit.Seeded(1), form.NewArena(basisVectors*n)
	b, zero := newBasis(&all, n), make([]float64, n)
	var columns [][]float64
	for step := range 2000 {
		v := random.Vector(n)
		if len(columns) > 0 && step%3 == 0 { // nearly parallel to the last
			kernels.Combine(v, 1e-7, v, 1, columns[len(columns)-1])
		}
		copy(b.outside, v)
		b.resolve()
		for len(columns) == n || len(columns) > 0 && random.IntN(5) < 2 {
			at := random.IntN(len(columns))
			b.remove(at)
			columns = slices.Delete(columns, at, at+1)
		}
		if off := kernels.MaxAbs(combination(&b, b.inside[:b.size], b.outside, v)); !(off < 1e-13) {
			t.Fatalf("step %d: the candidate is off by %g", step, off)
		}
		if distance := b.distance(); distance > 0 {
			b.add(distance)
			columns = append(columns, v)
		}
		for i, column := range columns {
			off := kernels.MaxAbs(combination(&b, b.rColumn(i), zero, column))
			skew := math.Abs(kernels.Dot(b.qColumn(i), b.qColumn(b.size-1)))
			if !(off < 1e-12) || i < b.size-1 && !(skew < 1e-11) {
				t.Fatalf("step %d: column %d is off by %g, and has %g of the last", step, i, off, skew)
			}
		}
	}
}
