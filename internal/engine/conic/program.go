package conic

// This file holds the standard form that the iteration works on.

import (
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// A program is
//
//	minimize ½xᵀPx + qᵀx + Σ lossₖ(xⱼ) + constant  subject to  Ax + s = b,  s in a product of cones.
//
// At a solution the gradient plus Aᵀz is zero, z lies in the dual cones, and sᵀz = 0.
type program struct {
	p, a     *linop.Matrix // p holds both triangles
	q, b     []float64
	losses   []loss
	constant float64
	cones    []family // in the order of their rows, with the equalities first
	pool     *par.Pool
}

func (p *program) isCurved() bool { return !p.p.IsZero() || len(p.losses) > 0 }

func (p *program) hasCurvedCones() bool { return p.cones[len(p.cones)-1].size > 1 }

type coneKind int

const (
	zeroKind         coneKind = iota // s = 0
	nonnegativeKind                  // s ≥ 0
	secondOrderKind                  // s₀ ≥ ‖(s₁, …)‖
	exponentialKind                  // s₁·exp(s₀/s₁) ≤ s₂
	powerKind                        // s₀^α·s₁^(1−α) ≥ |s₂|
	semidefiniteKind                 // s is a packed semidefinite matrix
)

// A shape is all that tells one cone from another. The first two kinds have the size 1.
type shape struct {
	kind  coneKind
	size  int
	alpha float64
}

// A family is count cones of one shape, on consecutive rows.
type family struct {
	shape
	count int
}

func (f family) rows() int { return f.size * f.count }
