// Package polish guesses which bounds, corners and rows are active, and solves the linear system
// that then remains. Repeating that from its own answer is the primal-dual active-set method
// (Hintermüller, Ito and Kunisch, SIAM J. Optim. 13, 2002), which ends in a few rounds from a good
// guess and promises nothing from a bad one. A round costs a factorization, unless the guess is the
// one last factored.
package polish

import (
	"math"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/engine/common/kkt"
	"github.com/blockqp/blockqp/internal/engine/common/prepared"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

const (
	// The factor is regularized, and refinement takes out all of that but a proximal term, which
	// keeps a guess with too few or too many active constraints near its point.
	regularization = 1e-9
	proximal       = 1e-14
	// pinned is the diagonal entry that takes an unknown out of the system.
	pinned = 1e30
	// accuracy is the share of the tolerance that a solve's residual may take.
	accuracy = 1e-4
)

// A Polisher holds the workspace for one system.
type Polisher struct {
	scaled  *prepared.Problem
	system  *kkt.System
	refiner *kkt.Refiner
	version int // of the system when it held this polisher's factor

	point                 *form.Point
	activity, fit         []float64
	guess                 []float64 // θ″ for each variable and the slack of each row: the exact diagonal
	factored, right, step []float64
}

// New returns a polisher of a problem without groups.
func New(scaled *prepared.Problem, system *kkt.System) *Polisher {
	both := scaled.N + scaled.M.Rows
	return &Polisher{scaled: scaled, system: system, refiner: kkt.NewRefiner(scaled.Pool, system), version: -1,
		point: scaled.NewPoint(), activity: make([]float64, scaled.M.Rows), fit: make([]float64, scaled.F.Rows),
		guess: make([]float64, both), factored: make([]float64, both),
		right: make([]float64, system.Size), step: make([]float64, system.Size)}
}

// Try runs at most the given rounds from z, a point of the scaled problem, and has r check each
// answer. penalty is the size of a multiplier that weighs as much as a unit of x. It returns the
// rounds that it ran.
func (p *Polisher) Try(task *engine.Task, z *form.Point, penalty float64, rounds int) (int, error) {
	p.point.CopyFrom(z)
	fewest, worse := math.MaxInt, 0
	for round := range rounds {
		changes := p.guessActive(1 / penalty)
		if round > 0 {
			worse++
			if changes < fewest {
				fewest, worse = changes, 0
			}
			if changes == 0 || worse > 2 {
				return round, nil
			}
		}
		if !task.Next() {
			return round, nil
		}
		if changes > 0 || p.version != p.system.Version {
			if err := p.factorize(task, penalty); err != nil {
				return round, err
			}
		}
		p.solve(task)
		task.Check(p.point, p.scaled.Scaling)
	}
	return rounds, nil
}

// guessActive takes a proximal step from the point, and moves it to where the step says: pinned
// variables to their place, w to the slope elsewhere, and inactive rows to a zero multiplier. It
// leaves each active row's bound in activity, and returns how many guesses changed.
func (p *Polisher) guessActive(step float64) (changes int) {
	s, z := p.scaled, p.point
	set := func(c int, value float64) {
		if p.guess[c] != value {
			p.guess[c] = value
			changes++
		}
	}
	if s.M.Rows > 0 {
		s.M.Mul(p.activity, z.X)
	}
	for j, x := range z.X {
		z.X[j] = s.Theta.ProxAt(j, x+step*z.W[j], step)
		z.W[j], _ = s.Theta.Slopes(j, z.X[j])
		set(j, min(s.Theta.Curvature(j, z.X[j]), pinned))
	}
	for i, lambda := range z.Lambda {
		shifted := p.activity[i] - step*lambda
		p.activity[i] = form.Clip(shifted, s.Lo[i], s.Hi[i])
		if s.Lo[i] < shifted && shifted < s.Hi[i] {
			z.Lambda[i] = 0
			set(s.N+i, pinned)
		} else {
			set(s.N+i, 0)
		}
	}
	return changes
}

func (p *Polisher) factorize(task *engine.Task, penalty float64) error {
	n := p.scaled.N
	for c, d := range p.guess {
		if c < n {
			p.factored[c], p.refiner.Diagonal[c] = d+regularization*penalty, d+proximal*penalty
		} else {
			p.factored[c], p.refiner.Diagonal[c] = d+regularization/penalty, -d-proximal/penalty
		}
	}
	p.version = -1
	_, err := p.system.Factorize(task.Context, p.factored[:n], p.factored[n:], 0)
	if err == nil {
		p.version = p.system.Version
	}
	return err
}

// solve takes the Newton step for the guess, and gives each pinned variable the w that it needs.
func (p *Polisher) solve(task *engine.Task) {
	s, z, n := p.scaled, p.point, p.scaled.N
	onX, onRows := p.right[:n], p.right[n:len(p.guess)]
	p.reducedCosts(onX)
	kernels.Axpy(-1, z.W, onX)
	copy(onRows, p.activity)
	s.M.AddMul(onRows, -1, z.X)
	for c, d := range p.guess {
		if d == pinned {
			p.right[c] = 0
		}
	}
	goal := accuracy*task.Tolerance.At(0) + 1e-14*kernels.MaxAbs(p.right)
	for c := range p.refiner.Weight {
		p.refiner.Weight[c] = 1 / goal
	}
	p.refiner.Solve(p.step, p.right)

	for i := range z.Lambda {
		if p.guess[n+i] != pinned {
			z.Lambda[i] -= p.step[n+i]
		}
	}
	for j, d := range p.guess[:n] {
		if d != pinned {
			z.X[j] += p.step[j]
			z.W[j] += d * p.step[j]
		}
	}
	p.reducedCosts(onX)
	for j, d := range p.guess[:n] {
		if d == pinned {
			z.W[j] = onX[j]
		}
	}
}

// reducedCosts sets dst to Mᵀλ − ∇f(x), which is w at a solution.
func (p *Polisher) reducedCosts(dst []float64) {
	p.scaled.Gradient(dst, p.fit, p.point.X)
	kernels.Combine(dst, -1, dst, 0, dst)
	p.scaled.M.AddMulT(dst, 1, p.point.Lambda)
}
