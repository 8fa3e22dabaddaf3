// Package polish guesses which bounds, corners and rows are active, and solves the linear system
// that then remains. Repeating that from its own answer is the primal-dual active-set method
// (Hintermüller, Ito and Kunisch, SIAM J. Optim. 13, 2002), which ends in a few rounds from a good
// guess and promises nothing from a bad one. A round costs a factorization, unless the guess is the
// one last factored.
//
// Where the system has many solutions, as that of a degenerate linear program does, a round finds
// one near its point. That is the projection on the optimal face of Mehrotra and Ye (Math. Program.
// 62, 1993).
package polish

import (
	"math"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/engine/common/kkt"
	"github.com/blockqp/blockqp/internal/engine/common/prepared"
	"github.com/blockqp/blockqp/internal/linalg/vec"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// A Polisher holds the workspace for one system.
type Polisher struct {
	scaled  *prepared.Problem
	system  *kkt.System
	refiner *kkt.Refiner
	version int // of the system when it held this polisher's factor

	point *form.Point
	// penalty is the size of a multiplier that weighs as much as a unit of x.
	penalty float64
	// quick rounds are those from a warm start. They try working precision before twice the precision.
	quick     bool
	revision  revision
	sizesPass func(lo, hi int) par.Tally
	activeSet
	equations
}

// New returns a polisher of a problem without groups.
func New(scaled *prepared.Problem, system *kkt.System) *Polisher {
	p := &Polisher{scaled: scaled, system: system, refiner: kkt.NewRefiner(scaled.Pool, system), version: -1, point: scaled.NewPoint()}
	n, m := scaled.N, scaled.M.Rows
	vec.Make(scaled.Pool, vec.Of(n, &p.origin), vec.Of(m, &p.target, &p.activity), vec.Of(scaled.F.Rows, &p.fit),
		vec.Of(n+m, &p.guess, &p.factoredGuess, &p.shift), vec.Of(system.Size, &p.rhs, &p.terms, &p.step))
	p.residualPass, p.weightPass, p.revisePass, p.sizesPass = p.residualChunk, p.weighChunk, p.reviseChunk, p.sizesChunk
	p.shiftPass, p.advancePass, p.signsPass = p.shiftChunk, p.advanceChunk, p.signsChunk
	return p
}

// Try runs at most the given rounds from z, a point of the scaled problem. Each is an iteration of
// the task, whose answer is checked. It stops once more than patience rounds in a row have changed
// the guess no less than an earlier one. It returns the rounds that it ran.
func (p *Polisher) Try(task *engine.Task, z *form.Point, penalty float64, rounds, patience int) (int, error) {
	if task.MaxIterations > 0 {
		rounds = min(rounds, task.MaxIterations/2) // a bad guess must leave the method some
	}
	p.load(z, penalty)
	p.quick = true
	p.guessFromRatios()
	var progress progress
	for round := range rounds {
		if !task.Next() {
			return round, nil
		}
		changes, converged, err := p.round(task)
		if err != nil {
			return round, err
		}
		task.CheckActiveSet(p.point, p.scaled.Scaling, converged && changes == 0)
		progress.note(changes)
		if changes == 0 || progress.idle > patience {
			return round + 1, nil
		}
	}
	return rounds, nil
}

// round solves on the guess, and then revises it. It returns how many entries of the guess changed,
// and whether its equations had a solution.
func (p *Polisher) round(task *engine.Task) (changes int, converged bool, err error) {
	if err := p.factorize(task.Context); err != nil {
		return 0, false, err
	}
	converged = p.solve()
	return p.revise(), converged, nil
}

// load takes z as the point. A zero penalty is found from it.
func (p *Polisher) load(z *form.Point, penalty float64) {
	if z != p.point {
		p.point.CopyOn(p.scaled.Pool, z)
	}
	p.quick, p.revision = false, revision{}
	if p.scaled.M.Rows > 0 {
		p.scaled.M.Mul(p.activity, z.X)
	}
	if z.W == nil {
		clear(p.point.W)
	}
	p.penalty = penalty
	if penalty == 0 {
		p.penalty = p.dualToPrimalRatio()
	}
}

// progress counts the rounds since the changes of the guess were fewest.
type progress struct{ fewest, idle int }

func (p *progress) note(changes int) {
	p.idle++
	if p.fewest == 0 || changes < p.fewest {
		p.fewest, p.idle = changes, 0
	}
}

// dualToPrimalRatio returns the size of the multipliers over that of the variables, or the largest
// curvature if that is more.
func (p *Polisher) dualToPrimalRatio() float64 {
	s, z := p.scaled, p.point
	largest := s.Pool.Reduce(s.N, p.sizesPass).Max
	dual, curvature := max(largest[0], vec.MaxAbs(s.Pool, z.Lambda)), largest[1]
	if s.F.Rows > 0 {
		curvature = max(curvature, 1) // as the columns are equilibrated
	}
	if ratio := math.Max(dual/vec.MaxAbs(s.Pool, z.X), curvature); 0 < ratio && ratio < math.MaxFloat64 {
		return ratio
	}
	return 1
}

// sizesChunk tallies the largest cost of a variable without a multiplier, and the largest curvature.
func (p *Polisher) sizesChunk(lo, hi int) (t par.Tally) {
	s := p.scaled
	var cost, curvature form.Largest
	for j := lo; j < hi; j++ {
		if p.point.W[j] == 0 {
			cost.See(s.G[j])
		}
		if !s.H.IsZero() {
			curvature.See(s.H.ByRows().At(j, j))
		}
	}
	t.Max[0], t.Max[1] = cost.Value(), curvature.Value()
	return t
}
