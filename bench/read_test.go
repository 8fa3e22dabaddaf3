package bench

import (
	"context"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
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

// A fileKind writes an instance of some scale, and reads it.
type fileKind struct {
	ending string
	write  func(path string, scale float64) error
	read   func(ctx context.Context, path string) error
}

func problemFiles(ending string) fileKind {
	return fileKind{ending,
		func(path string, scale float64) error { return format.WriteProblem(path, instance.Plan(*seed, scale)) },
		func(ctx context.Context, path string) error {
			_, err := format.Source{Path: path}.Read(ctx)
			return err
		}}
}

// tableFiles have a million entries at the scale 1, in ten columns, each of which follows its prefix.
func tableFiles(ending, header string, prefix func(column int) string) fileKind {
	const rows, columns = 100_000, 10
	write := func(path string, scale float64) error {
		random, text := rand.New(rand.NewPCG(*seed, 0)), []byte(header)
		for range max(1, int(rows*scale)) {
			text = strconv.AppendInt(text, random.Int64N(2), 10)
			for j := range columns {
				text = strconv.AppendFloat(append(text, prefix(j)...), random.NormFloat64(), 'g', -1, 64)
			}
			text = append(text, '\n')
		}
		return os.WriteFile(path, text, 0o666)
	}
	return fileKind{ending, write, func(ctx context.Context, path string) error {
		_, err := format.TableSource{Path: path}.Read(ctx)
		return err
	}}
}

// A reading is the cost of reading one file.
type reading struct {
	fileKind
	path        string
	bytes, peak int64
	fastest     time.Duration
}

func newReading(b *testing.B, kind fileKind, multiple float64) *reading {
	path := filepath.Join(b.TempDir(), "file."+kind.ending)
	check(b, kind.write(path, *scale*multiple))
	info, err := os.Stat(path)
	check(b, err)
	return &reading{fileKind: kind, path: path, bytes: info.Size(), fastest: math.MaxInt64}
}

// measure takes the mean time of some reads, each of which starts with no pages in reserve.
func (r *reading) measure(b *testing.B, reads int) {
	var total time.Duration
	for range reads {
		peak := watchMemory()
		start := time.Now()
		err := r.read(b.Context(), r.path)
		total += time.Since(start)
		check(b, err)
		if bytes, known := peak(); known {
			r.peak = max(r.peak, bytes)
		}
	}
	r.fastest = min(r.fastest, total/time.Duration(reads))
}

// BenchmarkReadTenfold reads a file of 10 million entries in each format, and one with a tenth of its
// bytes. That one is read ten times in a round, so that both meet as much of the machine's noise.
func BenchmarkReadTenfold(b *testing.B) {
	skipForUserProblems(b)
	const rounds = 3
	for _, kind := range []fileKind{problemFiles("mps"), problemFiles("lp"), problemFiles("cbf"), problemFiles("dat-s"),
		tableFiles("csv", "y,a,b,c,d,e,f,g,h,i,j\n", func(int) string { return "," }),
		tableFiles("svm", "", func(j int) string { return " " + strconv.Itoa(3*j+1) + ":" }),
	} {
		b.Run(kind.ending, func(b *testing.B) {
			small, large := newReading(b, kind, 1), newReading(b, kind, 10)
			small = newReading(b, kind, ratio(large.bytes, 10*small.bytes)) // the larger has longer indices
			for b.Loop() {
				for range rounds {
					small.measure(b, 10)
					large.measure(b, 1)
				}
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
