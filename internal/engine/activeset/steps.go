package activeset

// This file holds the two moves of the method: enforcing a violated constraint, and solving the
// equations of the active set from their residuals. Both work in the variables Ux, in which the
// objective is a squared distance and the active normals are the columns of QR.

import (
	"context"
	"math"

	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/kernels"
)

const (
	// noiseShare of the size of x is what rounding alone can break a constraint by, or give a multiplier.
	noiseShare = 1e-14
	// A dependent constraint is implied if its bound and the combination of the others' agree to this
	// share of their terms.
	impliedShare = 1e-11
	// An active normal has no part in a candidate if it accounts for at most this share of its length.
	negligibleRate = 1e-13
)

func (s *activeSet) noise() float64 { return noiseShare * s.largestSize }

// size returns that of x in the metric's units.
func (s *activeSet) size() float64 { return max(s.metric.size(s.point.X), s.leastSize) }

// mostViolated returns the constraint that is furthest from holding, and the side that it breaks. That
// is inactive if all hold.
func (s *activeSet) mostViolated() (k int, side status) {
	if s.M.Rows > 0 {
		s.M.Mul(s.activity, s.point.X)
	}
	s.work += searchWork(s.Problem)
	v := violation{distance: s.noise()}
	v.search(s, 0, s.point.X, s.Theta.LB, s.Theta.UB)
	v.search(s, s.N, s.activity, s.Lo, s.Hi)
	return v.constraint, v.side
}

func (s *activeSet) isFeasible() bool {
	_, side := s.mostViolated()
	return side == inactive
}

type violation struct {
	constraint int
	side       status
	distance   float64
}

// search looks among the constraints from first on, which have the given values and bounds.
func (v *violation) search(s *activeSet, first int, values, lo, hi []float64) {
	for i, value := range values {
		if lo[i] <= value && value <= hi[i] || s.status[first+i] != inactive {
			continue
		}
		side, excess := atLower, lo[i]-value
		if value > hi[i] {
			side, excess = atUpper, value-hi[i]
		}
		if distance := excess / s.norm[first+i]; distance > v.distance {
			*v = violation{first + i, side, distance}
		}
	}
}

// enforce raises the multiplier of a violated constraint until it holds, and drops each active one
// whose multiplier reaches zero on the way. If it cannot hold together with them, the point's
// multipliers become a ray that shows it.
func (s *activeSet) enforce(k int, side status) (feasible bool) {
	sign, b := float64(side), &s.basis
	shortfall, multiplier := sign*(s.target(k, side)-s.value(k)), 0.0
	s.propose(k)
	clear(s.step)
	for {
		distance, rates := b.distance(), s.dualDirection(sign)
		if distance == 0 && multiplier == 0 && s.isImplied(k, side, rates) {
			s.status[k], s.hasImplied = implied, true
			return true
		}
		length, blocking := s.ratioTest(rates)
		if full := shortfall / (distance * distance); distance > 0 && full <= length {
			length, blocking = full, -1
		} else if blocking < 0 {
			s.spread(rates)
			s.setMultiplier(k, sign)
			return false
		}
		kernels.Axpy(length, rates, s.y)
		multiplier += length
		if distance > 0 {
			kernels.Axpy(sign*length, b.outside, s.step)
			shortfall -= length * distance * distance
		}
		if blocking < 0 {
			s.add(k, side, sign*multiplier, distance)
			s.advance()
			return true
		}
		s.drop(blocking)
	}
}

// dualDirection returns how the active multipliers change as the candidate's moves by sign.
func (s *activeSet) dualDirection(sign float64) (rates []float64) {
	b := &s.basis
	rates = s.dualStep[:b.size]
	copy(rates, b.inside)
	b.solve(rates)
	s.work += triangleWork(b.size)
	for at, rate := range rates {
		rates[at] = -sign * rate
		if math.Abs(rate)*b.lengths[at] <= negligibleRate*b.length {
			rates[at] = 0
		}
	}
	return rates
}

// isImplied reports whether the active constraints hold the dependent one k on its bound.
func (s *activeSet) isImplied(k int, side status, rates []float64) bool {
	shortfall := float64(side) * s.target(k, side)
	terms := math.Abs(shortfall)
	for at, other := range s.active {
		term := rates[at] * s.target(int(other), s.status[other])
		shortfall, terms = shortfall+term, terms+math.Abs(term)
	}
	return math.Abs(shortfall) <= impliedShare*terms
}

// ratioTest returns the longest step along rates that keeps the signs of the multipliers, and the
// place of the one that ends it, or −1.
func (s *activeSet) ratioTest(rates []float64) (length float64, blocking int) {
	length, blocking = math.Inf(1), -1
	for at, rate := range rates {
		if side := s.status[s.active[at]]; side != equality && float64(side)*rate < 0 {
			if limit := max(0, -s.y[at]/rate); limit < length {
				length, blocking = limit, at
			}
		}
	}
	return length, blocking
}

// advance turns the step from one of Ux into one of x, and takes it.
func (s *activeSet) advance() {
	s.metric.solve(s.step)
	kernels.Axpy(1, s.step, s.point.X)
	s.largestSize = max(s.largestSize, s.metric.size(s.point.X))
	s.work += metricWork(s.N, len(s.metric.inverse) > 0)
}

// correct takes the step that removes the residuals: Σ yₖaₖ − ∇f, which is in step, and what the active
// constraints fall short by, in dualStep.
func (s *activeSet) correct() {
	b := &s.basis
	change, inside := s.dualStep[:b.size], b.inside[:b.size]
	s.metric.solveTransposed(s.step)
	s.largestSize = max(s.largestSize, kernels.MaxAbs(s.step))
	b.solveTransposed(change)
	kernels.DotRows(inside, b.q, b.n, s.step)
	kernels.Axpy(-1, change, inside)
	kernels.SubtractRows(s.step, b.q, b.n, inside)
	b.solve(inside)
	kernels.Axpy(-1, inside, s.y)
	s.advance()
	s.work += additionWork(s.N, b.size, len(s.metric.inverse) > 0) + 2*triangleWork(b.size)
}

// dropWrongSigns frees constraints until each multiplier has its sign, the worst first, or until ctx ends.
func (s *activeSet) dropWrongSigns(ctx context.Context) (dropped bool) {
	for !dropped || ctx.Err() == nil {
		worst, at := s.noise(), -1
		for place, k := range s.active {
			if side := s.status[k]; side != equality && -float64(side)*s.y[place]*s.norm[k] > worst {
				worst, at = -float64(side)*s.y[place]*s.norm[k], place
			}
		}
		if at < 0 {
			s.zeroWrongSigns()
			return dropped
		}
		clear(s.step)
		clear(s.dualStep)
		s.addNormal(s.step, -s.y[at], int(s.active[at]))
		s.drop(at)
		s.correct()
		dropped = true
	}
	return true
}

func (s *activeSet) zeroWrongSigns() {
	for at, k := range s.active {
		if side := s.status[k]; side != equality && float64(side)*s.y[at] < 0 {
			s.y[at] = 0
		}
	}
}

// formResiduals sets up correct, in twice the precision.
func (s *activeSet) formResiduals() {
	x := s.point.X
	for i := range s.fit {
		s.fit[i] = remainder(s.Y[i], s.F, i, x)
	}
	clear(s.sums)
	for at, k := range s.active {
		target := s.target(int(k), s.status[k])
		if row := int(k) - s.N; row < 0 {
			s.dualStep[at] = target - x[k]
			s.sums[k].Add(s.y[at])
		} else {
			s.dualStep[at] = remainder(target, s.M, row, x)
			cols, values := s.M.ByRows().Row(row)
			for c, j := range cols {
				s.sums[j].AddProduct(values[c], s.y[at])
			}
		}
	}
	for j, sum := range s.sums {
		sum.Add(-s.G[j])
		sum.AddRow(-1, s.H.ByRows(), j, x)
		if s.F.Rows > 0 {
			sum.AddRow(1, s.F.ByColumns(), j, s.fit)
		}
		s.step[j] = sum.Value()
	}
	s.largestSize = s.size()
	s.work += residualWork(s.Problem)
}

// remainder returns target less row i of m times x, in twice the precision.
func remainder(target float64, m *linop.Matrix, i int, x []float64) float64 {
	var sum linop.ExactSum
	sum.Add(target)
	sum.AddRow(-1, m.ByRows(), i, x)
	return sum.Value()
}
