// Package control holds a predictive controller for tests and benchmarks.
package control

import (
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/solve"
)

// Cart returns the control of a cart's position and speed, with the variables u₀, p₁, v₁, u₁, and so
// on. The first two entries of b are where the state would drift in one step.
func Cart() *solve.Problem {
	const horizon = 30
	var h, a testkit.Triplets
	for k := range horizon {
		u, p, v := 3*k, 3*k+1, 3*k+2
		h.Add(u, u, 0.02)
		h.Add(p, p, 2)
		h.Add(v, v, 2)
		a.Add(2*k, p, 1)
		a.Add(2*k, u, -0.005)
		a.Add(2*k+1, v, 1)
		a.Add(2*k+1, u, -0.1)
		if k > 0 {
			a.Add(2*k, p-3, -1)
			a.Add(2*k, v-3, -0.1)
			a.Add(2*k+1, v-3, -1)
		}
	}
	return &solve.Problem{H: h.Matrix(3*horizon, 3*horizon), A: a.Matrix(2*horizon, 3*horizon), B: make([]float64, 2*horizon),
		LB: slices.Repeat([]float64{-1, math.Inf(-1), -1}, horizon), UB: slices.Repeat([]float64{1, math.Inf(1), 1}, horizon)}
}
