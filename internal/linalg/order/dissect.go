package order

// This file is nested dissection (George, 1973): order a separator last, and its two sides in the
// same way. Each part takes the best level of its coordinates, which costs a scan, and pays for a
// multilevel search only where the factorization could repay it. What happens to a part depends on
// that part alone, so threads do not change the result.

import (
	"cmp"
	"context"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/graph"
	"github.com/blockqp/blockqp/internal/sys/memory"
	"github.com/blockqp/blockqp/internal/sys/par"
)

const (
	// leafSize is the largest part that goes to minimum degree, which is as good there and fits in cache.
	leafSize = 128
	// taskSize is the largest part that one task dissects to the end.
	taskSize = 4096
)

// A part is a run of the order that is still to be decided.
type part struct {
	lo, hi    int
	connected bool  // components has found it so, or a part around it
	landmarks int   // how many coordinates its sites have
	levels    worth // what the last search, here or in a part around it, showed of the levels
}

func (p part) size() int { return p.hi - p.lo }

// A dissection is shared by the tasks. Each writes only to its own part's runs and vertices, and
// reads besides only those of earlier separators.
type dissection struct {
	Graph
	ctx    context.Context
	budget Budget

	closed    []span // the parts that single tasks have ordered
	irregular bool   // a search in the greater part of the graph did better than the levels

	sites []site       // by position
	sides []graph.Side // by position
	perm  []int32      // by position: the result, and until then a queue

	keys  [landmarks][]key // by vertex; 0 in separators
	local []int32          // by vertex: its number in a copied part; none in separators
}

// A worker is one thread's scratch space.
type worker struct {
	histogram histogram
	leaf      leaf
	aside     []site
}

// newDissection prepares to order g, with room for capacity vertices in the result.
func newDissection(ctx context.Context, g Graph, b Budget, capacity int) *dissection {
	n := g.size()
	slab, keys := memory.Make[int32](n+capacity), memory.Make[key](landmarks*n)
	d := &dissection{
		Graph: g, ctx: ctx, budget: b,
		sites: memory.Make[site](n), sides: make([]graph.Side, n), local: slab[:n], perm: slab[n : 2*n],
	}
	for l := range d.keys {
		d.keys[l] = keys[l*n:][:n]
	}
	for v := range d.sites {
		d.sites[v].vertex = int32(v)
	}
	return d
}

// run orders the given parts, in waves of tasks. It returns ErrTooDense as soon as one separator
// or leaf exceeds the budget.
func (d *dissection) run(pool *par.Pool, wave []part) error {
	workers := make([]worker, pool.Threads())
	for w := range workers {
		workers[w].histogram = newHistogram(d.size())
	}
	for len(wave) > 0 {
		next, errs := make([][]part, len(wave)), make([]error, len(wave))
		if len(wave) == 1 {
			next[0], errs[0] = d.advance(pool, wave[0], &workers[0])
		} else {
			pool.Run(len(wave), func(i, w int) { next[i], errs[i] = d.advance(nil, wave[i], &workers[w]) })
		}
		if err := cmp.Or(d.ctx.Err(), cmp.Or(errs...)); err != nil {
			return err
		}
		for i, p := range wave {
			if len(next[i]) == 0 && p.size() > leafSize {
				d.closed = append(d.closed, span{int32(p.lo), int32(p.hi)})
			}
		}
		wave = slices.Concat(next...)
	}
	slices.SortFunc(d.closed, func(a, b span) int { return cmp.Compare(a.lo, b.lo) })
	return nil
}

// advance divides a large part once and returns the pieces, or orders a small one.
func (d *dissection) advance(pool *par.Pool, p part, w *worker) ([]part, error) {
	if p.size() > taskSize {
		return d.divide(pool, p, w, nil)
	}
	var err error
	for stack := []part{p}; len(stack) > 0 && err == nil; {
		last := len(stack) - 1
		stack, err = d.divide(nil, stack[last], w, stack[:last])
	}
	return nil, err
}

// divide appends the pieces of p to pending, or orders p if it is not to be cut.
func (d *dissection) divide(pool *par.Pool, p part, w *worker, pending []part) ([]part, error) {
	if err := d.ctx.Err(); err != nil {
		return nil, err
	}
	if p.size() <= leafSize {
		return pending, d.orderLeaf(p, &w.leaf)
	}
	if !p.connected {
		return d.components(pool, p, pending), nil
	}
	if p.landmarks == 0 {
		p.landmarks = d.embed(pool, p, &w.histogram)
		return append(pending, p), nil
	}
	found := d.findSeparator(pool, &p, &w.histogram)
	if err := d.ctx.Err(); err != nil {
		return nil, err
	}
	if !found {
		return pending, d.orderLeaf(p, &w.leaf)
	}
	left, right := d.separate(p, w)
	if !d.budget.allows(clique(p.hi - right.hi)) {
		return nil, ErrTooDense
	}
	return append(pending, left, right), nil
}

// separate arranges a part as its left side, its right side and its separator, each in the order
// that it had, and retires the separator's vertices.
func (d *dissection) separate(p part, w *worker) (left, right part) {
	sites, aside := d.sites[p.lo:p.hi], resize(w.aside, p.size())
	lefts, rights, end := 0, 0, p.hi
	for i, side := range d.sides[p.lo:p.hi] {
		switch s := sites[i]; side {
		case graph.Left:
			sites[lefts] = s
			lefts++
		case graph.Right:
			aside[rights] = s
			rights++
		default:
			end--
			d.perm[end], d.local[s.vertex] = s.vertex, none
			for _, keys := range &d.keys {
				keys[s.vertex] = 0
			}
		}
	}
	copy(sites[lefts:], aside[:rights])
	slices.Reverse(d.perm[end:p.hi])
	w.aside = aside
	left, right = p, p
	left.hi, right.lo, right.hi = p.lo+lefts, p.lo+lefts, end
	return left, right
}
