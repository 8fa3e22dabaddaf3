package instance

// Problems with cones on rows.

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

// track smooths noisy positions in the plane by charging for the length of the path through them.
// The variables are the two coordinates and the length of each leg, which is the head of a cone.
func track(s source) *solve.Problem {
	const noise = 2
	legs := s.count(100_000)
	n := 3*legs + 2
	var h, k testkit.Triplets
	g, position := constant(n, 1), [2]float64{}
	for leg := range legs + 1 {
		for axis := range position {
			j := 3*leg + axis
			position[axis] = 0.99*position[axis] + s.NormFloat64()
			g[j] = -position[axis] - noise*s.NormFloat64()
			h.Add(j, j, 1)
			if leg < legs {
				k.Add(j+1, j, -1)
				k.Add(j+1, j+3, 1)
			}
		}
		if leg < legs {
			k.Add(3*leg, 3*leg+2, 1)
		}
	}
	return &solve.Problem{H: h.Matrix(n, n), G: g, K: k.Matrix(3*legs, n),
		RowTerms: []solve.Term{{Func: prox.Cone{}, Size: 3, Count: legs}}}
}

// riskCap maximizes the return of positions in [0, 1], under one cap on the norm of their risks.
// Each risk is that of a position and of its neighbour.
func riskCap(s source) *solve.Problem {
	n := s.count(100_000)
	var k testkit.Triplets
	for j := range n {
		k.Add(1+j, j, 0.5+s.Float64())
		k.Add(1+j, (j+1)%n, 0.3*s.Float64())
	}
	e := make([]float64, n+1)
	e[0] = 0.5 * math.Sqrt(float64(n))
	return &solve.Problem{G: s.uniform(n, -1, 0.3), LB: constant(n, 0), UB: constant(n, 1),
		K: k.Matrix(n+1, n), E: e, RowTerms: []solve.Term{{Func: prox.Cone{}}}}
}

// entropy finds the weights of most entropy whose sums over windows are given. The variables are
// each weight x and its entropy t, and (t, x, 1) lies in an exponential cone.
func entropy(s source) *solve.Problem {
	const window, stride = 8, 4
	count := s.count(100_000)
	var a, k testkit.Triplets
	g, e := make([]float64, 2*count), make([]float64, 3*count)
	for i := range count {
		k.Add(3*i, 2*i+1, 1)
		k.Add(3*i+1, 2*i, 1)
		g[2*i+1], e[3*i+2] = -1, 1
	}
	windows := count / stride
	for at := range windows * window {
		row := at / window
		a.Add(row, 2*((row*stride+at%window)%count), 0.5+s.Float64())
	}
	sums, truth := a.Matrix(windows, 2*count), s.uniform(2*count, 0.1, 1)
	floats.Mul(truth, truth)
	return &solve.Problem{G: g, A: sums, B: times(sums, truth), K: k.Matrix(3*count, 2*count), E: e,
		RowTerms: []solve.Term{{Func: prox.ExpCone{}, Size: 3, Count: count}}}
}
