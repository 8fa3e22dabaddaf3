package activeset

// This file makes the first iterate: the minimum on the start's active set, less the constraints whose
// multipliers then have the wrong sign.

import (
	"context"
	"math"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

const (
	// onBound is the share of the size of x by which a start without multipliers may miss an active bound.
	onBound = 1e-13
	// gradientShare of the gradient at zero is the least size of x, which may itself be zero.
	gradientShare = 1e-7
)

// A census counts constraints.
type census struct{ guessed, inequalities int }

func (c *census) add(lo, hi []float64, guess []status) {
	for i, side := range guess {
		if side != inactive {
			c.guessed++
		}
		if lo[i] < hi[i] && (lo[i] >= -math.MaxFloat64 || hi[i] <= math.MaxFloat64) {
			c.inequalities++
		}
	}
}

// guessFrom takes as active the equalities, and what has a multiplier in the start, which may be nil.
func (s *activeSet) guessFrom(start *form.Point) (c census) {
	var w, lambda []float64
	if start != nil {
		w, lambda = start.W, start.Lambda
	}
	bounds, rows := s.guess[:s.N], s.guess[s.N:]
	guessBySigns(bounds, s.Theta.LB, s.Theta.UB, -1, w)
	guessBySigns(rows, s.Lo, s.Hi, 1, lambda)
	c.add(s.Theta.LB, s.Theta.UB, bounds)
	c.add(s.Lo, s.Hi, rows)
	return c
}

func guessBySigns(guess []status, lo, hi []float64, sign float64, multipliers []float64) {
	for i := range guess {
		switch {
		case lo[i] == hi[i]:
			guess[i] = equality
		case multipliers == nil || multipliers[i] == 0:
			guess[i] = inactive
		case sign*multipliers[i] > 0 && lo[i] >= -math.MaxFloat64:
			guess[i] = atLower
		case sign*multipliers[i] < 0 && hi[i] <= math.MaxFloat64:
			guess[i] = atUpper
		default:
			guess[i] = inactive
		}
	}
}

// guessByValues also takes as active the constraints that x is on.
func (s *activeSet) guessByValues(x []float64) {
	copy(s.point.X, x)
	near := onBound * s.metric.size(x)
	for k, side := range s.guess {
		if side != inactive {
			continue
		}
		lo, hi := s.bounds(k)
		if value := s.value(k); math.Abs(value-lo) <= near*s.norm[k] {
			s.guess[k] = atLower
		} else if math.Abs(value-hi) <= near*s.norm[k] {
			s.guess[k] = atUpper
		}
	}
}

// adoptGuess makes its constraints active as far as they are independent, the equalities first. Those
// that are active already keep their place in the factors. If ctx ends, the rest are left to the iterations.
func (s *activeSet) adoptGuess(ctx context.Context) {
	s.forgetImplied()
	for at := len(s.active) - 1; at >= 0; at-- {
		k := s.active[at]
		s.status[k] = s.guess[k]
		if s.status[k] == inactive {
			s.drop(at)
		}
	}
	for _, equalities := range [...]bool{true, false} {
		for k, side := range s.guess {
			if side != s.status[k] && (side == equality) == equalities && len(s.active) < s.N && ctx.Err() == nil {
				s.addIfIndependent(k, side)
			}
		}
	}
}

func (s *activeSet) addIfIndependent(k int, side status) {
	s.propose(k)
	if distance := s.basis.distance(); distance > 0 {
		s.add(k, side, 0, distance)
	}
}

// begin makes the first iterate from the guess. Only a proximal step needs the start's x.
func (s *activeSet) begin(ctx context.Context, start *form.Point) {
	if start == nil {
		s.empty()
	}
	s.adoptGuess(ctx)
	clear(s.y)
	clear(s.point.X)
	kernels.Combine(s.step, -1, s.G, 0, s.G)
	s.F.AddMulT(s.step, 1, s.Y)
	kernels.Multiply(s.scratch, s.step, s.norm[:s.N])
	s.leastSize = gradientShare * kernels.MaxAbs(s.scratch)
	s.largestSize = s.leastSize
	for at, k := range s.active {
		s.dualStep[at] = s.target(int(k), s.status[k])
	}
	if start != nil && s.metric.proximal {
		copy(s.point.X, start.X)
		s.formResiduals()
	}
	s.correct()
	s.dropWrongSigns(ctx)
}
