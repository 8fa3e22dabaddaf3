package coordinate

// This file holds each error against its column's own scale, as the optimality test does. That takes
// a part of a pass, and so waits for the last rounds.

import (
	"math"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// needsColumnScales reports whether the tolerance, and not the newcomers' error, sets the next goal.
// A gradient from the Gram matrix comes without Fx − y, and so does without them.
func (s *state) needsColumnScales() bool {
	return (s.whole == nil || s.exact) && (s.distance <= 1 || roundShare*s.entering <= s.finalGoal())
}

// weighColumns measures each error against its column's own scale, the sum of the magnitudes of its
// terms. It reads a column only if its error could be the worst.
func (s *state) weighColumns(lo, hi int) (t par.Tally) {
	for j := lo; j < hi; j++ {
		if s.priority[j] == 0 && s.p.Theta.GroupOf(j) == nil {
			continue
		}
		w := s.subgradient(j)
		residual, own := math.Abs(s.gradient[j]+w), math.Abs(s.p.G[j])+math.Abs(w)
		if least := own + math.Abs(s.gradient[j]-s.p.G[j]); residual > t.Max[ratioMax]*s.tolerance.At(least) {
			fitTerms, rounding := s.fitTerms(j)
			own += fitTerms + s.curvatureTerms(j)
			raise(&t.Max[ratioMax], residual/(s.tolerance.At(own)+noiseShare*rounding))
			raise(&t.Max[scaleMax], own+rounding)
		}
	}
	return t
}

// subgradient returns the w that the test will see on variable j.
func (s *state) subgradient(j int) float64 {
	if s.p.Theta.GroupOf(j) != nil {
		return s.groups.w[j]
	}
	least, most := s.p.Theta.Subgradients(j, s.x[j])
	return form.Clip(-s.gradient[j], least, most)
}

// fitTerms returns entry j of |F|ᵀ|Fx − y| and of |F|ᵀ|y|, whose rounding the test allows for.
func (s *state) fitTerms(j int) (terms, rounding float64) {
	if s.p.F.IsZero() {
		return 0, 0
	}
	rows, values := s.p.F.ByColumns().Row(j)
	for at, i := range rows {
		terms += math.Abs(values[at] * s.fit[i])
		if int(i) < s.losses.first {
			rounding += math.Abs(values[at] * s.p.Y[i])
		}
	}
	return terms, rounding
}

// curvatureTerms returns entry j of |H||x|.
func (s *state) curvatureTerms(j int) (terms float64) {
	if s.p.H.IsZero() {
		return 0
	}
	columns, values := s.p.H.ByRows().Row(j)
	for at, k := range columns {
		terms += math.Abs(values[at] * s.x[k])
	}
	return terms
}
