package order

// This file chooses among minimum degree, minimum fill and dissection, by counted work and never by
// the clock. Prices are in flops of the factorization, per vertex and edge end of the graph.

import (
	"context"
	"errors"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/par"
)

const (
	// secondPrice is the work above which a dissection is likely to repay its time after minimum
	// degree: it may save a third of that, and takes as long as a few thousand flops.
	secondPrice = 8000
	// fillPrice is the same for minimum fill, which saves less and is quicker. It adds readPrice for
	// each list entry that minimum degree read.
	fillPrice, readPrice = 3000, 100
	// fillGain is the least share of minimum degree's flops that minimum fill ever leaves, or nearly.
	fillGain = 0.5
	// leastFill is the entries of L per edge below which its work is in the matrix's own dense blocks.
	leastFill = 4
	// meshPrice is the work above which a mesh is better dissected, which takes little longer than
	// minimum degree.
	meshPrice = 200
	// smallGraph is the storage below which minimum degree is too quick to be worth avoiding, or any
	// step worth sharing.
	smallGraph = 50_000
	// forestStorage is a little above a tree's storage per vertex, and below any mesh's.
	forestStorage = 3.1
	// thinStorage is that per vertex below which the dense rows cause most of the fill.
	thinStorage = 5
	// meshWork times the cube of its top separator is about the work of a mesh's factor.
	meshWork = 8
	// meshSlack is the most by which that is too high, since the separator is only a level.
	meshSlack = 6
	// elongation times that work is reached only by a long graph, which is best eliminated from its ends.
	elongation = 4
)

// Choose orders g, spending no more on that than a better order could save. It returns ErrTooDense
// if it finds no order within the budget, or sees that there is little hope of one; any other error
// is the context's. The result does not depend on the pool.
func Choose(ctx context.Context, pool *par.Pool, g Graph, b Budget) (*Ordering, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	n := g.size()
	if n == 0 || int64(g.Ptr[n]) == int64(n)*int64(n-1) {
		return within(b, complete(n))
	}
	ends := float64(g.Ptr[n])
	if !b.allows(cost{entries: float64(n) + ends/2}) || g.storage() > csr.MaxSize {
		return nil, ErrTooDense
	}
	if g.storage() < smallGraph {
		pool = nil
	}
	c := chooser{ctx: ctx, pool: pool, whole: g, core: withoutDenseRows(ctx, g), budget: b}
	if b.WeighDenseRows && c.core.size() < n && c.core.storage() < thinStorage*float64(c.core.size()) {
		c.core = core{Graph: g} // the dense rows sleep as hubs
		return c.greedy(leastDegree, b)
	}
	if c.core.storage() < smallGraph || c.core.storage() < forestStorage*float64(c.core.size()) {
		return c.minimumDegreeFirst()
	}
	c.prepareDissection()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	width, mesh := c.dissection.inspect(pool, c.parts)
	if work := meshWork * cube(width); mesh && c.repays(work, meshPrice) && c.dissection.fillsLikeMesh(c.parts, work) {
		return c.dissectionFirst(work)
	}
	if !mesh && !b.allows(clique(width)) && exceedsBudget(ctx, pool, c.core.Graph, b) {
		return nil, ErrTooDense
	}
	return c.minimumDegreeFirst()
}

type chooser struct {
	ctx    context.Context
	pool   *par.Pool
	whole  Graph
	core   core
	budget Budget

	quotient   quotient
	dissection *dissection // nil until prepared
	parts      []part
}

func cube(n int) float64 { return float64(n) * float64(n) * float64(n) }

// repays reports whether all factorizations together cost more than a price.
func (c *chooser) repays(flops, price float64) bool {
	return flops*c.budget.repeats() > price*c.whole.storage()
}

// minimumDegreeFirst goes on to the other orderings for as long as they may repay their time.
func (c *chooser) minimumDegreeFirst() (*Ordering, error) {
	first, err := c.greedy(leastDegree, c.budget)
	o := first
	if c.core.size() > leafSize && (err != nil || c.improvable(first, secondPrice)) {
		o, err = c.better(first, err, c.dissect)
	}
	price := fillPrice + readPrice*float64(c.quotient.reads)/c.whole.storage()
	if first == nil || err != nil || o.Flops < fillGain*first.Flops || !c.improvable(o, price) {
		return o, err
	}
	return c.better(o, nil, func(b Budget) (*Ordering, error) { return c.greedy(leastMeanFill, b) })
}

// improvable reports whether another ordering may repay its price, once o has been found.
func (c *chooser) improvable(o *Ordering, price float64) bool {
	denseRows := clique(c.whole.size() - c.core.size())
	return c.repays(o.Flops-denseRows.flops, price) && float64(o.Entries) > leastFill*c.whole.storage()/2
}

// dissectionFirst orders a mesh, whose factor should take the given work. It tries minimum degree
// too only if the mesh turns out to be long, or a search shows it to be irregular.
func (c *chooser) dissectionFirst(work float64) (*Ordering, error) {
	if !c.budget.allows(cost{flops: work / meshSlack}) {
		return nil, ErrTooDense
	}
	o, err := c.dissect(Budget{})
	if err != nil {
		return nil, err
	}
	long := o.Flops > elongation*work && c.repays(o.Flops, secondPrice)
	o, err = within(c.budget, o)
	if !long && !c.dissection.irregular {
		return o, err
	}
	return c.better(o, err, func(b Budget) (*Ordering, error) { return c.greedy(leastDegree, b) })
}

// better returns the outcome of a first ordering, unless a second one finds a cheaper factor.
func (c *chooser) better(first *Ordering, err error, second func(Budget) (*Ordering, error)) (*Ordering, error) {
	b := c.budget
	if err == nil {
		b.Flops = first.Flops
	} else if !errors.Is(err, ErrTooDense) {
		return nil, err
	}
	o, secondErr := second(b)
	if errors.Is(secondErr, ErrTooDense) {
		return first, err
	}
	return o, secondErr
}

func (c *chooser) prepareDissection() {
	if c.dissection == nil {
		c.dissection = newDissection(c.ctx, c.core.Graph, c.budget, c.whole.size())
		c.parts = c.dissection.components(c.pool, part{hi: c.core.size()}, nil)
	}
}

func (c *chooser) dissect(b Budget) (*Ordering, error) {
	c.prepareDissection()
	if err := c.dissection.run(c.pool, c.parts); err != nil {
		return nil, err
	}
	return c.count(c.dissection.perm, c.dissection.closed, b)
}

func (c *chooser) greedy(r rule, b Budget) (*Ordering, error) {
	q := &c.quotient
	q.rule = r
	if err := q.load(c.ctx, c.core.Graph, c.core.size()); err != nil {
		return nil, err
	}
	perm, err := q.eliminate(c.ctx, make([]int32, 0, c.whole.size()), b)
	if err != nil {
		return nil, err
	}
	return c.count(perm, nil, b)
}

// count completes an order of the core and holds its factor against b.
func (c *chooser) count(perm []int32, closed []span, b Budget) (*Ordering, error) {
	o, err := analyze(c.ctx, c.pool, c.whole, c.core.extend(perm), closed)
	if err != nil {
		return nil, err
	}
	return within(b, o)
}

func within(b Budget, o *Ordering) (*Ordering, error) {
	if !b.allows(o.cost()) {
		return nil, ErrTooDense
	}
	return o, nil
}

// complete returns the ordering of a complete graph, for which all orders are alike.
func complete(n int) *Ordering {
	slab := make([]int32, 3*n)
	o := &Ordering{Perm: carve(&slab, n), Parent: carve(&slab, n), Counts: carve(&slab, n)}
	for j := range int32(n) {
		o.Perm[j], o.Parent[j], o.Counts[j] = j, j+1, int32(n)-j
	}
	if n > 0 {
		o.Parent[n-1] = none
	}
	o.total()
	return o
}
