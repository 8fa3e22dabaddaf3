package polish

// This file solves the equations that an active set leaves. With t = Fx − y as unknowns of their
// own, so that FᵀF is never formed, they are
//
//	Hx + g + Fᵀt − Mᵀλ + θ′(x) = 0 for a free variable,  Mx = target for an active row,  Fx − t = y.
//
// They are refined, in twice the precision if need be, until each residual is a few roundings of
// its own terms. The answer is then exact for data that differ from the user's in the last digits.

import (
	"context"
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/linalg/vec"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

const (
	// The factor is regularized, and refinement takes out all of that but a proximal term, which
	// keeps a guess with too few or too many active constraints near its point.
	regularization, proximal = 1e-7, 1e-22
	// Less saves refinement, but fails more often on a degenerate guess.
	quickRegularization = 1e-10
	// When a pivot fails, the regularization is multiplied by pivotRaise.
	pivotRaise, mostRegularization = 30, 1e-5
	// Residuals are measured in units of rounding times their terms. Refinement ends at enough units,
	// after maxSolves, or when a solve gains less than the factor worthwhile. It has converged if at
	// most acceptable units are left.
	rounding, enough, acceptable = 1e-15, 2, 1000
	maxSolves, worthwhile        = 4, 10
	// In a quick round without F, a first solve from residuals in working precision is often the
	// last. It may leave roughlyEnough times the rounding, since its count of the terms is too low.
	roughlyEnough = 100
	// floorShare of the largest equation's terms is added to each one's, since some vanish.
	floorShare = 1e-3
	// Those floors are the highest since the refinement began, as all terms vanish if the solution is
	// zero. A warm start can lie anywhere, so if its terms shrink by the factor farStart, the
	// refinement begins again. A round on a singular guess can leave the point as far as 1/proximal.
	farStart, maxRestarts = 1e3, 3
	// reduction is the most that one solve is asked to gain.
	reduction = 1e-12
)

type equations struct {
	factoredGuess, shift []float64
	factoredPenalty      float64
	activity, fit        []float64 // Mx, and t
	rhs, terms, step     []float64 // the residuals, the sums of their terms' magnitudes, and the correction

	precise                bool // the residuals are formed in twice the precision
	dualFloor, primalFloor float64
	shrunk                 bool    // the floors are those of a point much further out
	share                  float64 // the regularization of the factorization in progress

	residualPass, weightPass func(lo, hi int) par.Tally
	shiftPass, advancePass   func(lo, hi int)
}

// factorize factors the system of the guess, unless that is the one last factored.
func (p *Polisher) factorize(ctx context.Context) error {
	const samePenalty = 100
	ratio := p.penalty / p.factoredPenalty
	if p.version == p.system.Version && slices.Equal(p.guess, p.factoredGuess) && 1.0/samePenalty < ratio && ratio < samePenalty {
		return nil
	}
	n := p.scaled.N
	p.version = -1
	p.share = regularization
	if p.quick {
		p.share = quickRegularization
	}
	for ; ; p.share *= pivotRaise {
		p.scaled.Pool.Range(len(p.guess), p.shiftPass)
		outcome, err := p.system.Factorize(ctx, p.shift[:n], p.shift[n:], 0)
		if err != nil {
			return err
		}
		if outcome.Failed == 0 || p.share >= mostRegularization {
			break
		}
	}
	p.version, p.factoredPenalty = p.system.Version, p.penalty
	vec.Copy(p.scaled.Pool, p.factoredGuess, p.guess)
	return nil
}

func (p *Polisher) shiftChunk(lo, hi int) {
	for c := lo; c < hi; c++ {
		if d := p.guess[c]; c < p.scaled.N {
			p.shift[c], p.refiner.Diagonal[c] = d+p.share*p.penalty, d+proximal*p.penalty
		} else {
			p.shift[c], p.refiner.Diagonal[c] = d+p.share/p.penalty, -d-proximal/p.penalty
		}
	}
}

// solve refines the point, and reports whether its residuals have become rounding. It leaves each
// pinned variable with the w that it needs.
func (p *Polisher) solve() (converged bool) {
	vec.Copy(p.scaled.Pool, p.origin, p.point.X)
	converged = p.refine()
	for restarts := 0; converged && p.quick && p.shrunk && restarts < maxRestarts; restarts++ {
		converged = p.refine()
	}
	return converged
}

// refine corrects the point until its residuals are rounding, beside the largest terms met on the way.
func (p *Polisher) refine() (converged bool) {
	if s := p.scaled; s.F.Rows > 0 {
		s.F.Mul(p.fit, p.point.X)
		kernels.Axpy(-1, s.Y, p.fit)
	}
	p.dualFloor, p.primalFloor = 0, 0
	if p.quick && p.scaled.F.Rows == 0 {
		p.precise = false
		p.correct(p.measure(), roughlyEnough/2)
		residual := p.measure()
		if residual <= roughlyEnough {
			return true
		}
	}
	p.precise = true
	residual, before := p.measure(), math.Inf(1)
	for solves := 0; solves < maxSolves && residual > enough && residual*worthwhile < before; solves++ {
		p.correct(residual, 1)
		before, residual = residual, p.measure()
	}
	return residual <= acceptable
}

// correct takes a step that is to bring the measured residual down to the goal.
func (p *Polisher) correct(residual, goal float64) {
	vec.Scale(p.scaled.Pool, p.refiner.Weight, 1/max(goal, reduction*residual), p.refiner.Weight)
	p.refiner.Solve(p.step, p.rhs)
	p.advance()
}

// measure forms the residuals and their weights, and returns the largest in units of its rounding.
func (p *Polisher) measure() float64 {
	const tiny = 1e-200
	t := p.scaled.Pool.Reduce(len(p.rhs), p.residualPass)
	primalFloor := max(floorShare*t.Max[primalTerms], tiny)
	dualFloor := max(floorShare*t.Max[dualTerms], floorShare*floorShare*floorShare*t.Max[fitTerms], tiny)
	p.primalFloor, p.dualFloor = max(p.primalFloor, primalFloor), max(p.dualFloor, dualFloor)
	p.shrunk = p.primalFloor > farStart*primalFloor || p.dualFloor > farStart*dualFloor
	return p.scaled.Pool.Reduce(len(p.terms), p.weightPass).Max[0]
}

func (p *Polisher) weighChunk(lo, hi int) (t par.Tally) {
	var largest form.Largest
	for c := lo; c < hi; c++ {
		floor := p.primalFloor
		if c < p.scaled.N {
			floor = p.dualFloor
		}
		p.refiner.Weight[c] = 1 / (rounding * (p.terms[c] + floor))
		largest.See(p.rhs[c] * p.refiner.Weight[c])
	}
	t.Max[0] = largest.Value()
	return t
}

// The places in the tally of residualChunk: the largest sums of terms.
const (
	dualTerms = iota
	primalTerms
	fitTerms
)

// An equation is a sum in twice the precision, with that of its terms' magnitudes.
type equation struct {
	sum     linop.ExactSum
	terms   float64
	precise bool
}

func (e *equation) add(v float64) { e.sum.Add(v); e.terms += math.Abs(v) }

// addRow adds sign times the product of x with row i of m.
func (e *equation) addRow(sign float64, m *csr.Matrix, i int, x []float64) {
	if !e.precise {
		e.add(sign * m.Pattern.RowDot(i, m.Val, x))
		return
	}
	e.terms += e.sum.AddRow(sign, m, i, x)
}

func (p *Polisher) residualChunk(lo, hi int) (t par.Tally) {
	s, z := p.scaled, p.point
	n, both := s.N, len(p.guess)
	var largest [fitTerms + 1]form.Largest
	for c := lo; c < hi; c++ {
		e := equation{precise: p.precise}
		place := primalTerms
		switch {
		case c < n:
			p.addReducedCost(&e, c)
			place = dualTerms
			if p.guess[c] == pinned {
				z.W[c] = e.sum.Value()
			} else {
				e.add(-z.W[c])
			}
		case c < both:
			e.addRow(-1, s.M.ByRows(), c-n, z.X)
			p.activity[c-n] = -e.sum.Value()
			if p.guess[c] != pinned {
				e.add(p.target[c-n])
			}
		default:
			e.addRow(-1, s.F.ByRows(), c-both, z.X)
			e.add(s.Y[c-both])
			e.add(p.fit[c-both])
			largest[fitTerms].See(e.terms)
		}
		p.rhs[c], p.terms[c] = 0, e.terms
		if c >= both || p.guess[c] != pinned {
			p.rhs[c] = e.sum.Value()
			largest[place].See(e.terms)
		}
	}
	for place := range largest {
		t.Max[place] = largest[place].Value()
	}
	return t
}

// addReducedCost adds entry j of Mᵀλ − ∇f, which is w at a solution.
func (p *Polisher) addReducedCost(e *equation, j int) {
	s := p.scaled
	e.add(-s.G[j])
	if !s.H.IsZero() {
		e.addRow(-1, s.H.ByRows(), j, p.point.X)
	}
	if s.M.Rows > 0 {
		e.addRow(1, s.M.ByColumns(), j, p.point.Lambda)
	}
	if s.F.Rows > 0 {
		e.addRow(-1, s.F.ByColumns(), j, p.fit)
	}
}

// advance takes the step.
func (p *Polisher) advance() {
	p.scaled.Pool.Range(len(p.guess), p.advancePass)
	kernels.Axpy(1, p.step[len(p.guess):], p.fit)
}

func (p *Polisher) advanceChunk(lo, hi int) {
	z, n := p.point, p.scaled.N
	for c := lo; c < hi; c++ {
		switch d := p.guess[c]; {
		case d == pinned:
		case c < n:
			z.X[c] += p.step[c]
			z.W[c] += d * p.step[c]
		default:
			z.Lambda[c-n] -= p.step[c]
		}
	}
}
