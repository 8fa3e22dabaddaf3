// Package presolve makes a problem smaller, and maps points and certificates back, with multipliers
// for all that it removed (Andersen and Andersen, Math. Program. 71, 1995; Achterberg, Bixby, Gu,
// Rothberg and Weninger, INFORMS J. Comput. 32, 2020). Each reduction has a file, with its inverse.
//
// The inverses do not need a vertex. A multiplier is placed by its sign, never by where x lies, so
// an interior point keeps its residuals and its gap.
//
// Only a linear variable, which H, F, K and θ do not touch but for its bounds, is eliminated or fixed
// for its cost. The rows of K stay, and fixed variables shift their offsets.
package presolve

import (
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// A Level says which reductions are made.
type Level int

const (
	// Light removes fixed variables, and rows that are free or have at most one entry. It changes no
	// entry, so after an update that removes the same, the matrices and their factors stay.
	Light Level = iota
	// Full makes all reductions. They depend on every number, so it is for data that do not change.
	Full
)

const (
	// rounding is the share of its terms within which a sum counts as zero.
	rounding = 0x1p-48
	// maxRounds bounds the rounds, and maxSearches those that search the whole matrix.
	maxRounds, maxSearches = 30, 2
	// A round that removes less than the share leastProgress of the rows and variables is not repeated.
	leastProgress = 0.01
	// leastGain is the share of the rows, the variables or the entries that a full presolve must remove
	// beyond a light one. Less would not repay the way back, or the new ordering after an update.
	leastGain = 0.05
	// It is not tried if less than the share leastCandidates are linear variables or inequalities.
	leastCandidates = 0.01
	// workPasses bounds the work of the steps that could be quadratic, in passes over the matrix.
	workPasses = 20
)

// A Certifier tests the rays that presolve finds.
type Certifier interface {
	// CheckOwnInfeasible tests multipliers of the full problem's rows as a proof of infeasibility.
	CheckOwnInfeasible(lambda []float64)
	// ProvedInfeasible reports whether one has passed.
	ProvedInfeasible() bool
}

// A Presolver reduces one problem. The zero value is ready for use.
type Presolver struct {
	full      *form.Problem
	certifier Certifier

	// The problem so far. The data of a removed row or variable stay as they were at its removal.
	rows, columns lines
	lo, hi        []float64
	lb, ub, cost  []float64
	offset        float64 // the constant that the linear costs have left

	shifted   []float64 // the sum of the magnitudes by which each row's range has moved
	rowGrowth []float64 // the magnification behind each row's range
	growth    []float64 // the same for each variable's bounds

	events                  []event
	pending                 []int32 // rows that may have one entry or none
	attempts                int     // at a certificate
	infeasible, beyondLight bool

	search
	reduction
}

// A search is the state that only the full presolve needs.
type search struct {
	linear    []bool
	impliedBy [][2]int32 // for each variable, rows that once implied its lower and upper bound, or −1
	gains     []float32  // of the variables, and then the rows
	work      int        // the entries that the steps under workPasses may still visit
}

// Reduce returns the reduced problem, or p itself if nothing goes or a ray has passed.
func (s *Presolver) Reduce(r Certifier, p *form.Problem, level Level) *form.Problem {
	if !p.Matrices().HasEntries() {
		return p
	}
	if level == Full && !promising(p) {
		level = Light
	}
	if level == Light && !hasLightReduction(p) {
		return p
	}
	s.reset(r, p)
	for j := range p.N {
		s.removeIfFixed(j)
	}
	s.removeShortRows()
	s.beyondLight = false
	if level == Full {
		events, before := len(s.events), s.dimensions()
		s.reduceFully()
		s.beyondLight = len(s.events) > events
		if !s.infeasible && (len(s.events) == 0 || s.beyondLight && !s.dimensions().wellBelow(before)) {
			*s = Presolver{} // the light presolve may need no memory at all
			return s.Reduce(r, p, Light)
		}
	}
	if s.infeasible || len(s.events) == 0 {
		return p
	}
	if p.HasRowTerms() && s.columns.remaining == 0 {
		return p // an engine has yet to find the terms' multipliers
	}
	return s.build()
}

// reduceFully visits the rows and variables that have changed, round after round. When that gains
// little, it searches the whole matrix.
func (s *Presolver) reduceFully() {
	s.beginSearch()
	searches := 0
	for round := 0; round < maxRounds && !s.infeasible; round++ {
		before := s.size()
		s.visitChanged(&s.rows, s.reduceRow)
		s.visitChanged(&s.columns, s.reduceColumn)
		if s.gainedSince(before) {
			continue
		}
		if searches == maxSearches {
			break
		}
		searches++
		before = s.size()
		s.fixDominatedColumns()
		if searches == 1 {
			s.dropImpliedRows()
		}
		s.findParallel(&s.rows, s.isConstraint, s.mergeRows)
		s.findParallel(&s.columns, s.isLinear, s.mergeColumns)
		s.removeShortRows()
		if !s.gainedSince(before) {
			break
		}
	}
	s.search = search{}
}

func (s *Presolver) size() int { return s.rows.remaining + s.columns.remaining }

func (s *Presolver) gainedSince(size int) bool {
	return float64(size-s.size()) > leastProgress*float64(size)
}

func (s *Presolver) visitChanged(l *lines, reduce func(int)) {
	for i := range l.changed {
		if l.changed[i] && !l.gone[i] && !s.infeasible {
			l.changed[i] = false
			reduce(i)
			s.removeShortRows()
		}
	}
}

func (s *Presolver) reduceRow(i int) {
	if !s.isConstraint(i) {
		return
	}
	s.reduceByActivity(i)
	if !s.rows.gone[i] && s.rows.count[i] == 2 && s.isEquality(i) {
		s.eliminateDoubleton(i)
	}
}

func (s *Presolver) reduceColumn(j int) {
	if !s.linear[j] {
		return
	}
	locks := s.locksOf(j)
	s.fixByLocks(j, locks)
	switch {
	case s.columns.gone[j]:
	case s.columns.count[j] == 1:
		s.absorbSingleton(j, locks)
	default:
		s.substituteIfFree(j, locks)
	}
}

func (s *Presolver) isConstraint(i int) bool { return i < s.full.FirstTermRow() }
func (s *Presolver) isLinear(j int) bool     { return s.linear[j] }
func (s *Presolver) isEquality(i int) bool   { return s.lo[i] == s.hi[i] }

func isFinite(v float64) bool { return v*0 == 0 }

// promising reports whether a full presolve could remove much. It works on linear variables and on
// inequalities, and seldom finds anything else.
func promising(p *form.Problem) bool {
	if p.FirstTermRow() == 0 {
		return false
	} else if p.IsLinear() {
		return true
	}
	candidates := 0.0
	for i := range p.FirstTermRow() {
		if p.Lo[i] != p.Hi[i] {
			candidates++
		}
	}
	isLinear := linearCosts(p)
	candidates += p.Pool.Reduce(p.N, func(lo, hi int) (t par.Tally) {
		for j := lo; j < hi; j++ {
			if isLinear(j) {
				t.Sum[0]++
			}
		}
		return t
	}).Sum[0]
	return candidates >= leastCandidates*float64(p.N+p.M.Rows)
}

// linearCosts returns a test of whether H, F and θ leave a variable alone.
func linearCosts(p *form.Problem) func(j int) bool {
	h, fit := p.H.ByRows(), p.H.ByRows()
	if p.F.Rows > 0 {
		fit = p.F.ByColumns()
	}
	return func(j int) bool { return h.Len(j) == 0 && fit.Len(j) == 0 && !p.Theta.HasTerm(j) }
}

func hasLightReduction(p *form.Problem) bool {
	for j, lb := range p.Theta.LB {
		if lb == p.Theta.UB[j] {
			return true
		}
	}
	rows := p.M.ByRows()
	for i := range p.FirstTermRow() {
		if rows.Len(i) <= 1 || !isFinite(p.Lo[i]) && !isFinite(p.Hi[i]) {
			return true
		}
	}
	return false
}

func (s *Presolver) reset(r Certifier, p *form.Problem) {
	if n, m := p.N, p.M.Rows; s.full == nil {
		all := form.NewArena(4*n + 4*m)
		s.lb, s.ub, s.cost, s.growth = all.Take(n), all.Take(n), all.Take(n), all.Take(n)
		s.lo, s.hi, s.shifted, s.rowGrowth = all.Take(m), all.Take(m), all.Take(m), all.Take(m)
		s.events = make([]event, 0, min((n+m)/2, firstCapacity))
	} else {
		clear(s.growth)
		clear(s.shifted)
		clear(s.rowGrowth)
	}
	s.full, s.certifier, s.events, s.pending = p, r, s.events[:0], s.pending[:0]
	s.offset, s.attempts, s.infeasible = 0, 0, false
	copy(s.lb, p.Theta.LB)
	copy(s.ub, p.Theta.UB)
	copy(s.cost, p.G)
	copy(s.lo, p.Lo)
	copy(s.hi, p.Hi)
	s.rows.reset(p.M.ByRows(), &s.columns)
	s.columns.reset(p.M.ByColumns(), &s.rows)
	for i := range p.FirstTermRow() {
		s.dropIfFree(i)
		s.touchRow(i)
	}
}

func (s *Presolver) beginSearch() {
	p := s.full
	s.search = search{linear: make([]bool, p.N), impliedBy: slices.Repeat([][2]int32{{-1, -1}}, p.N),
		gains: make([]float32, p.N+p.M.Rows), work: workPasses * (p.M.Entries() + p.N)}
	isLinear := linearCosts(p)
	for j := range p.N {
		s.linear[j], s.columns.changed[j] = isLinear(j), true
	}
	rows := p.M.ByRows()
	for _, j := range rows.Idx[rows.Ptr[p.FirstTermRow()]:] {
		s.linear[j] = false
	}
}

// touchRow records that a row's entries or its range have changed.
func (s *Presolver) touchRow(i int) {
	s.rows.changed[i] = true
	if s.rows.count[i] <= 1 {
		s.pending = append(s.pending, int32(i))
	}
}

// touchSides records that a row has gained or lost a side, which concerns each of its variables.
func (s *Presolver) touchSides(i int) {
	for j := range s.rows.entries(i) {
		s.columns.changed[j] = true
	}
}

// touchBounds records that a variable's bounds have changed, and with them the activity of its rows.
func (s *Presolver) touchBounds(j int) {
	s.columns.changed[j] = true
	if s.work > 0 {
		s.work -= int(s.columns.count[j])
		for i := range s.columns.entries(j) {
			s.rows.changed[i] = true
		}
	}
}

// shiftRow moves a constant from a row's left side to its range. size is the sum of its terms' magnitudes.
func (s *Presolver) shiftRow(i int, constant, size float64) {
	s.shifted[i] += size
	s.lo[i], s.hi[i] = snap(s.lo[i]-constant, 0, s.shifted[i]), snap(s.hi[i]-constant, 0, s.shifted[i])
	s.touchRow(i)
}

// snap returns target if only the rounding of terms of the given size sets v apart from it, or else v.
func snap(v, target, size float64) float64 {
	if math.Abs(v-target) <= rounding*size {
		return target
	}
	return v
}

// scaledRange returns the least and the greatest of factor·v over lo ≤ v ≤ hi. factor is not zero.
func scaledRange(factor, lo, hi float64) (least, most float64) {
	if factor < 0 {
		lo, hi = hi, lo
	}
	return factor * lo, factor * hi
}

// dividedRange is scaledRange for v/divisor.
func dividedRange(divisor, lo, hi float64) (least, most float64) {
	if divisor < 0 {
		lo, hi = hi, lo
	}
	return lo / divisor, hi / divisor
}

// finiteSize returns the larger magnitude of two bounds, of which an infinite one counts as zero.
func finiteSize(lo, hi float64) (size float64) {
	if isFinite(lo) {
		size = math.Abs(lo)
	}
	if isFinite(hi) && math.Abs(hi) > size {
		size = math.Abs(hi)
	}
	return size
}
