package conic

// This file rewrites a program into one that is cheaper to solve, in steps that can each be undone.

import (
	"context"
	"iter"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
)

// A rewriting is the way back from a program to the one that it was made of.
type rewriting interface {
	// restore returns the earlier program's x and z, in storage that the next call may reuse. It
	// weights b and q by tau, which is 0 for a ray.
	restore(x, z []float64, tau float64) (_, _ []float64)
}

// rewritings are several, in the order in which they were made.
type rewritings struct {
	steps []rewriting
	dual  bool // the last program is the first one's dual, so the two kinds of ray have changed places
}

func (r *rewritings) restore(x, z []float64, tau float64) (_, _ []float64) {
	for _, step := range slices.Backward(r.steps) {
		x, z = step.restore(x, z, tau)
	}
	return x, z
}

// add records a step, unless it is nil, and passes on its program.
func (r *rewritings) add(step rewriting, p *program) *program {
	if step != nil {
		r.steps = append(r.steps, step)
	}
	return p
}

func rewrite(ctx context.Context, given *program) (r rewritings, p *program) {
	p = r.add(reduce(given))
	if !p.hasSemidefinite() {
		return r, p
	}
	if d := newDualization(given); d != nil && d.schurOrder() < schurOrder(p) {
		r = rewritings{dual: true}
		p = r.add(reduce(r.add(d, d.apply())))
	}
	p = r.add(splitCliques(ctx, p))
	return r, r.add(separateWideCones(p))
}

// eachSemidefinite yields the first row and the size of each semidefinite cone.
func (p *program) eachSemidefinite() iter.Seq2[int, int] {
	return func(yield func(first, size int) bool) {
		row := 0
		for _, f := range p.cones {
			for k := 0; f.kind == semidefiniteKind && k < f.count; k++ {
				if !yield(row+k*f.size, f.size) {
					return
				}
			}
			row += f.rows()
		}
	}
}

// firstSemidefinite returns the first row of a semidefinite cone, or the number of rows.
func (p *program) firstSemidefinite() int {
	for first := range p.eachSemidefinite() {
		return first
	}
	return len(p.b)
}

// addCones appends cones to the program's list.
func (p *program) addCones(s shape, count int) {
	if last := len(p.cones) - 1; p.cones[last].shape == s {
		p.cones[last].count += count
	} else {
		p.cones = append(p.cones, family{s, count})
	}
}

// countColumns returns the number of variables in the rows [lo, hi). marks holds, for each variable, one
// more than the lo of the last call that met it.
func countColumns(a *csr.Matrix, lo, hi int, marks []int32) (count int) {
	for _, j := range a.Idx[a.Ptr[lo]:a.Ptr[hi]] {
		if marks[j] != int32(lo+1) {
			marks[j] = int32(lo + 1)
			count++
		}
	}
	return count
}

// schurOrder returns the number of variables in the semidefinite cones.
func schurOrder(p *program) int {
	return countColumns(p.a.ByRows(), p.firstSemidefinite(), len(p.b), make([]int32, len(p.q)))
}
