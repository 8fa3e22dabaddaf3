package sweep

// This file gives the slacks of K's rows their terms φ. They are part of the block of the slacks.

import (
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

// overwhelming is a penalty beside which a term is only its domain.
const overwhelming = 1e100

// termSlacks is the workspace of their proximal map, with an entry for each row of K.
type termSlacks struct {
	argument, image, penalty, scratch []float64
	pass                              func(lo, hi int)
}

func (s *State) newTermSlacks() {
	rows := len(s.problem.E)
	t := &s.terms
	t.argument, t.image, t.penalty, t.scratch = padded[float64](rows), padded[float64](rows), padded[float64](rows), padded[float64](rows)
	t.pass = func(lo, hi int) { s.problem.ProxRows(t.image, t.argument, t.penalty, t.scratch, lo, hi) }
}

// proxTerms returns the proximal map of the argument.
func (s *State) proxTerms() []float64 {
	s.pool.Range(len(s.terms.image), s.terms.pass)
	return s.terms.image
}

// loadTermSlacks sets the slacks to the nearest point to Kx at which φ is finite. It needs √βMx in
// multiplierEstimate.
func (s *State) loadTermSlacks() {
	first, t := s.problem.FirstTermRow(), &s.terms
	for i := range t.argument {
		t.argument[i] = s.multiplierEstimate[first+i] / s.root[first+i]
	}
	form.Fill(t.penalty, overwhelming)
	copy(s.slack[first:], s.proxTerms())
}

// updateTermSlacks minimizes L over the slacks of K's rows.
func (s *State) updateTermSlacks() {
	first, t := s.problem.FirstTermRow(), &s.terms
	slack, estimate, root := s.slack[first:], s.multiplierEstimate[first:], s.root[first:]
	for i := range slack {
		t.argument[i] = slack[i] + estimate[i]/root[i]
	}
	copy(t.penalty, s.weight[first:])
	for i, next := range s.proxTerms() {
		estimate[i] -= root[i] * (next - slack[i])
		slack[i] = next
	}
}

// termResidual returns the squared norm of Kx − prox(Kx − λ).
func (s *State) termResidual() float64 {
	first, t := s.problem.FirstTermRow(), &s.terms
	dual, root := s.dual[first:], s.root[first:]
	for i := range dual {
		t.argument[i] = s.activity(first+i) - dual[i]*root[i]
	}
	form.Fill(t.penalty, 1)
	miss := s.proxTerms()
	for i := range miss {
		miss[i] -= s.activity(first + i)
	}
	return kernels.Dot(miss, miss)
}

// activity returns (Mx)ₖ.
func (s *State) activity(k int) float64 {
	return (s.multiplierEstimate[k]+s.dual[k])/s.root[k] + s.slack[k]
}
