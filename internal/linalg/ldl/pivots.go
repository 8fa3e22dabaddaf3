package ldl

// This file decides which pivots are accepted, and what replaces the others.

import (
	"context"
	"math"
)

// Pivots says what the pivots should be. Indices below Positive must give positive pivots, and
// the rest negative ones. With s the magnitude of the shifted diagonal entry, a pivot d fails
// unless sign·d > Tolerance·s. It is then replaced by sign·max(|d|, Replacement·s), or by
// sign·Replacement if that is 0 or NaN.
type Pivots struct {
	Positive               int
	Tolerance, Replacement float64
}

// An Outcome tells which pivots failed.
type Outcome struct {
	Failed int
	First  int // the smallest original index among them, or -1
}

func (o *Outcome) merge(other Outcome) {
	if other.Failed > 0 && (o.Failed == 0 || other.First < o.First) {
		o.First = other.First
	}
	o.Failed += other.Failed
}

// pivoting holds the input of the factorization in progress, and D.
type pivoting struct {
	*Symbolic
	ctx        context.Context
	rule       Pivots
	val, shift []float64
	pivots     []float64 // D; until it is computed, the diagonal of the matrix
	inverse    []float64 // of D
}

// loadDiagonal sets some pivots to the diagonal of the permuted, shifted matrix.
func (p *pivoting) loadDiagonal(first, end int) {
	dst, val, shift := p.pivots[first:end], p.val, p.shift
	for k, source := range p.diagonal[first:][:len(dst)] {
		dst[k] = 0
		if source != absent {
			dst[k] = val[source]
		}
	}
	if shift != nil {
		for k, index := range p.perm[first:][:len(dst)] {
			dst[k] += shift[index]
		}
	}
}

// sign returns the sign that the k-th pivot should have. The signs follow no pattern in the new
// numbering, so it takes no branch.
func (p *pivoting) sign(k int) float64 {
	return float64(int64(p.rule.Positive-1-int(p.perm[k]))>>63 | 1)
}

// accepts reports whether d, which is what elimination left of the entry, can be the k-th pivot.
func (p *pivoting) accepts(k int, entry, d float64) bool {
	return p.sign(k)*d > p.rule.Tolerance*math.Abs(entry)
}

// replace records that the k-th pivot failed, and returns the one to use.
func (p *pivoting) replace(k int, entry, d float64, outcome *Outcome) float64 {
	outcome.merge(Outcome{Failed: 1, First: int(p.perm[k])})
	if size := max(math.Abs(d), p.rule.Replacement*math.Abs(entry)); size > 0 {
		return p.sign(k) * size
	}
	return p.sign(k) * p.rule.Replacement
}

// A worker is one thread's state in a factorization.
type worker struct {
	watch
	outcome Outcome
	place   []int32  // of each row in the column or panel being updated
	_       [64]byte // keeps workers off each other's cache lines
}

// settle takes what elimination left of the k-th diagonal entry, and returns its pivot's inverse.
func (w *worker) settle(p *pivoting, k int, pivot float64) float64 {
	if entry := p.pivots[k]; !p.accepts(k, entry, pivot) {
		pivot = p.replace(k, entry, pivot, &w.outcome)
	}
	p.pivots[k], p.inverse[k] = pivot, 1/pivot
	return 1 / pivot
}
