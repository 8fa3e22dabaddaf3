//go:build unix

package main

import (
	"bufio"
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// A generated matrix has the given number of entries, of which entry gives the k-th, counted from 0.
type generated struct {
	rows, cols, entries int
	entry               func(k int) (i, j int, value float64)
}

func column(n int, value func(i int) float64) generated {
	return generated{n, 1, n, func(k int) (int, int, float64) { return k, 0, value(k) }}
}

// write streams the matrix, since a child's peak memory starts from its parent's.
func (g generated) write(w workload, path string) {
	file, err := os.Create(path)
	w.check(err)
	defer file.Close()
	text := bufio.NewWriter(file)
	fmt.Fprintln(text, "%%MatrixMarket matrix coordinate real general")
	fmt.Fprintln(text, g.rows, g.cols, g.entries)
	for k := range g.entries {
		i, j, value := g.entry(k)
		fmt.Fprintln(text, i+1, j+1, float32(value))
	}
	w.check(text.Flush())
}

// largeShapes are a Hodrick-Prescott filter, on which coordinate descent hands over to a factor; a
// production plan with stock; and a wide nonnegative fit, whose factor would be dense.
func largeShapes(random *rand.Rand) map[string]map[string]generated {
	const points, periods, samples, features, smoothing = 400_000, 200_000, 20_000, 200_000, 360
	level := 0.0
	constant := func(value float64) func(int) float64 { return func(int) float64 { return value } }
	uniform := func(int) float64 { return random.Float64() }
	return map[string]map[string]generated{
		"filter": {
			"F": {2*points - 2, points, points + 3*(points-2), func(k int) (int, int, float64) {
				k -= points
				if k >= 0 {
					return points + k/3, k/3 + k%3, smoothing * []float64{1, -2, 1}[k%3]
				}
				return k + points, k + points, 1
			}},
			"y": {2*points - 2, 1, points, func(k int) (int, int, float64) { level += random.NormFloat64(); return k, 0, level }},
		},
		"stock": {
			"A": {periods, 2*periods + 1, 3 * periods, func(k int) (int, int, float64) { return k / 3, 2*(k/3) + k%3, []float64{1, 1, -1}[k%3] }},
			"b": column(periods, uniform), "g": column(2*periods+1, uniform), "lb": column(2*periods+1, constant(0)),
		},
		"wide": {
			"F": {samples, features, 5 * features, func(k int) (int, int, float64) { return random.IntN(samples), k / 5, random.NormFloat64() }},
			"y": column(samples, uniform), "g": column(features, constant(2)), "lb": column(features, constant(0)),
		},
	}
}

// BenchmarkBatchLimit gives the peak resident memory of a batch, as a share of each of several limits.
// The batch holds a problem twice, so that the two must share the limit or take turns.
func BenchmarkBatchLimit(b *testing.B) {
	w := newWorkload(b, 0)
	for name, files := range largeShapes(rand.New(rand.NewPCG(1, 2))) {
		b.Run(name, func(b *testing.B) {
			dir, twin := b.TempDir(), filepath.Join(b.TempDir(), "twin")
			w.check(os.Symlink(dir, twin))
			for symbol, matrix := range files {
				matrix.write(w, filepath.Join(dir, symbol+".mtx"))
			}
			for b.Loop() {
				for _, limit := range []int64{150, 300, 450, 1100, 1400} {
					command := exec.Command(w.program, "batch", dir, twin, "--memory", fmt.Sprint(limit, "M"), "--time-limit", "5s", "--out", b.TempDir())
					tally, _ := command.Output() // under a low limit it fails, as the log shows
					b.Logf("%d MiB: %s", limit, bytes.Fields(bytes.Split(tally, []byte("summary"))[0]))
					b.ReportMetric(float64(peakBytes(command.ProcessState))/float64(limit<<20), fmt.Sprint("of-", limit, "MiB"))
				}
			}
		})
	}
}
