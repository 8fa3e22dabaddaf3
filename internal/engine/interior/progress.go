package interior

import "math"

const (
	// newLow is the share of its lowest value so far that a measure must reach to count as progress.
	newLow = 0.7
	// patience is how many iterations may pass without progress. Once the complementarity is below the
	// share settledShare of a small one, only rounding stands in the way, and each counts as settledWeight.
	patience      = 20
	settledWeight = 4
	settledShare  = 1e-3
)

// progress counts the iterations since a residual or the complementarity last reached a new low.
type progress struct {
	primal, dual, complementarity float64
	idle                          int
}

func newProgress(t *path) progress { return progress{t.primal, t.dual, t.complementarity, 0} }

func (p *progress) stalled() bool { return p.idle >= patience }

func (p *progress) note(t *path) {
	const rounding, overflow = 1e-17, 1e150
	settled := t.complementarity < max(settledShare*t.smallComplementarity, rounding*rounding)
	p.idle++
	if settled {
		p.idle += settledWeight - 1
	}
	lower := func(low *float64, now float64, matters bool) {
		if now < *low*newLow && matters {
			*low, p.idle = now, 0
		}
	}
	lower(&p.primal, t.primal, t.primal > rounding*max(1, t.xLargest))
	lower(&p.dual, t.dual, t.dual > rounding*max(1, t.gradientSize))
	lower(&p.complementarity, t.complementarity, !settled)
	if size := t.primal + t.dual + t.complementarity; math.IsNaN(size) || size > overflow {
		p.idle = patience
	}
}
