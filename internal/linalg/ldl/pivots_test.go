package ldl

import (
	"math"
	"slices"
	"testing"

	"github.com/blockqp/blockqp/internal/linalg/csr"
)

func TestFailedPivotsAreCountedAndReplaced(t *testing.T) {
	// A diagonal with a good, a wrong-signed, a zero, a NaN, a good and a wrong-signed pivot.
	a := csr.New(6, 6, []int32{0, 1, 2, 3, 4, 5, 6}, []int32{0, 1, 2, 3, 4, 5}, []float64{2, -4, 0, math.NaN(), -8, 16})
	singular := csr.New(2, 2, []int32{0, 1, 3}, []int32{0, 0, 1}, []float64{4, 4, 4})
	eachLayout(t, func(t *testing.T, longest int32) {
		f := analyzeAs(t, nil, a, longest).NewFactor(nil)
		outcome, _ := f.Factorize(t.Context(), a.Val, nil, Pivots{Positive: 4, Tolerance: 1e-12, Replacement: 0.125})
		x := solved(f, []float64{1, 1, 1, 1, 1, 1})
		if outcome != (Outcome{4, 1}) || !slices.Equal(x, []float64{0.5, 0.25, 8, 8, -0.125, -0.0625}) {
			t.Error(outcome, x)
		}
		f = analyzeAs(t, nil, singular, longest).NewFactor(nil)
		outcome, _ = f.Factorize(t.Context(), singular.Val, nil, Pivots{Positive: 2, Tolerance: 1e-12, Replacement: 0.125})
		if x := solved(f, []float64{1, -1}); outcome.Failed != 1 || math.Abs(x[outcome.First]) != 4 {
			t.Error(outcome, x)
		}
	})
}

func TestAFactorRecoversFromNaN(t *testing.T) {
	eachLayout(t, func(t *testing.T, longest int32) {
		a := grid(30, 30)
		s, b := analyzeAs(t, nil, a.Matrix, longest), randomVector(a.Rows)
		used, fresh := s.NewFactor(nil), s.NewFactor(nil)
		spoilt := slices.Repeat([]float64{math.NaN()}, len(a.Val))
		if outcome, _ := used.Factorize(t.Context(), spoilt, nil, Pivots{Replacement: 1}); outcome != (Outcome{a.Rows, 0}) {
			t.Error(outcome)
		}
		solved(used, b)
		a.factorize(t, used)
		a.factorize(t, fresh)
		if !slices.Equal(solved(used, b), solved(fresh, b)) {
			t.Error("the earlier values left a trace")
		}
	})
}
