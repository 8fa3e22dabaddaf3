package driver

// This file sets the budget of the dense active-set method. It is a guess of the sparse stages' work,
// since their presolve and ordering alone would cost more than the dense solve of a small problem.

import (
	"math"

	"github.com/blockqp/blockqp/internal/engine"
)

const (
	// The sparse stages take about sparseSetUp, and so much for each entry and for each variable or row.
	sparseSetUp, sparseEntryWork, sparseLineWork = 5e4, 200, 4500
	// From a start they take the share warmShare of that, and a dense factor is of no use to the next
	// solve if the matrices keep changing.
	warmShare = 0.25
)

func (d *Driver) denseBudget() float64 {
	p, s := &d.Data.Problem, d.Settings
	switch {
	case s.Method == engine.ActiveSet:
		return math.Inf(1)
	case d.isAuxiliary:
		return 0
	}
	work := sparseSetUp + sparseEntryWork*float64(p.Matrices().Entries()) + sparseLineWork*float64(p.N+p.M.Rows)
	if d.followsLast() && d.matrices != p.Matrices() {
		work *= warmShare
	}
	return work
}
