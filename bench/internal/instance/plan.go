package instance

import (
	"slices"

	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/solve"
)

// Plan returns a linear program for the readers of files, with 200,000 variables and about a million
// entries times the scale. As in a plan over many periods, each row ties variables that are close.
func Plan(seed uint64, scale float64) *solve.Problem {
	const perRow, reach = 10, 1000
	s := newSource(seed, scale)
	n := s.count(200_000)
	rows := max(1, n/2)
	var e testkit.Triplets
	for k := range rows * perRow {
		e.Add(k/perRow, (2*(k/perRow)+s.IntN(reach))%n, float64(s.IntN(20_000)-9_999)/100)
	}
	return &solve.Problem{
		G: s.normal(n), C: e.Matrix(rows, n), U: s.uniform(rows, 0, 100),
		LB: make([]float64, n), UB: slices.Repeat([]float64{100}, n),
	}
}
