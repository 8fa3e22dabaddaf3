package bench

import (
	"math"
	"slices"
	"testing"

	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

// BenchmarkConeMemory reports the peak memory for each row of K, with a million cones of three and
// with one cone of a million rows, and with a tenth of each.
func BenchmarkConeMemory(b *testing.B) {
	skipForUserProblems(b)
	for _, method := range []solve.Method{solve.Split, solve.Interior} {
		for _, shape := range []struct {
			name         string
			small, large solve.Term
		}{
			{"many", solve.Term{Size: 3, Count: 100_000}, solve.Term{Size: 3, Count: 1_000_000}},
			{"long", solve.Term{Size: 100_000, Count: 1}, solve.Term{Size: 1_000_000, Count: 1}},
		} {
			b.Run(method.String()+"-"+shape.name, func(b *testing.B) {
				var small, large float64
				for b.Loop() {
					small, large = bytesPerConeRow(b, shape.small, method), bytesPerConeRow(b, shape.large, method)
				}
				report(b, map[string]float64{"small-B/row": small, "large-B/row": large})
			})
		}
	}
}

// bytesPerConeRow projects a point on the cones, for as many iterations as it takes to use all the workspace.
func bytesPerConeRow(b *testing.B, cones solve.Term, method solve.Method) float64 {
	const iterations = 3
	n := cones.Size * cones.Count
	cones.Func = prox.Cone{}
	var ones testkit.Triplets
	for j := range n {
		ones.Add(j, j, 1)
	}
	identity := ones.Matrix(n, n)
	p := &solve.Problem{H: identity, G: testkit.Seeded(1).Vector(n), K: identity, RowTerms: []solve.Term{cones}}
	peak := watchMemory()
	res, err := solve.Minimize(b.Context(), p, solve.Options{Method: method, MaxIterations: iterations})
	check(b, err)
	if res.Iterations == 0 || slices.ContainsFunc(res.V, math.IsNaN) {
		b.Fatalf("%v after %d iterations: %s", res.Status, res.Iterations, res.Message)
	}
	bytes, known := peak()
	if !known {
		b.Skip("only Linux tells the peak memory")
	}
	return float64(bytes) / float64(n)
}
