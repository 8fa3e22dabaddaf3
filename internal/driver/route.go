package driver

// This file turns a problem and its settings into the list of stages that may solve it.
//
// A route has at most one main stage, which uses a factor and so has a cost that can be predicted
// well. The stages before it are trials: one runs only if it is predicted to cost less, and hands
// over once the trials have spent what the main stage would cost. A wrong first choice therefore
// costs at most about twice the right one. The stages after it are retries.

import (
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/engine/interior"
	"github.com/blockqp/blockqp/internal/problem/form"
)

// A stage is an engine to run, its budget and the reason for it.
type stage struct {
	kind kind
	role role
	// The budget is work, plus share times the predicted work of the main stage.
	work, share float64
	// cold repeats the stage before from zero, if that one started from a point.
	cold   bool
	reason string
}

type role int

const (
	trial role = iota
	mainStage
	retry
)

const (
	// After the interior steps have stalled, each retry may spend retryShare times their predicted
	// work, plus retryWork, about a twentieth of a second.
	retryShare, retryWork = 5, 5e7
)

// route lists in d.stages those that the options allow and whose engines accept the problem. If
// there is none, it returns the last refusal.
func (d *Driver) route() error {
	p, unlimited := &d.Data.Problem, math.Inf(1)
	d.stages, d.refusal = slices.Grow(d.stages[:0], int(kinds)), nil

	d.add(stage{kind: sweepEngine, work: unlimited})
	d.add(stage{kind: denseEngine, work: d.denseBudget(), reason: "the problem is small enough for dense factors"})
	if d.Settings.Method == engine.Coordinate {
		d.add(stage{kind: coordinateEngine, work: unlimited})
	} else if p.FirstTermRow() == 0 {
		d.add(stage{kind: coordinateEngine, work: guessWork(p), reason: "there are no constraints on rows"})
	}
	d.add(stage{kind: halpernEngine, share: 1, reason: "the problem is linear, and a factor would cost more"})
	d.addWithColdStart(stage{kind: newtonEngine, share: 1, reason: "H is diagonal, and a factor would cost more"})
	d.add(stage{kind: sweepTrial, share: 1, reason: "the variables fall into few colour classes, and a factor would cost more"})
	d.addWithColdStart(stage{kind: splitCG, share: 1, reason: "a factor would cost more, or cannot be had"})
	d.addWithColdStart(stage{kind: splitLinearized, work: unlimited})
	interiorKind := interiorEngine
	if p.GroupCount() > 0 {
		interiorKind = conicEngine
	}
	interiorApplies := d.askEngine(interiorKind)
	if interiorApplies {
		if d.Start != nil {
			d.add(stage{kind: activeSetEngine, share: 1, reason: "there is a warm start"})
		}
		d.add(stage{kind: interiorKind, role: mainStage, work: unlimited, reason: "a factor costs least"})
		d.addWithColdStart(stage{kind: splitCholesky, role: retry, work: retryWork, share: retryShare, reason: "the interior steps stalled"})
	} else {
		d.addWithColdStart(stage{kind: splitCholesky, role: mainStage, work: unlimited, reason: "a factor costs least, and interior does not apply"})
	}
	if len(d.stages) == 0 {
		return d.refusal
	}
	return nil
}

// askEngine reports whether the options allow an engine and it accepts the problem. It records a refusal.
func (d *Driver) askEngine(k kind) bool {
	if !k.allowedBy(d.Settings) {
		return false
	}
	d.refusal = d.engine(k).Accepts(&d.Data.Problem, d.Settings)
	return d.refusal == nil
}

func (d *Driver) add(st stage) {
	if st.reason == "" || d.Settings.Method != engine.Auto && d.Settings.Method != engine.Split {
		st.reason = "it was asked for"
	}
	applies := d.askEngine(st.kind)
	if applies {
		d.stages = append(d.stages, st)
	}
}

// addWithColdStart adds a stage and its repeat from zero, since a start can lie so far out on an
// unbounded set of solutions that no point near it passes.
func (d *Driver) addWithColdStart(st stage) {
	before := len(d.stages)
	d.add(st)
	if len(d.stages) > before {
		st.cold, st.reason = true, "its start led nowhere"
		d.stages = append(d.stages, st)
	}
}

const (
	// stencilRow is the longest mean row of F whose factor is taken to stay sparse.
	stencilRow = 7
	// randomVisit is how much longer an entry of such short columns takes, in random order on one core.
	randomVisit = 3
	// mostGuessedPasses bounds the guess, since the engines without a factor take over there.
	mostGuessedPasses = 5000
	// lossFactor allows for losses on rows, which every method must evaluate and factor for anew.
	lossFactor = 3
)

// guessWork guesses the work of the other stages on a problem without A or C. It takes no scaling
// and no ordering, which would cost more than coordinate descent usually does.
func guessWork(p *form.Problem) float64 {
	most := mostGuessedPasses * engine.Pass(p)
	if len(p.Theta.Groups) > 0 {
		return most
	}
	order := 0.0 // of the dense part of the factor
	rows, entries := p.F.Rows+p.M.Rows, float64(p.F.Entries()+p.M.Entries())
	if entries > stencilRow*float64(rows) {
		order = float64(min(rows, p.N))
	}
	assembly := entries * entries / float64(max(rows, p.N)) / 2
	work := interior.Use(p).Work(p, assembly, order*order*order/3, order*order/2)
	if order == 0 {
		work /= randomVisit
	}
	if p.HasRowTerms() {
		work *= lossFactor
	}
	return min(most, work)
}
