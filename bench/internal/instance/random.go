package instance

// Problems with random sparsity, which no ordering can exploit.

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

// portfolio trades return against risk under a factor model, with a budget, no short sales, and
// caps on each asset and each sector.
func portfolio(s source) *solve.Problem {
	const exposures, sectors, maxPosition = 10, 20, 0.5
	assets, factors := s.count(200_000), s.side(500, 2)
	budget := float64(assets) / 200
	var membership testkit.Triplets
	for j := range assets {
		membership.Add(j%sectors, j, 1)
	}
	return &solve.Problem{
		H: sparse.Diagonal(s.uniform(assets, 0.4, 1.6)),
		F: s.random(assets, factors, exposures).T(),
		G: s.normal(assets),
		A: rowOf(constant(assets, 1)), B: []float64{budget},
		C: membership.Matrix(sectors, assets), U: constant(sectors, 1.03*budget/float64(min(sectors, assets))),
		LB: constant(assets, 0), UB: constant(assets, maxPosition),
	}
}

// flow meets supplies and demands on a random network at a quadratic cost. Its rows are dependent,
// and their factor is dense.
func flow(s source) *solve.Problem {
	const arcsPerNode = 10
	nodes := s.count(100_000)
	arcs := arcsPerNode * nodes
	var e testkit.Triplets
	for arc := range arcs {
		from, to := s.IntN(nodes), s.IntN(nodes-1)
		if to >= from {
			to++
		}
		e.Add(from, arc, 1)
		e.Add(to, arc, -1)
	}
	incidence, capacity, feasible := e.Matrix(nodes, arcs), s.uniform(arcs, 0.5, 2), s.uniform(arcs, 0, 1)
	floats.Mul(feasible, capacity)
	return &solve.Problem{
		H: sparse.Diagonal(s.uniform(arcs, 0.1, 1)), G: s.uniform(arcs, 0, 1),
		A: incidence, B: times(incidence, feasible), LB: constant(arcs, 0), UB: capacity,
	}
}

// coupled has a free block and an ℓ1 block, joined by random rows and by a singular H: a sum of
// sparse outer products, too few to span the ℓ1 block, plus a ridge on the free one.
func coupled(s source) *solve.Problem {
	const support, perRow, ridge, penalty = 5, 8, 0.1, 0.5
	half := s.count(100_000)
	n := 2 * half
	var e testkit.Triplets
	for range half - half/10 - 1 {
		var where [support]int
		for k := range where {
			where[k] = s.IntN(n)
		}
		v := s.normal(support)
		for a, i := range where {
			for b, j := range where {
				e.Add(i, j, v[a]*v[b])
			}
		}
	}
	for j := range half {
		e.Add(j, j, ridge)
	}
	h, rows := e.Matrix(n, n), s.random(half/2, n, perRow)
	centre := slices.Concat(s.mostlyZero(half, 0.5), s.mostlyZero(half, 0.2))
	cost := times(h, centre)
	floats.Scale(-1, cost)
	return &solve.Problem{
		H: h, G: cost, A: rows, B: times(rows, centre),
		Terms: []solve.Term{{Func: prox.L1{Weight: penalty}, Offset: half, Size: half}},
	}
}
