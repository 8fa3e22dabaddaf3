package engine

// This file ends a stage that has spent its work, or that would at its present pace.

import "math"

// idleShare is the part of a trial's budget that may pass before its distance to the tolerance halves. A
// solve needs many more halvings than that pace would give.
const idleShare = 0.3

// A Budget bounds the work of a stage.
type Budget struct {
	Work, Spent float64
	// Extend, unless nil, says that Work is only a lower bound, and is asked for a new one once that is
	// spent. It reports whether the new one is final.
	Extend func(spent float64) (work float64, final bool)
	// Trial says that a later stage is predicted to solve the problem within Work.
	Trial bool

	distance, spentAtHalving float64
}

// Unlimited returns a budget that is never spent.
func Unlimited() Budget { return Budget{Work: math.Inf(1)} }

// Spend counts work that was done, and ends the stage if that exhausts its budget.
func (t *Task) Spend(work float64) {
	b := &t.Budget
	b.Spent += work
	if t.Done() {
		return
	}
	if b.Spent > b.Work && b.Extend != nil {
		var final bool
		b.Work, final = b.Extend(b.Spent)
		if final {
			b.Extend = nil
		}
	}
	t.noteProgress()
	switch {
	case b.Spent > b.Work:
		t.GiveUp(Stalled, "the method has spent its share of the work")
	case b.Trial && b.Extend == nil && b.Spent-b.spentAtHalving > idleShare*b.Work:
		t.GiveUp(Stalled, "the method gains too slowly to end within its share of the work")
	}
}

func (t *Task) noteProgress() {
	b, ratios := &t.Budget, t.BestRatios()
	if distance := max(ratios.Primal, ratios.Dual, ratios.Gap); b.distance == 0 || distance < b.distance/2 {
		b.distance, b.spentAtHalving = distance, b.Spent
	}
}
