package interior

// This file weights a corrector: it mixes as much of the trial direction into the best one as gives the
// longest steps (Colombo and Gondzio, Comput. Optim. Appl. 41, 2008). Each solves the Newton equations of
// the residuals, and so does any mixture.

import (
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

const (
	// innerWeights is how many weights are tried between the least and 1.
	innerWeights = 3
	// harmlessFall is a rate of fall that allows a full step, well short of the boundary.
	harmlessFall = 0.99
)

// A mixture holds the trial's weights in the primal and the dual steps, and the limits that they give.
type mixture struct{ primal, dual, primalLimit, dualLimit float64 }

// worth is what the steps achieve. Any step beyond 1 is cut to it.
func (m mixture) worth() float64 { return min(1, m.primalLimit) * min(1, m.dualLimit) }

// takeTrial makes the trial direction the best one.
func (t *path) takeTrial() { t.best, t.trial = t.trial, t.best }

// mixTrial mixes the trial direction into the best one, with a weight above least. If least is zero, it
// may also leave the best one as it is.
func (t *path) mixTrial(least float64) {
	t.mixture = t.chooseMixture(least)
	switch m := t.mixture; {
	case m.primal == 1 && m.dual == 1:
		t.takeTrial()
	case m.primal > 0 || m.dual > 0:
		t.Pool.Range(len(t.value), t.mixPass)
		t.best.primalLimit, t.best.dualLimit = m.primalLimit, m.dualLimit
	}
}

func (t *path) chooseMixture(least float64) mixture {
	chosen := mixture{1, 1, t.trial.primalLimit, t.trial.dualLimit}
	if chosen.worth() == 1 {
		return chosen
	}
	for k := range t.weights {
		t.weights[k] = 1 - (1-least)*float64(k+1)/(innerWeights+1)
	}
	falls := t.Pool.Reduce(len(t.value), t.mixturesPass).Max
	for k, weight := range t.weights {
		chosen = t.better(chosen, mixture{weight, weight, 1 / falls[k], 1 / falls[innerWeights+k]})
	}
	if least == 0 {
		chosen = t.better(chosen, mixture{0, 0, t.best.primalLimit, t.best.dualLimit})
	}
	return chosen
}

// better returns a, with what b improves. Only a linear program's primal and dual equations are separate,
// so that each can have its own weight.
func (t *path) better(a, b mixture) mixture {
	if !t.IsLinear() {
		if b.worth() > a.worth() {
			return b
		}
		return a
	}
	if min(1, b.primalLimit) > a.primalLimit {
		a.primal, a.primalLimit = b.primal, b.primalLimit
	}
	if min(1, b.dualLimit) > a.dualLimit {
		a.dual, a.dualLimit = b.dual, b.dualLimit
	}
	return a
}

// tryMixtures tallies the fastest fall of a slack under each weight, and then those of a dual. A mixture
// falls no faster than the faster of its parts.
func (t *path) tryMixtures(lo, hi int) (tally par.Tally) {
	best := t.best.rates[t.first[lo]:t.first[hi]]
	trial := t.trial.rates[t.first[lo]:][:len(best)]
	slackFalls, dualFalls := falls{least: harmlessFall}, falls{least: harmlessFall}
	for k, r := range best {
		if -r.slack > slackFalls.least || -trial[k].slack > slackFalls.least {
			slackFalls.see(&t.weights, r.slack, trial[k].slack)
		}
		if -r.dual > dualFalls.least || -trial[k].dual > dualFalls.least {
			dualFalls.see(&t.weights, r.dual, trial[k].dual)
		}
	}
	for k := range innerWeights {
		tally.Max[k], tally.Max[innerWeights+k] = max(slackFalls.fastest[k], slackFalls.least), max(dualFalls.fastest[k], dualFalls.least)
	}
	return tally
}

// falls holds the fastest fall so far under each weight, and the least of them.
type falls struct {
	fastest [innerWeights]float64
	least   float64
}

func (f *falls) see(weights *[innerWeights]float64, from, to float64) {
	for k, weight := range weights {
		f.fastest[k] = max(f.fastest[k], -(from + weight*(to-from)))
	}
	f.least = max(f.least, min(f.fastest[0], f.fastest[1], f.fastest[2]))
}

func (t *path) mixChunk(lo, hi int) {
	primal, dual := t.mixture.primal, t.mixture.dual
	mix := func(from, to int, weight float64) {
		if from < to {
			kernels.Combine(t.best.step[from:to], 1-weight, t.best.step[from:to], weight, t.trial.step[from:to])
		}
	}
	mix(lo, min(hi, t.N), primal)
	mix(max(lo, t.N), min(hi, t.rows), dual)
	best := t.best.rates[t.first[lo]:t.first[hi]]
	trial := t.trial.rates[t.first[lo]:][:len(best)]
	for k := range best {
		r := &best[k]
		r.slack, r.dual = (1-primal)*r.slack+primal*trial[k].slack, (1-dual)*r.dual+dual*trial[k].dual
	}
}
