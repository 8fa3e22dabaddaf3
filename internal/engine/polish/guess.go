package polish

// This file guesses the active set, and revises the guess after a solve.

import (
	"math"

	"github.com/blockqp/blockqp/internal/linalg/vec"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

const (
	// pinned is the diagonal entry that takes an unknown out of the system.
	pinned = 1e30
	// violation is the share of an equation's terms by which a multiplier may have the wrong sign,
	// or a row be broken, through rounding alone.
	violation = 1e-13
	// A variable is put on a bound or a corner if the solve has left it only the share collapse of
	// its distance, and that is within the share nearBound of the largest variable.
	collapse, nearBound = 1e-4, 1e-13
)

// An activeSet is the guess.
type activeSet struct {
	// guess holds the system's diagonal: θ″ for a free variable, and zero for an active row. It is pinned
	// for a variable on a bound or a corner, and for an inactive row, whose multiplier stays zero.
	guess  []float64
	target []float64 // the bound of each active row
	origin []float64 // x before the solve
	near   float64   // the distance within which a revision takes a variable to be on its bound

	signsPass  func(lo, hi int)
	revisePass func(lo, hi int) par.Tally
}

// guessFromRatios takes a proximal step from the point, so that a constraint is active if its
// multiplier outweighs its slack.
func (p *Polisher) guessFromRatios() {
	s, z, step := p.scaled, p.point, 1/p.penalty
	for j, x := range z.X {
		p.place(j, s.Theta.ProxAt(j, x+step*z.W[j], step))
	}
	margin := violation * kernels.MaxAbs(p.activity) // a start without multipliers is on its rows only to rounding
	for i, lambda := range z.Lambda {
		shifted := p.activity[i] - step*lambda
		p.setRow(i, shifted <= s.Lo[i]+margin, shifted >= s.Hi[i]-margin)
	}
}

// guessFromSigns takes the active set of a point that is exactly complementary.
func (p *Polisher) guessFromSigns() { p.scaled.Pool.Range(len(p.guess), p.signsPass) }

func (p *Polisher) signsChunk(lo, hi int) {
	s, z := p.scaled, p.point
	for j := lo; j < min(hi, s.N); j++ {
		p.place(j, form.Clip(z.X[j], s.Theta.LB[j], s.Theta.UB[j]))
	}
	for i := max(lo-s.N, 0); i < hi-s.N; i++ {
		p.setRow(i, z.Lambda[i] > 0, z.Lambda[i] < 0)
	}
}

// place sets variable j to x, on the branch of θⱼ that holds x.
func (p *Polisher) place(j int, x float64) {
	theta := &p.scaled.Theta
	p.point.X[j], p.guess[j] = x, min(theta.Curvature(j, x), pinned)
	if p.guess[j] != pinned {
		p.point.W[j], _ = theta.Slopes(j, x)
	}
}

func (p *Polisher) setRow(i int, atLower, atUpper bool) {
	s := p.scaled
	p.guess[s.N+i] = 0
	switch {
	case s.Lo[i] == s.Hi[i] || atLower && s.Lo[i] >= -math.MaxFloat64:
		p.target[i] = s.Lo[i]
	case atUpper && s.Hi[i] <= math.MaxFloat64:
		p.target[i] = s.Hi[i]
	default:
		p.guess[s.N+i], p.point.Lambda[i] = pinned, 0
	}
}

// revise frees the constraints whose multipliers have the wrong sign, and activates those that are
// broken. It returns how many there were.
func (p *Polisher) revise() (changes int) {
	p.near = nearBound * vec.MaxAbs(p.scaled.Pool, p.point.X)
	return int(p.scaled.Pool.Reduce(len(p.guess), p.revisePass).Sum[0])
}

func (p *Polisher) reviseChunk(lo, hi int) (t par.Tally) {
	changes, n := 0, p.scaled.N
	for c := lo; c < hi; c++ {
		switch {
		case c >= n:
			changes += p.reviseRow(c-n, p.near)
		case p.guess[c] == pinned:
			changes += p.revisePinned(c)
		default:
			changes += p.reviseFree(c, p.near)
		}
	}
	t.Sum[0] = float64(changes)
	return t
}

func (p *Polisher) revisePinned(j int) (changes int) {
	x, w := p.point.X[j], p.point.W[j]
	least, most := p.scaled.Theta.Subgradients(j, x)
	excess := w - form.Clip(w, least, most)
	if !(math.Abs(excess) > violation*(p.terms[j]+p.dualFloor)) {
		p.point.W[j] -= excess
		return 0
	}
	const nudge, leastNudge = 0x1p-51, 1e-100
	p.place(j, x+math.Copysign(max(nudge*math.Abs(x), leastNudge), excess))
	return 1
}

func (p *Polisher) reviseFree(j int, near float64) (changes int) {
	theta, from, x, w := &p.scaled.Theta, p.origin[j], p.point.X[j], p.point.W[j]
	lo, hi := theta.LB[j], theta.UB[j]
	if piece := theta.Piece(j); piece.Left < piece.Right && piece.Smoothing == 0 {
		if from > piece.Kink {
			lo = max(lo, piece.Kink)
		} else {
			hi = min(hi, piece.Kink)
		}
	}
	next := form.Clip(x, lo, hi)
	for _, end := range [2]float64{lo, hi} {
		if distance := math.Abs(next - end); distance <= near && distance <= collapse*math.Abs(from-end) {
			next = end
		}
	}
	p.place(j, next)
	if math.Abs(next-x) > near || p.guess[j] != pinned && math.Abs(p.point.W[j]-w) > violation*(p.terms[j]+p.dualFloor) {
		return 1
	}
	return 0
}

func (p *Polisher) reviseRow(i int, near float64) (changes int) {
	s, c, lambda := p.scaled, p.scaled.N+i, p.point.Lambda[i]
	if p.guess[c] == pinned {
		margin := violation*p.terms[c] + near
		below, above := p.activity[i] < s.Lo[i]-margin, p.activity[i] > s.Hi[i]+margin
		p.setRow(i, below, above)
		if below || above {
			return 1
		}
		return 0
	}
	wrongSign := lambda > 0 && p.target[i] != s.Lo[i] || lambda < 0 && p.target[i] != s.Hi[i]
	switch {
	case !wrongSign:
		return 0
	case math.Abs(lambda) <= violation*p.dualFloor/floorShare:
		p.point.Lambda[i] = 0
		return 0
	}
	p.setRow(i, false, false)
	return 1
}
