// Package newton solves problems whose H is diagonal by working on the rows: a proximal-point method
// whose subproblems are solved through their duals, by semismooth Newton steps and conjugate
// gradients (Li, Sun and Toh, SIAM J. Optim. 28, 2018, and 30, 2020). It needs no factor, and with
// few rows a step of CG costs only the columns whose variables are off their bounds and corners.
//
// It takes bounds and piecewise linear-quadratic terms.
package newton

import (
	"math"

	"github.com/blockqp/blockqp/internal/driver/run"
	"github.com/blockqp/blockqp/internal/engine/common/prepared"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

const (
	// The proximal curvature starts below the equilibrated entries, and shrinks by relax after each
	// subproblem that took at most easySteps.
	startProximal = 0.1
	relax         = 0.25
	// A subproblem is solved when the rows' residual is this share of the distance moved.
	innerShare = 0.3
	// cgReduction is asked of each Newton system, and more once a subproblem has taken hardSteps.
	cgReduction = 0.1
	// The damping is a share of the system's mean diagonal. It falls after a full step, and rises
	// after one shorter than shortStep.
	mostDamping = 1.0
	dampingFall = 5
	shortStep   = 0.1

	leastProximal = 1e-9
	leastDamping  = 1e-12
	dampingRise   = 10
	easySteps     = 10
	hardSteps     = 40
	cgLimit       = 1000

	// mostActive is the share of the entries in active columns up to which WantsPinned is content.
	mostActive = 0.5

	checkEvery = 10
	// patience is how many steps may pass before the distance to the tolerance halves.
	patience = 300
)

// Suits reports whether the engine takes p.
func Suits(p *form.Problem) bool {
	if len(p.Theta.Groups) > 0 || !p.H.HasEntries() {
		return false
	}
	return p.H.IsZero() || p.H.ByRows().IsDiagonal()
}

// An Engine keeps its workspace between solves.
type Engine struct {
	// Yield may be nil.
	Yield run.Yield
	// WantsPinned makes the engine give up if most columns stay active, for a caller that has a
	// cheap factor to turn to.
	WantsPinned bool

	scaled         *prepared.Problem
	system         *system
	point, earlier *form.Point

	now             measures
	damping         float64
	work            float64
	inner           int // steps on the present subproblem
	unchecked, idle int
	bestDistance    float64
}

// New returns an engine that works on the given set-up, which its caller keeps loaded.
func New(scaled *prepared.Problem) *Engine { return &Engine{scaled: scaled} }

// Solve implements run.Engine.
func (e *Engine) Solve(r *run.Run, _ *form.Problem, start *form.Point) error {
	e.begin(start)
	for r.Next() {
		e.step(r)
		primal, dual := e.now.residual/r.Tolerance.At(e.now.size), e.now.proximalResidual/r.Tolerance.At(e.now.shiftedGradient)
		e.unchecked++
		if e.unchecked == checkEvery || max(primal, dual) <= nearTolerance {
			e.check(r)
		} else if r.Watched() {
			e.system.export(e.point)
			r.Show(e.point, e.scaled.Scaling)
		}
		if e.now.residual <= innerShare*e.now.moved && primal <= max(1, primalLag*dual) {
			e.nextSubproblem(dual)
		}
	}
	if e.unchecked > 0 {
		e.check(r)
	}
	return nil
}

const (
	// nearTolerance is the scaled residual, in units of the tolerance, from which every step is checked.
	nearTolerance = 3
	// primalLag is how much further from its tolerance than the dual residual the primal one may be
	// when a subproblem ends.
	primalLag = 100
)

func (e *Engine) begin(start *form.Point) {
	p := e.scaled.Problem
	if e.system == nil || e.system.Problem != p {
		e.system, e.point, e.earlier = newSystem(newDual(p)), p.NewPoint(), p.NewPoint()
	}
	e.earlier.Clear()
	if start != nil {
		e.scaled.Scaling.Scale(e.point, start)
		start = e.point
	}
	d := e.system.dual
	d.load(start, startProximal)
	e.now = d.advance(0)
	e.damping, e.bestDistance = mostDamping/100, math.Inf(1)
	e.work, e.inner, e.unchecked, e.idle = 0, 0, 0, 0
}

// step takes one damped Newton step.
func (e *Engine) step(r *run.Run) {
	s := e.system
	e.inner++
	cgSteps := s.solve(r.Context, e.damping, cgReduction*min(1, math.Pow(hardSteps/float64(e.inner), 4)), cgLimit)
	if r.Done() {
		return
	}
	length, trials := s.search(r.Context)
	e.now = s.advance(length)
	if length == 1 {
		e.damping = max(e.damping/dampingFall, leastDamping)
	} else if length < shortStep {
		e.damping = min(e.damping*dampingRise, mostDamping)
	}
	entries := float64(s.M.Entries() + s.F.Entries() + s.N)
	e.work += 3*(entries+float64(s.N*trials)) + float64(cgSteps)*(2*entries*s.share+float64(len(s.lambda)))
}

// nextSubproblem moves the centres. dual is their terms' gradient in units of the tolerance; once that
// is small, weakening them further would only make the subproblems harder.
func (e *Engine) nextSubproblem(dual float64) {
	const small = 0.01
	d := e.system.dual
	proximal := d.proximal
	if e.inner <= easySteps && dual > small {
		proximal = max(proximal*relax, leastProximal)
	}
	d.recenter(proximal)
	e.now, e.inner = d.advance(0), 0
}

func (e *Engine) check(r *run.Run) {
	e.system.export(e.point)
	report := r.Check(e.point, e.scaled.Scaling)
	e.idle += e.unchecked
	if report.Distance < e.bestDistance/2 {
		e.bestDistance, e.idle = report.Distance, 0
	} else if e.idle > 2*checkEvery {
		r.CheckDrift(e.earlier, e.point, e.scaled.Scaling)
	}
	e.earlier.CopyFrom(e.point)
	e.unchecked = 0
	stuck := e.idle > patience || math.IsNaN(kernels.MaxAbs(e.point.X))
	if stuck || e.WantsPinned && e.system.share > mostActive || e.Yield != nil && !r.Done() && e.Yield(e.work) {
		r.GiveUp(run.Stalled, "the Newton steps stopped making progress; try the interior method, or a looser tolerance")
	}
}
