package model_test

import (
	"os"
	"testing"

	"github.com/blockqp/blockqp/model"
	"github.com/blockqp/blockqp/sparse"
)

func openData(b *testing.B, name string) *os.File {
	file, err := os.Open("../../shared/data/libsvm/a9a/" + name)
	if err != nil {
		b.Skipf("the a9a data set is absent: %v", err)
	}
	b.Cleanup(func() { file.Close() })
	return file
}

// BenchmarkPath follows a 100-point lasso path on LIBSVM's a9a, set-up included.
func BenchmarkPath(b *testing.B) {
	m := model.Regression{Penalty: model.Lasso{}, Intercept: true,
		X: must(sparse.ReadMatrix(openData(b, "F.mtx.gz"))), Y: must(sparse.ReadVector(openData(b, "y.mtx.gz")))}
	alphas := must(m.Alphas(b.Context(), 100, 1e-3, defaults))
	b.ReportAllocs()
	for b.Loop() {
		must(m.Path(b.Context(), alphas, defaults))
	}
}

// BenchmarkPlan steers a cart from one target to the next, with a plan at each step.
func BenchmarkPlan(b *testing.B) {
	m := cart()
	m.Horizon, m.InputLower, m.InputUpper = 10, []float64{-1}, []float64{1}
	controller, state, target := must(model.NewController(m, defaults)), []float64{0, 0}, []float64{0, 0}
	b.ReportAllocs()
	for step := 0; b.Loop(); step++ {
		target[0] = float64(step / 8 % 2 * 6)
		state = must(controller.Plan(b.Context(), state, target)).States[0]
	}
}
