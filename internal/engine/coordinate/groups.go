package coordinate

// This file handles the terms that are known only by their proximal maps. Such a group takes
// proximal gradient steps of length 1/L, and L(x − x⁺) measures its error. L starts at the largest
// diagonal entry and rises when a step meets more curvature, so it needs no eigenvalue.

import (
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

// visibleStep is the least step, as a share of the point, whose curvature rounding does not hide.
const visibleStep = 1e-9

// projectionStep is so short that a proximal map only projects on its term's domain.
const projectionStep = 0x1p-100

type groupState struct {
	bound         []float64 // each variable's L, which is shared in a group that is not separable
	next, w       []float64 // x⁺ and its subgradient, by variable
	slopes, trial []float64 // for one group
}

func (s *state) beginGroups() {
	groups, gs, widest := s.p.Theta.Groups, &s.groups, 0
	if len(groups) == 0 {
		return
	}
	gs.bound, gs.next, gs.w = sized(gs.bound, s.p.N), sized(gs.next, s.p.N), sized(gs.w, s.p.N)
	for _, g := range groups {
		widest = max(widest, g.Hi-g.Lo)
	}
	gs.slopes, gs.trial = sized(gs.slopes, widest), sized(gs.trial, widest)
	for k := range groups {
		g := &groups[k]
		if s.losses.exist() {
			s.enterDomain(g)
		}
		for j := g.Lo; j < g.Hi; j++ {
			gs.bound[j] = s.curvature(j)
		}
		gs.shareBound(g)
	}
}

// enterDomain moves a group to where its term is finite, as a line search needs it to be.
func (s *state) enterDomain(g *form.Group) {
	x, none := s.x[g.Lo:g.Hi], s.groups.slopes[:g.Hi-g.Lo]
	clear(none)
	form.Fill(s.groups.bound[g.Lo:g.Hi], 1/projectionStep)
	copy(x, s.stepGroup(g, x, none))
}

func (gs *groupState) shareBound(g *form.Group) {
	if bound := gs.bound[g.Lo:g.Hi]; g.Separable == nil {
		form.Fill(bound, slices.Max(bound))
	}
}

// boundGroups starts the L of the working set's groups afresh from its diagonal.
func (w *workingSet) boundGroups() {
	gs := &w.state.groups
	for k, j := range w.index {
		if g := w.state.p.Theta.GroupOf(int(j)); g != nil && g.Lo == int(j) {
			copy(gs.bound[g.Lo:g.Hi], w.diagonal[k:])
			gs.shareBound(g)
		}
	}
}

// stepGroup returns x⁺ for the group's variables x and their gradient.
func (s *state) stepGroup(g *form.Group, x, gradient []float64) []float64 {
	theta, gs := &s.p.Theta, &s.groups
	next, bound := gs.next[g.Lo:g.Hi], gs.bound[g.Lo:g.Hi]
	for i := range next {
		gs.trial[i] = x[i] - gradient[i]/bound[i]
	}
	from := gs.trial[:len(next)]
	if g.Separable == nil {
		g.Prox(next, from, 1/bound[0])
		from = next
	}
	for i := range next {
		next[i] = theta.ProxAt(g.Lo+i, from[i], 1/bound[i])
	}
	return next
}

func (s *state) measureGroups(t *par.Tally) {
	gs := &s.groups
	for k := range s.p.Theta.Groups {
		g := &s.p.Theta.Groups[k]
		x := s.x[g.Lo:g.Hi]
		next, pinned, priority := s.stepGroup(g, x, s.gradient[g.Lo:g.Hi]), kernels.MaxAbs(x) == 0, float32(0)
		for j := g.Lo; j < g.Hi; j++ {
			excess := gs.bound[j] * (s.x[j] - gs.next[j])
			gs.w[j] = excess - s.gradient[j]
			tallyError(t, gs.next[j], s.gradient[j], gs.w[j], pinned)
			t.Sum[valueSum] += (s.gradient[j] - excess/2) * (gs.next[j] - s.x[j]) // θ is known at x⁺, so model f there
			if excess != 0 {
				priority = max(priority, priorityOf(math.Abs(excess), gs.bound[j]))
			}
		}
		t.Sum[valueSum] += g.Term.Value(next)
		clear(s.priority[g.Lo:g.Hi])
		s.priority[g.Lo] = priority
		if !pinned {
			s.priority[g.Lo] = moving
		}
	}
}

// settledPoint returns x with each group at its x⁺, and the subgradient, which is exact there.
func (s *state) settledPoint() (x, w []float64) {
	theta, gs := &s.p.Theta, &s.groups
	for j, x := range s.x {
		if theta.GroupOf(j) == nil {
			gs.next[j], gs.w[j] = x, s.subgradient(j)
		}
	}
	for i, j := range s.losses.variables {
		gs.w[j] += s.fit[s.losses.first+len(s.lambda)+i]
	}
	return gs.next, gs.w
}

// updateGroup steps the group that starts at place k of the working set, and returns its error.
func (d *descent) updateGroup(g *form.Group, k int) float64 {
	s, q := d.set.state, d.set.form
	x, slopes, bound := d.set.x[k:k+g.Hi-g.Lo], s.groups.slopes[:g.Hi-g.Lo], s.groups.bound[g.Lo:g.Hi]
	for {
		for i := range slopes {
			slopes[i] = q.slope(k + i)
		}
		step, limit := s.groups.trial[:len(x)], bound[0]
		next := s.stepGroup(g, x, slopes)
		kernels.Combine(step, 1, next, -1, x)
		d.set.moveTo(k, next)
		length := kernels.MaxAbs(step)
		if !(length > visibleStep*kernels.MaxAbs(x)) {
			return limit * length
		}
		bend := 0.0
		for i, delta := range step {
			bend += delta * (q.slope(k+i) - slopes[i])
		}
		trace := 0.0
		for _, v := range d.set.diagonal[k : k+len(x)] {
			trace += v
		}
		bend = min(bend/kernels.Dot(step, step), trace)
		if bend > limit {
			form.Fill(bound, bend)
		}
		if !(bend > 2*limit) { // the step lowered the objective
			return limit * length
		}
		kernels.Combine(step, 1, x, -1, step)
		d.set.moveTo(k, step)
	}
}
