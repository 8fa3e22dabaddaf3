package split

// This file counts the work of projecting on semidefinite cones, which no pass over the data shows,
// and shares the projection on a large one among the cores.

import (
	"slices"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/linalg/dense"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/prox"
)

// pooledOrder is the order from which one projection is long enough to share.
const pooledOrder = 128

// semidefiniteOrder returns the order of a group that is a semidefinite cone, or else 0.
func semidefiniteOrder(g *form.Group) int {
	if _, is := g.Term.(prox.PSDCone); !is {
		return 0
	}
	return dense.PackedOrder(g.Hi - g.Lo)
}

func projectionWork(order int) float64 {
	const flops, entries = 8, 50 // for each n³ and each n², as BenchmarkDense shows
	n := float64(order)
	return flops*n*n*n/engine.FlopsPerEntry + entries*n*n
}

// projections returns the work of projecting on all semidefinite cones, and the largest order.
func projections(p *form.Problem) (work float64, largest int) {
	for _, groups := range [][]form.Group{p.Theta.Groups, p.Phi.Groups} {
		for k := range groups {
			order := semidefiniteOrder(&groups[k])
			work, largest = work+projectionWork(order), max(largest, order)
		}
	}
	return work, largest
}

// withProjections adds to a cost that of the projections in a typical solve.
func withProjections(c engine.Cost, p *form.Problem) engine.Cost {
	const iterations = 500
	work, largest := projections(p)
	if largest == 0 {
		return c
	}
	return engine.Cost{Work: c.Work + iterations*work, Bytes: c.Bytes + dense.ProjectorBytes(largest)}
}

// A pooledCone is a semidefinite cone that projects on the pool, and so not from inside a task.
type pooledCone struct {
	prox.PSDCone
	*dense.Projector
}

func (c pooledCone) Prox(dst, v []float64, _ float64) { c.Project(dst, v) }

// readyTerms gives the iteration the problem's present terms. If one semidefinite cone is most of the
// projections' work, the cones take turns, and each has all the cores.
func (it *iteration) readyTerms() {
	var largest int
	it.terms, it.termPool = *it.Problem, it.Pool
	it.projectionWork, largest = projections(it.Problem)
	if largest < pooledOrder || 2*projectionWork(largest) < it.projectionWork {
		return
	}
	if it.projector == nil || it.projector.Order() < largest {
		it.projector = dense.NewProjector(it.Pool, largest)
	}
	it.termPool = nil
	for _, theta := range []*form.Theta{&it.terms.Theta, &it.terms.Phi} {
		theta.Groups = slices.Clone(theta.Groups)
		for k := range theta.Groups {
			if g := &theta.Groups[k]; semidefiniteOrder(g) > 0 {
				g.Term = pooledCone{Projector: it.projector}
			}
		}
	}
}
