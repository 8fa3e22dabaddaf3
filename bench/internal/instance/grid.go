package instance

// Problems on regular grids, whose factors have the fill of finite differences.

import (
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/testkit"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

// A grid is a square or a cube of points, numbered along one axis after another.
type grid struct{ side, dims int }

func (s source) grid(side, dims int) grid { return grid{s.side(side, dims), dims} }

func (g grid) stride(axis int) int { return int(math.Pow(float64(g.side), float64(axis))) }
func (g grid) points() int         { return g.stride(g.dims) }

// at returns a point's coordinate along an axis, strictly between 0 and 1.
func (g grid) at(point, axis int) float64 {
	return float64(point/g.stride(axis)%g.side+1) / float64(g.side+1)
}

// edges calls visit for each pair of neighbours.
func (g grid) edges(visit func(from, to int)) {
	for axis := range g.dims {
		stride := g.stride(axis)
		for point := range g.points() {
			if point/stride%g.side+1 < g.side {
				visit(point, point+stride)
			}
		}
	}
}

// laplacian returns weight times the negative Laplacian's stencil, with zeros beyond the boundary.
func (g grid) laplacian(weight float64) *testkit.Triplets {
	var e testkit.Triplets
	for point := range g.points() {
		e.Add(point, point, weight*float64(2*g.dims))
	}
	g.edges(func(from, to int) {
		e.Add(from, to, -weight)
		e.Add(to, from, -weight)
	})
	return &e
}

// poisson is a linear system with a random load, and so one factorization and one solve.
func poisson(s source, side, dims int) *solve.Problem {
	g := s.grid(side, dims)
	n := g.points()
	return &solve.Problem{H: g.laplacian(1).Matrix(n, n), G: s.normal(n)}
}

// obstacle is a membrane that its weight presses onto a floor with ripples. Its energy is
// multiplied by the grid's side, which keeps the gradient's entries well above the tolerance.
func obstacle(s source) *solve.Problem {
	const weight, depth, ripple = 10, 0.18, 0.1
	g := s.grid(500, 2)
	n, side := g.points(), float64(g.side)
	waves := s.uniform(2, 6, 11)
	floor := tabulate(n, func(i int) float64 {
		return ripple*math.Cos(waves[0]*g.at(i, 0))*math.Cos(waves[1]*g.at(i, 1)) - depth
	})
	return &solve.Problem{H: g.laplacian(side).Matrix(n, n), G: constant(n, weight/side), LB: floor}
}

// control steers the temperature in a cube toward a target by a heat source at every point. The
// variables are the temperatures and then the sources, and the bounds on both are reached.
func control(s source) *solve.Problem {
	const sourceCost, sourceLimit, maxTemperature = 4e-6, 60, 0.5
	g := s.grid(36, 3)
	n := g.points()
	area := math.Pow(float64(g.side+1), -2) // of a cell's face, by which the stencil's source is multiplied
	effort, maxSource := sourceCost/(area*area), sourceLimit*area
	heights := s.uniform(2, 0.8, 1.2)
	equation, cost := g.laplacian(1), make([]float64, 2*n)
	for i := range n {
		equation.Add(i, n+i, -1)
		x, y, z := 2*math.Pi*g.at(i, 0), 2*math.Pi*g.at(i, 1), 2*math.Pi*g.at(i, 2)
		cost[i] = -math.Sin(x) * math.Sin(y) * (heights[0]*math.Sin(z) + 0.3*heights[1]*math.Sin(z/2))
	}
	return &solve.Problem{
		H:  sparse.Diagonal(slices.Concat(constant(n, 1), constant(n, effort))),
		G:  cost,
		A:  equation.Matrix(n, 2*n),
		LB: slices.Concat(constant(n, -maxTemperature), constant(n, -maxSource)),
		UB: slices.Concat(constant(n, maxTemperature), constant(n, maxSource)),
	}
}

// denoise recovers a picture of overlapping discs under an ℓ1 penalty on the differences between
// neighbours. The variables are the pixels and then those differences.
func denoise(s source) *solve.Problem {
	const discs, noise, penalty = 60, 0.1, 0.1
	g := s.grid(512, 2)
	n := g.points()
	x, y, radius, shade := s.uniform(discs, 0, 1), s.uniform(discs, 0, 1), s.uniform(discs, 0.04, 0.2), s.uniform(discs, 0, 1)
	cost := tabulate(n, func(i int) float64 {
		pixel, across, down := 0.5, g.at(i, 0), g.at(i, 1)
		for k := range discs {
			if math.Hypot(across-x[k], down-y[k]) < radius[k] {
				pixel = shade[k]
			}
		}
		return -pixel - noise*s.NormFloat64()
	})
	var differences testkit.Triplets
	m := 0
	g.edges(func(from, to int) {
		differences.Add(m, to, 1)
		differences.Add(m, from, -1)
		differences.Add(m, n+m, -1)
		m++
	})
	return &solve.Problem{
		H:     sparse.Diagonal(slices.Concat(constant(n, 1), constant(m, 0))),
		G:     slices.Concat(cost, constant(m, 0)),
		A:     differences.Matrix(m, n+m),
		Terms: []solve.Term{{Func: prox.L1{Weight: penalty}, Offset: n, Size: m}},
	}
}
