// Package lanczos estimates the ends of a symmetric matrix's spectrum from a few products.
package lanczos

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

// breakdown is the share of the matrix's norm below which a new vector is rounding error.
const breakdown = 1e-13

// A Process holds the workspace for matrices of one size.
type Process struct {
	pool                    *par.Pool
	previous, current, next []float64
	diagonal, below         []float64
	alpha, beta             float64
	project, orthogonalize  func(lo, hi int) par.Tally
	normalize               func(lo, hi int)
}

// New returns a process that takes at most the given number of steps.
func New(pool *par.Pool, size, steps int) *Process {
	p := &Process{pool: pool, previous: make([]float64, size), current: make([]float64, size), next: make([]float64, size),
		diagonal: make([]float64, 0, steps), below: make([]float64, 0, steps)}
	p.project = func(lo, hi int) (t par.Tally) {
		kernels.Axpy(-p.beta, p.previous[lo:hi], p.next[lo:hi])
		t.Sum[0] = kernels.Dot(p.current[lo:hi], p.next[lo:hi])
		return t
	}
	p.orthogonalize = func(lo, hi int) (t par.Tally) {
		kernels.Axpy(-p.alpha, p.current[lo:hi], p.next[lo:hi])
		t.Sum[0] = kernels.Dot(p.next[lo:hi], p.next[lo:hi])
		return t
	}
	p.normalize = func(lo, hi int) { kernels.Combine(p.next[lo:hi], 1/p.beta, p.next[lo:hi], 0, p.next[lo:hi]) }
	return p
}

// Extremes returns the least and greatest Ritz values of the matrix that multiply applies, from a
// fixed random start. Both lie within the spectrum, up to rounding. It stops early if ctx ends.
func (p *Process) Extremes(ctx context.Context, multiply func(dst, x []float64)) (least, greatest float64) {
	var random rand.PCG
	random.Seed(1, 2)
	for i := range p.next {
		p.next[i], p.current[i] = float64(random.Uint64()>>11)/(1<<53)-0.5, 0
	}
	p.beta = math.Sqrt(kernels.Dot(p.next, p.next))
	p.diagonal, p.below = p.diagonal[:0], p.below[:0]
	n, radius := len(p.next), 0.0
	for len(p.diagonal) < cap(p.diagonal) && p.beta > breakdown*radius && ctx.Err() == nil {
		p.pool.Range(n, p.normalize)
		p.previous, p.current, p.next = p.current, p.next, p.previous
		multiply(p.next, p.current)
		p.alpha = p.pool.Reduce(n, p.project).Sum[0]
		p.beta = math.Sqrt(p.pool.Reduce(n, p.orthogonalize).Sum[0])
		p.diagonal, p.below = append(p.diagonal, p.alpha), append(p.below, p.beta)
		radius = max(radius, math.Abs(p.alpha), p.beta)
	}
	return p.eigenvalue(1, 3*radius), p.eigenvalue(len(p.diagonal), 3*radius)
}

// eigenvalue returns the rank-th smallest eigenvalue of the tridiagonal matrix, all of which are
// within radius of zero, by bisection on the count of negative pivots.
func (p *Process) eigenvalue(rank int, radius float64) float64 {
	const halvings = 60
	lo, hi := -radius, radius
	for range halvings {
		middle, negative, carried := (lo+hi)/2, 0, 0.0
		for i, d := range p.diagonal {
			pivot := d - middle - carried
			if pivot < 0 {
				negative++
			}
			carried = p.below[i] * p.below[i] / pivot
		}
		if negative >= rank {
			hi = middle
		} else {
			lo = middle
		}
	}
	return hi
}
