package format

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"
)

// BenchmarkTableGrowth gives the factors by which a file ten times as long raises the time of reading
// and the bytes allocated, and the speed on that file.
func BenchmarkTableGrowth(b *testing.B) {
	const rows, columns = 50_000, 10
	random := rand.New(rand.NewPCG(1, 2))
	for name, separator := range map[string]func(j int) string{
		"data.csv": func(int) string { return "," },
		"data.svm": func(j int) string { return fmt.Sprintf(" %d:", 3*j) },
	} {
		var header, body bytes.Buffer
		source := TableSource{Path: filepath.Join(b.TempDir(), name)}
		if name == "data.csv" {
			header.WriteString("y,a,b,c,d,e,f,g,h,i,j\n")
			source.Target = "y"
		}
		for range rows {
			fmt.Fprint(&body, random.IntN(2))
			for j := range columns {
				fmt.Fprint(&body, separator(j+1), random.NormFloat64())
			}
			body.WriteByte('\n')
		}
		read := func(b *testing.B, copies int) (seconds, allocated float64) {
			if err := os.WriteFile(source.Path, append(header.Bytes(), bytes.Repeat(body.Bytes(), copies)...), 0o666); err != nil {
				b.Fatal(err)
			}
			var before, after runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&before)
			began := time.Now()
			if _, err := source.Read(b.Context()); err != nil {
				b.Fatal(err)
			}
			seconds = time.Since(began).Seconds()
			runtime.ReadMemStats(&after)
			return seconds, float64(after.TotalAlloc - before.TotalAlloc)
		}
		b.Run(name, func(b *testing.B) {
			var seconds, allocated [2]float64
			for b.Loop() {
				for k, copies := range []int{1, 10} {
					s, a := read(b, copies)
					seconds[k], allocated[k] = seconds[k]+s, allocated[k]+a
				}
			}
			b.ReportMetric(seconds[1]/seconds[0], "x-time")
			b.ReportMetric(allocated[1]/allocated[0], "x-memory")
			b.ReportMetric(float64(10*body.Len()*b.N)/seconds[1]/1e6, "MB/s")
		})
	}
}
