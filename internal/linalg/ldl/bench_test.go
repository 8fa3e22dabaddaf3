package ldl

import (
	"fmt"
	"testing"

	"github.com/blockqp/blockqp/internal/sys/par"
)

var benchmarks = []struct {
	name  string
	build func() system
}{
	{"dense50", func() system { return dense(50) }},
	{"dense500", func() system { return dense(500) }},
	{"dense3000", func() system { return dense(3000) }},
	{"strip", func() system { return grid(200_000, 4) }},
	{"saddle", func() system { return saddle(100_000, 500, 10) }},
	{"plane30", func() system { return grid(30, 30) }},
	{"plane1000", func() system { return grid(1000, 1000) }},
	{"cube60", func() system { return grid(60, 60, 60) }},
}

// BenchmarkFactor times the factorization and the solve on one and two threads. It also reports
// how much faster 64 cores could do each, were memory no limit.
func BenchmarkFactor(b *testing.B) {
	for _, c := range benchmarks {
		b.Run(c.name, func(b *testing.B) {
			a := c.build()
			s, err := Analyze(b.Context(), newPool(b, 0), a.Matrix, Budget{})
			if err != nil {
				b.Fatal(err)
			}
			for threads := 1; threads <= 2; threads++ {
				benchmarkOn(b, a, s, newPool(b, threads))
			}
		})
	}
}

func benchmarkOn(b *testing.B, a system, s *Symbolic, pool *par.Pool) {
	f, right, x := s.NewFactor(pool), randomVector(a.Rows), make([]float64, a.Rows)
	factorize := func() { _, _ = f.Factorize(b.Context(), a.Val, nil, Pivots{Positive: a.positive}) }
	solve := func() {
		copy(x, right)
		f.Solve(x)
	}
	a.factorize(b, f)
	b.Run(fmt.Sprintf("factorize/threads=%d", pool.Threads()), func(b *testing.B) {
		repeat(b, pool, factorize)
		b.ReportMetric(s.Flops*float64(b.N)/b.Elapsed().Seconds()/1e9, "Gflop/s")
		b.ReportMetric(float64(s.Bytes)/float64(s.Entries), "B/entry")
	})
	b.Run(fmt.Sprintf("solve/threads=%d", pool.Threads()), func(b *testing.B) {
		b.SetBytes(16 * s.Entries)
		repeat(b, pool, solve)
	})
}

// repeat is the benchmark's loop, metered under -tags meter if the pool has one thread.
func repeat(b *testing.B, pool *par.Pool, body func()) {
	loop := func() {
		for b.Loop() {
			body()
		}
	}
	if !par.Metering || pool.Threads() > 1 {
		loop()
		return
	}
	delays, concurrent := par.MeasureDelays()
	if !concurrent {
		b.Skip("found no two free cores to time a barrier on")
	}
	meter := par.Meter{Cores: 64, Delays: delays}
	pool.Attach(par.WithMeter(b.Context(), &meter))
	defer pool.Attach(b.Context())
	meter.Time(loop)
	b.ReportMetric(meter.SpeedUp(), "x/64cores")
}
