package lanczos_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/lanczos"
	"github.com/blockqp/blockqp/internal/testkit"
)

func TestExtremesApproachTheSpectrumFromWithin(t *testing.T) {
	const n, rounding = 25, 1e-8
	for seed := range 20 {
		m := testkit.ToDense(testkit.Rows(n, testkit.Seeded(seed).Gram(2*n, n, 0.5, -20)))
		var eigen mat.EigenSym
		if !eigen.Factorize(mat.NewSymDense(n, m.RawMatrix().Data), false) {
			t.Fatal("no eigenvalues")
		}
		values := eigen.Values(nil)
		for steps, slack := range map[int]float64{5: (values[n-1] - values[0]) / 2, 2 * n: rounding} {
			least, greatest := lanczos.New(nil, n, steps).Extremes(t.Context(), func(dst, x []float64) { copy(dst, testkit.Times(m, x)) })
			for _, inside := range []float64{least - values[0], values[n-1] - greatest} {
				if !(-rounding <= inside && inside <= slack) {
					t.Errorf("seed %d, %d steps: [%g, %g], want [%g, %g]", seed, steps, least, greatest, values[0], values[n-1])
				}
			}
		}
	}
}

func TestAMultipleOfTheIdentityTakesOneProduct(t *testing.T) {
	process := lanczos.New(nil, 10, 8)
	for _, c := range []float64{3, 0, -1e-30, 1e30} {
		products := 0
		least, greatest := process.Extremes(t.Context(), func(dst, x []float64) {
			products++
			floats.ScaleTo(dst, c, x)
		})
		if products != 1 || !(math.Abs(least-c)+math.Abs(greatest-c) <= 1e-12*math.Abs(c)) {
			t.Errorf("%g·I: [%g, %g] from %d products", c, least, greatest, products)
		}
	}
}
