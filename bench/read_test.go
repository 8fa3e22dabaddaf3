package bench

import (
	"math"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/blockqp/blockqp/bench/internal/instance"
	"github.com/blockqp/blockqp/format"
)

// BenchmarkRead reads a MatrixMarket file of 10 million entries, from the system's cache, into
// compressed rows. Its MB/s counts the file's bytes.
func BenchmarkRead(b *testing.B) {
	skipForUserProblems(b)
	path, written := filepath.Join(b.TempDir(), "matrix.mtx"), instance.Matrix(*seed, *scale)
	check(b, instance.WriteMatrix(path, written))
	info, err := os.Stat(path)
	check(b, err)
	b.SetBytes(info.Size())
	for b.Loop() {
		read, err := instance.ReadMatrix(path)
		check(b, err)
		if read.NNZ() != written.NNZ() {
			b.Fatalf("read %d entries of %d", read.NNZ(), written.NNZ())
		}
	}
	b.ReportMetric(float64(b.N*written.NNZ())/b.Elapsed().Seconds(), "entries/s")
}

// A reading is the cost of reading one problem file.
type reading struct {
	path        string
	bytes, peak int64
	fastest     time.Duration
}

func newReading(b *testing.B, name string, multiple float64) *reading {
	path := filepath.Join(b.TempDir(), name)
	check(b, format.WriteProblem(path, instance.Plan(*seed, *scale*multiple)))
	info, err := os.Stat(path)
	check(b, err)
	return &reading{path: path, bytes: info.Size(), fastest: math.MaxInt64}
}

func (r *reading) measure(b *testing.B) {
	peak := watchMemory()
	start := time.Now()
	_, err := format.ReadProblem(r.path)
	r.fastest = min(r.fastest, time.Since(start))
	check(b, err)
	if bytes, known := peak(); known {
		r.peak = max(r.peak, bytes)
	}
}

// BenchmarkReadTenfold reads a linear program in each format, and one of ten times the size.
func BenchmarkReadTenfold(b *testing.B) {
	skipForUserProblems(b)
	for _, ending := range []string{"mps", "lp", "cbf", "dat-s"} {
		b.Run(ending, func(b *testing.B) {
			small, large := newReading(b, "small."+ending, 1), newReading(b, "large."+ending, 10)
			for b.Loop() {
				small.measure(b)
				large.measure(b)
			}
			metrics := map[string]float64{"x-bytes": ratio(large.bytes, small.bytes), "x-time": ratio(large.fastest, small.fastest),
				"MB/s": float64(large.bytes) / megabyte / large.fastest.Seconds()}
			if small.peak > 0 {
				metrics["x-memory"] = ratio(large.peak, small.peak)
			}
			report(b, metrics)
		})
	}
}
