package bench

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/blockqp/blockqp/bench/internal/instance"
	"github.com/blockqp/blockqp/model"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

func BenchmarkLogistic(b *testing.B) {
	b.Run("tall", func(b *testing.B) { logisticPath(b, instance.TallSamples) })
	b.Run("wide", func(b *testing.B) { logisticPath(b, instance.WideSamples) })
}

func logisticPath(b *testing.B, samples func(seed uint64, scale float64) (*sparse.CSR, []float64)) {
	m, options := model.LogisticRegression{Penalty: model.Lasso{}, Intercept: true}, solve.Options{Threads: *threads}
	m.X, m.Y = samples(*seed, *scale)
	for i, y := range m.Y {
		m.Y[i] = math.Copysign(1, y)
	}
	alphas, err := m.Alphas(b.Context(), 20, 0.01, options)
	if err != nil {
		b.Fatal(err)
	}
	began := time.Now()
	for _, alpha := range alphas {
		if _, err := m.Fit(b.Context(), alpha, options); err != nil {
			b.Fatal(err)
		}
	}
	cold := time.Since(began)
	var path []*model.Fit
	for b.Loop() {
		path, err = m.Path(b.Context(), alphas, options)
		if err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(cold.Seconds()*float64(b.N)/b.Elapsed().Seconds(), "x-cold")
	b.ReportMetric(float64(floats.Count(func(v float64) bool { return v != 0 }, path[len(path)-1].Coefficients)), "nonzeros")
}

func BenchmarkQuantile(b *testing.B) {
	m := model.QuantileRegression{Level: 0.9, Penalty: model.Lasso{}, Intercept: true}
	m.X, m.Y = instance.TallSamples(*seed, *scale)
	var fit *model.Fit
	var err error
	for b.Loop() {
		fit, err = m.Fit(b.Context(), 1e-3, solve.Options{Threads: *threads})
		if err != nil {
			b.Fatal(err)
		}
	}
	quantiles, err := fit.Predict(m.X)
	if err != nil {
		b.Fatal(err)
	}
	floats.Sub(quantiles, m.Y)
	b.ReportMetric(100*float64(floats.Count(func(v float64) bool { return v > 0 }, quantiles))/float64(len(m.Y)), "%-below")
}
