package sweep_test

import (
	"fmt"
	"testing"

	"github.com/blockqp/blockqp/internal/driver"
	"github.com/blockqp/blockqp/internal/engine/sweep"
	"github.com/blockqp/blockqp/internal/testkit/sweeptest"
	"github.com/blockqp/blockqp/solve"
)

// BenchmarkLinearizedSweep shows that a sweep over a million variables costs about the same for any
// number of blocks. It runs on one thread.
func BenchmarkLinearizedSweep(b *testing.B) {
	p := sweeptest.Chain(1_000_000, 7)
	for _, blocks := range []int{10, 10_000} {
		solver, err := solve.New(p, solve.Options{Method: solve.ADMM, Inner: solve.Linearized,
			Sweep: solve.Sweep{Plain: true, BlockCount: blocks, Contiguous: true}})
		if err != nil {
			b.Fatal(err)
		}
		d := driver.Open((*driver.Handle)(solver))
		plan, err := sweep.NewPlan(b.Context(), &d.Data.Problem, nil, d.Settings)
		if err == nil {
			err = plan.Prepare(b.Context())
		}
		d.Data.Pool.Stop()
		if err != nil {
			b.Fatal(err)
		}
		for _, order := range []string{"cyclic", "permuted"} {
			b.Run(fmt.Sprintf("%s/blocks=%d", order, blocks), func(b *testing.B) {
				state := plan.NewReplica()
				state.Seed(0, 0)
				b.ReportAllocs()
				for k := 0; b.Loop(); k++ {
					if k%20 == 0 { // a variable that has converged costs less
						state.Load(nil, nil)
					}
					state.Sweep(b.Context(), order == "permuted")
				}
			})
		}
	}
}
