// Package presolve removes fixed variables, free and empty rows, and rows with one entry, which
// become bounds. It maps points and certificates back, with multipliers for the removed rows. The
// rows of K stay, and fixed variables shift their offsets.
//
// It takes O(entries), and runs again after every change of the data. When it removes the same
// rows and variables as before, the reduced matrices stay the same, and so do their factors.
package presolve

import (
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/problem/form"
)

// conflictAttempts bounds how many violated rows are tried as certificates, at O(entries) each.
// A violation that is none is mere rounding, and the optimality test has the last word on it.
const conflictAttempts = 8

// maxGrowth bounds the factor by which a chain of substitutions may magnify an error. Restoring the
// multipliers runs the same chain backwards.
const maxGrowth = 1e4

// An event is a reduction that needs undoing: a row turned into bounds, or a variable removed.
type event struct {
	variable, row int32 // row is −1 for a removed variable
	entry         float64
	lower, upper  bool    // the bounds that the row tightened
	lb, ub        float64 // the variable's bounds afterwards
}

// A Presolver reduces one problem. The zero value is ready for use.
type Presolver struct {
	full *form.Problem

	events   []event
	lb, ub   []float64
	fixed    []float64 // the value of each removed variable, and zero for the rest
	growth   []float64 // the magnification behind each variable's bounds
	gone     []bool    // variables, then rows
	live     []int32   // the remaining entries of each row
	pending  []int32   // rows that may have one entry or none
	attempts int

	reduction
}

// A Certifier tests the rays that presolve finds.
type Certifier interface {
	// CheckOwnInfeasible tests multipliers of the full problem's rows as a proof of infeasibility.
	CheckOwnInfeasible(lambda []float64)
	// ProvedInfeasible reports whether one has passed.
	ProvedInfeasible() bool
}

// Reduce returns the reduced problem, or p itself if nothing goes or a ray has passed.
func (s *Presolver) Reduce(r Certifier, p *form.Problem) *form.Problem {
	if !p.Matrices().HasEntries() || !reducible(p) {
		return p
	}
	s.reset(p)
	for j := range p.N {
		s.removeIfFixed(j)
	}
	for next := 0; next < len(s.pending) && !r.ProvedInfeasible(); next++ {
		s.removeShortRow(r, int(s.pending[next]))
	}
	if r.ProvedInfeasible() || !slices.Contains(s.gone, true) {
		return p
	}
	if p.HasRowTerms() && !slices.Contains(s.gone[:p.N], false) {
		return p // an engine has yet to find the terms' multipliers
	}
	return s.build()
}

func reducible(p *form.Problem) bool {
	for j, lb := range p.Theta.LB {
		if lb == p.Theta.UB[j] {
			return true
		}
	}
	rows := p.M.ByRows()
	for i := range p.FirstTermRow() {
		if rows.Len(i) <= 1 || isFree(p, i) {
			return true
		}
	}
	return false
}

func isFree(p *form.Problem, row int) bool {
	return row < p.FirstTermRow() && math.IsInf(p.Lo[row], -1) && math.IsInf(p.Hi[row], 1)
}

func (s *Presolver) reset(p *form.Problem) {
	if s.full == nil {
		s.fixed, s.growth = make([]float64, p.N), make([]float64, p.N)
		s.gone, s.live = make([]bool, p.N+p.M.Rows), make([]int32, p.M.Rows)
	}
	s.full, s.events, s.pending, s.attempts = p, s.events[:0], s.pending[:0], 0
	s.lb, s.ub = append(s.lb[:0], p.Theta.LB...), append(s.ub[:0], p.Theta.UB...)
	clear(s.fixed)
	clear(s.growth)
	clear(s.gone)
	rows := p.M.ByRows()
	for i := range rows.Rows {
		s.live[i], s.gone[p.N+i] = int32(rows.Len(i)), isFree(p, i)
		if s.live[i] <= 1 {
			s.pending = append(s.pending, int32(i))
		}
	}
}

func (s *Presolver) removeIfFixed(j int) {
	if s.lb[j] != s.ub[j] || s.full.Theta.GroupOf(j) != nil {
		return
	}
	s.gone[j], s.fixed[j] = true, s.lb[j]
	s.events = append(s.events, event{variable: int32(j), row: -1})
	rows, _ := s.full.M.ByColumns().Row(j)
	for _, i := range rows {
		s.live[i]--
		if s.live[i] <= 1 {
			s.pending = append(s.pending, i)
		}
	}
}

// removeShortRow removes a row that has at most one entry left, unless that is in a group or
// the row has a term.
func (s *Presolver) removeShortRow(r Certifier, i int) {
	p := s.full
	if s.gone[p.N+i] || i >= p.FirstTermRow() {
		return
	}
	last, entry, rest, growth := -1, 0.0, 0.0, 0.0
	cols, values := p.M.ByRows().Row(i)
	for k, j := range cols {
		if s.gone[j] {
			rest += values[k] * s.fixed[j]
			growth += math.Abs(values[k]) * max(1, s.growth[j])
		} else if values[k] != 0 {
			last, entry = int(j), values[k]
		}
	}
	lo, hi := p.Lo[i]-rest, p.Hi[i]-rest
	switch {
	case last < 0:
		if lo > 0 || hi < 0 {
			s.tryConflict(r, i, math.Copysign(1, lo))
		}
		s.gone[p.N+i] = true
	case p.Theta.GroupOf(last) == nil && growth <= maxGrowth*math.Abs(entry):
		s.growth[last] = max(s.growth[last], growth/math.Abs(entry))
		s.tighten(r, i, last, entry, lo, hi)
	}
}

// tighten turns lo ≤ entry·xⱼ ≤ hi into bounds.
func (s *Presolver) tighten(r Certifier, i, j int, entry, lo, hi float64) {
	lb, ub := min(lo/entry, hi/entry), max(lo/entry, hi/entry)
	if math.IsInf(lb, 1) || math.IsInf(ub, -1) {
		return // the quotient overflowed
	}
	if lb > s.ub[j] {
		s.tryConflict(r, i, math.Copysign(1, entry))
	} else if ub < s.lb[j] {
		s.tryConflict(r, i, -math.Copysign(1, entry))
	}
	e := event{variable: int32(j), row: int32(i), entry: entry, lower: lb > s.lb[j], upper: ub < s.ub[j],
		lb: form.Clip(lb, s.lb[j], s.ub[j]), ub: form.Clip(ub, s.lb[j], s.ub[j])}
	s.events = append(s.events, e)
	s.lb[j], s.ub[j], s.gone[s.full.N+i] = e.lb, e.ub, true
	s.removeIfFixed(j)
}

// tryConflict tests the ray that starts from one row with the given sign.
func (s *Presolver) tryConflict(r Certifier, i int, sign float64) {
	s.attempts++
	if s.attempts > conflictAttempts {
		return
	}
	z := s.full.NewPoint()
	z.Lambda[i] = sign
	s.unwindRay(z)
	r.CheckOwnInfeasible(z.Lambda)
}
