package opt_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"testing"
	"time"

	"github.com/blockqp/blockqp/opt"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

const perRow = 5

// A packing problem is to maximize Σxⱼ subject to Cx ≤ 1 and x ≥ 0, for a square C with perRow entries
// in each row.
type packing struct {
	n      int
	cols   []int
	values []float64
}

// newPacking puts each row's entries within reach of the diagonal.
func newPacking(n, reach int) packing {
	random, d := rand.New(rand.NewPCG(1, 1)), packing{n, make([]int, 0, n*perRow), make([]float64, 0, n*perRow)}
	for k := range n * perRow {
		d.cols, d.values = append(d.cols, (k/perRow+k%perRow*random.IntN(reach))%n), append(d.values, 1+random.Float64())
	}
	return d
}

// matrix assembles triplets, into slices that are made at their final size.
func (d packing) matrix() *sparse.CSR {
	rows, cols, values := make([]int, 0, len(d.cols)), make([]int, 0, len(d.cols)), make([]float64, 0, len(d.cols))
	for k, j := range d.cols {
		rows, cols, values = append(rows, k/perRow), append(cols, j), append(values, d.values[k])
	}
	return must(sparse.FromTriplets(d.n, d.n, rows, cols, values))
}

func (d packing) byHand() *solve.Problem {
	return &solve.Problem{Maximize: true, G: slices.Repeat([]float64{1}, d.n), C: d.matrix(), U: slices.Repeat([]float64{1}, d.n), LB: make([]float64, d.n)}
}

func (d packing) byMatrix() *opt.Model {
	m := opt.New()
	x := m.Var("x", d.n, opt.Lower(0))
	m.Require("room", opt.Le(opt.Mul(d.matrix(), x), 1))
	m.Maximize(x.Sum())
	return m
}

func (d packing) byTerm() *opt.Model {
	m := opt.New()
	x := m.Var("x", d.n, opt.Lower(0))
	var total opt.Expr
	for i := range d.n {
		var row opt.Expr
		for k := i * perRow; k < (i+1)*perRow; k++ {
			row = row.Plus(x.At(d.cols[k]).Scale(d.values[k]))
		}
		m.Require("room", opt.Le(row, 1))
		total = total.Plus(x.At(i))
	}
	m.Maximize(total)
	return m
}

// A run is what a benchmark times, on the data of some size.
type run struct {
	n, reach int
	work     func(packing)
}

// seconds returns the least time of each run in a few rounds. Each starts as in a new process: with only
// its own data on the heap, and no pages in reserve.
func seconds(rounds int, runs ...run) []float64 {
	least := slices.Repeat([]float64{math.Inf(1)}, len(runs))
	for range rounds {
		for k, r := range runs {
			d := newPacking(r.n, r.reach)
			debug.FreeOSMemory()
			began := time.Now()
			r.work(d)
			least[k] = min(least[k], time.Since(began).Seconds())
		}
	}
	return least
}

// BenchmarkBuild sets building and compiling a model of a million variables beside assembling its
// triplets, and beside a model of a tenth of the size.
func BenchmarkBuild(b *testing.B) {
	for _, way := range []struct {
		name  string
		build func(packing) *opt.Model
	}{{"matrix", packing.byMatrix}, {"terms", packing.byTerm}} {
		b.Run(way.name, func(b *testing.B) {
			compile := func(d packing) { must(way.build(d).Problem()) }
			for b.Loop() {
				took := seconds(5, run{1e6, 1e6, compile}, run{1e6, 1e6, func(d packing) { d.byHand() }}, run{1e5, 1e5, compile})
				b.ReportMetric(took[0]*1e9, "ns/op")
				b.ReportMetric(took[0]/took[1], "x-triplets")
				b.ReportMetric(took[0]/took[2], "x-tenth")
			}
		})
	}
}

// BenchmarkSolve sets building and solving a model beside doing so with its matrices.
func BenchmarkSolve(b *testing.B) {
	for _, n := range []int{100, 20_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				took := seconds(5+10_000/n,
					run{n, 4, func(d packing) { must(d.byMatrix().Solve(b.Context(), defaults)) }},
					run{n, 4, func(d packing) { must(solve.Minimize(b.Context(), d.byHand(), defaults)) }})
				b.ReportMetric(took[0]*1e9, "ns/op")
				b.ReportMetric(took[0]/took[1], "x-matrices")
			}
		})
	}
}
