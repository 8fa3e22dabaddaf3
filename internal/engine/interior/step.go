package interior

// This file holds the predictor-corrector step of Mehrotra (SIAM J. Optim. 2, 1992), with the
// centrality correctors of Gondzio (Comput. Optim. Appl. 6, 1996).

import "context"

const (
	// The fraction to the boundary lies between these, and is larger the more the predictor gains.
	leastFraction, mostFraction = 0.999, 0.9999
	// Primal and dual steps that differ leave H·(their difference) in the dual residual. Once both
	// are this long, they are made equal.
	longStep = 0.99
	// leastSettledRatio is the least factor, before cubing, by which a step aims to cut a complementarity
	// that is small enough already. The residuals catch up better away from the boundary.
	leastSettledRatio = 0.4

	// Correctors are tried on a step below shortStep, or below fairStep if a factorization takes
	// costlyFactorRatio flops for each entry that a solve reads.
	maxCorrectors     = 2
	shortStep         = 0.2
	fairStep          = 0.9
	costlyFactorRatio = 300
	// A corrector aims at steps of stretch·step + lengthen, and must gain the factor worthwhile.
	stretch, lengthen, worthwhile = 1.5, 0.2, 1.05
)

// iterate takes one step from a measured iterate, and measures the next.
func (t *path) iterate(ctx context.Context) error {
	if err := t.factorize(ctx); err != nil {
		return err
	}
	t.primalShare = 1
	t.direction(predictor, t.refinements > 0 || len(t.inequalities) == 0)
	ratio := 0.0
	if len(t.inequalities) > 0 {
		ratio = t.chooseTarget()
		t.direction(corrector, true)
		t.correctCentrality()
	}
	t.chooseSteps(min(mostFraction, max(leastFraction, 1-ratio)))
	t.advance()
	t.measure()
	t.adaptRegularization()
	return nil
}

// chooseTarget sets the target σμ. The centring parameter σ is the cube of the factor by which the
// predictor could cut the complementarity. It returns that factor.
func (t *path) chooseTarget() float64 {
	t.chooseSteps(1)
	limits := &t.stepLimits
	after := t.complementarity + t.primalStep*limits.bySlack + t.dualStep*limits.byDual + t.primalStep*t.dualStep*limits.byProduct
	ratio := min(1, max(0, after)/t.complementarity)
	if t.complementarity < t.smallComplementarity {
		ratio = max(ratio, leastSettledRatio)
	}
	total := ratio * ratio * ratio * t.complementarity
	t.target = total / float64(len(t.inequalities))
	if t.residualRatio > 0 && t.primal > 0 {
		t.primalShare = max(0, 1-t.residualRatio*max(total, t.complementarity/100)/t.primal)
	}
	return ratio
}

// chooseSteps sets the steps to the given fraction of the way to the boundary, or to 1.
func (t *path) chooseSteps(fraction float64) {
	t.primalStep, t.dualStep = min(1, fraction*t.stepLimits.primal), min(1, fraction*t.stepLimits.dual)
	shorter, curved := min(t.primalStep, t.dualStep), !t.H.IsZero() || t.F.Rows > 0
	if t.slopeOf != nil || curved && shorter > longStep {
		t.primalStep, t.dualStep = shorter, shorter
	}
}

// correctCentrality spends more solves on a longer step, if the step is short or a factorization costs many.
func (t *path) correctCentrality() {
	wanted := shortStep
	if t.system.Flops() > costlyFactorRatio*float64(t.system.Entries()+int64(10*len(t.inequalities))) {
		wanted = fairStep
	}
	for range maxCorrectors {
		t.chooseSteps(1)
		before := min(t.primalStep, t.dualStep)
		if before > wanted {
			return
		}
		t.primalStep, t.dualStep = min(1, stretch*t.primalStep+lengthen), min(1, stretch*t.dualStep+lengthen)
		t.direction(centrality, t.refinements > 0)
		after := min(t.stepLimits.primal, t.stepLimits.dual)
		if after < before {
			t.direction(undoCentrality, t.refinements > 0)
		}
		if after < before*worthwhile {
			return
		}
	}
}

// adaptRegularization follows the iterate's scale, and lowers the regularization after many refinements.
func (t *path) adaptRegularization() {
	const easyRefinements = 2
	const smallest = 1e-6 // keeps a zero solution or zero multipliers from deciding the ratio
	t.dualToPrimal = max(t.gradientSize, t.yLargest, smallest) / max(t.xLargest, smallest)
	if t.refinements > easyRefinements {
		t.regularization = max(t.regularization/10, t.regularizationFloor)
		t.regularizationFloor = max(t.regularizationFloor/2, leastRegularization)
	}
}
