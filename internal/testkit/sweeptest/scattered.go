package sweeptest

import (
	"math"
	"math/rand/v2"

	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

// A Planted problem has the one solution X.
type Planted struct {
	*solve.Problem
	X, Units []float64 // each variable is of the size of its unit
	// Together lists the sets of variables that share a short row or an entry of H.
	Together [][]int
}

// Scattered returns a strictly convex problem in random units, whose H, F, A and C have short rows in
// random places. A third of the variables is free, a third has bounds, and a third an ℓ1 term. With
// longRows, A also has a row on all the variables, and F one on a hundred.
func Scattered(random *rand.Rand, n int, longRows bool) Planted {
	p := Planted{Problem: &solve.Problem{G: make([]float64, n), LB: make([]float64, n), UB: make([]float64, n)},
		X: Normal(random, n), Units: make([]float64, n)}
	var h, f, a, c testkit.Triplets
	weights := p.plantVariables(random, &h)
	p.Terms = []solve.Term{{Func: prox.L1{Weights: weights}, Offset: n - len(weights)}}
	for range n / 2 {
		columns, values, activity := p.drawRow(random, 3)
		for k, i := range columns {
			p.G[i] -= values[k] * activity
			for l, j := range columns {
				h.Add(i, j, values[k]*values[l])
			}
		}
	}
	// Each row adds its multiplier's part to g, and returns its activity.
	addRow := func(to *testkit.Triplets, i, length int, multiplier float64) float64 {
		columns, values, activity := p.drawRow(random, length)
		for k, j := range columns {
			to.Add(i, j, values[k])
			p.G[j] += values[k] * multiplier
		}
		return activity
	}
	for i := range n / 8 {
		p.Y = append(p.Y, addRow(&f, i, 4, 0))
		p.B = append(p.B, addRow(&a, i, 8, random.NormFloat64()))
		activity := addRow(&c, i, 8, float64(i%2))
		p.L, p.U = append(p.L, activity-float64(1-i%2)), append(p.U, activity+1)
	}
	if longRows {
		short := len(p.Together)
		p.Y, p.B = append(p.Y, addRow(&f, n/8, 100, 0)), append(p.B, addRow(&a, n/8, n, 0.5))
		p.Together = p.Together[:short+1]
	}
	p.H, p.F, p.A, p.C = h.Matrix(n, n), f.Matrix(len(p.Y), n), a.Matrix(len(p.B), n), c.Matrix(len(p.L), n)
	return p
}

// plantVariables gives each variable its unit, its diagonal entry of H, and bounds or an ℓ1 weight,
// which bear on every other one. It returns the weights.
func (p *Planted) plantVariables(random *rand.Rand, h *testkit.Triplets) (weights []float64) {
	n := len(p.X)
	for j := range n {
		unit := math.Pow(10, 2*random.Float64()-1)
		p.Units[j], p.X[j], p.LB[j], p.UB[j] = unit, p.X[j]*unit, math.Inf(-1), math.Inf(1)
		switch third, bears := 3*j/n, j%2 == 0; {
		case third == 1 && bears:
			p.LB[j], p.G[j] = p.X[j], 1/unit
		case third == 1:
			p.LB[j], p.UB[j] = p.X[j]-unit, p.X[j]+unit
		case third == 2 && bears:
			weights, p.X[j], p.G[j] = append(weights, 1/unit), 0, 0.5/unit
		case third == 2:
			weights, p.G[j] = append(weights, 1/unit), -math.Copysign(1/unit, p.X[j])
		}
		h.Add(j, j, 1/(unit*unit))
		p.G[j] -= p.X[j] / (unit * unit)
	}
	return weights
}

// drawRow draws a row, and returns it with its product with X.
func (p *Planted) drawRow(random *rand.Rand, length int) (columns []int, values []float64, activity float64) {
	for range length {
		j := random.IntN(len(p.X))
		value := random.NormFloat64() / p.Units[j]
		columns, values, activity = append(columns, j), append(values, value), activity+value*p.X[j]
	}
	p.Together = append(p.Together, columns)
	return columns, values, activity
}

// Error returns the largest distance of an entry of x from the solution, in its own unit.
func (p Planted) Error(x []float64) (largest float64) {
	for j, want := range p.X {
		largest = max(largest, math.Abs(x[j]-want)/p.Units[j])
	}
	return largest
}
