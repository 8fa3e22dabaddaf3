package bench

import (
	"testing"
	"time"

	"github.com/blockqp/blockqp/internal/driver"
	"github.com/blockqp/blockqp/solve"
)

// BenchmarkCostModel sets the cost model beside the clock. For each engine that takes a problem, it
// reports the nanoseconds for each entry of work as predicted, and for each entry that an engine
// without a factor has counted. The model is right where these agree between the engines.
func BenchmarkCostModel(b *testing.B) {
	const limit = 10 * time.Second
	forEachJob(b, func(b *testing.B, j job) {
		for b.Loop() {
			for _, e := range choices {
				solver, err := solve.New(j.problem, j.with(e, limit).options)
				check(b, err)
				d := driver.Open((*driver.Handle)(solver))
				plan, err := d.Plan(b.Context())
				if err != nil || plan.Work == 0 {
					continue // the engine does not take the problem
				}
				res, err := solver.Solve(b.Context())
				check(b, err)
				if res.Status == solve.Solved {
					b.ReportMetric(float64(res.SolveTime)/plan.Work, e.name+"-ns/predicted")
				}
				if counted := d.CountedWork(); counted > 0 {
					b.ReportMetric(float64(res.SolveTime)/counted, e.name+"-ns/counted")
				}
			}
		}
	})
}
