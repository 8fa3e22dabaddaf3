package split

// This file chooses between the two accelerations. Anderson's is the faster where the problem is
// nearly a linear system, as most quadratic programs are near their solution, and forgives inexact
// steps. Halpern's is the faster where the active set keeps changing, as in linear programs, and
// costs next to nothing beside a linearized step.

import (
	"math"

	"github.com/blockqp/blockqp/internal/driver/run"
	"github.com/blockqp/blockqp/internal/engine/common/accel"
	"github.com/blockqp/blockqp/internal/sys/par"
)

const (
	andersonDepth = 10
	andersonGamma = 1.5
	// With a factor, the two take turns: one keeps its turn while it cuts the distance to the
	// tolerance by goodTurn in each period, of firstTurn steps or half of all so far.
	firstTurn = 150
	goodTurn  = 10
)

// halpernGamma makes the map a reflection, which only the pull of the anchor lets converge.
const halpernGamma = 2

type accelerator struct {
	metric   []float64
	anderson *accel.Anderson // nil if it is never used
	halpern  *halpern        // likewise
	anchored bool            // it is Halpern's turn

	turnEnds     int
	turnDistance float64
}

func newAccelerator(pool *par.Pool, size int, inner run.Inner) *accelerator {
	a := &accelerator{metric: make([]float64, size)}
	if inner != run.Linearized {
		a.anderson = accel.New(pool, size, andersonDepth)
		a.anderson.Metric = a.metric
	}
	if inner != run.CG {
		a.halpern = newHalpern(pool, a.metric)
	}
	return a
}

func (a *accelerator) begin() {
	a.anchored, a.turnEnds, a.turnDistance = a.anderson == nil, firstTurn, math.Inf(1)
	if a.halpern != nil {
		a.halpern.total = 0
	}
}

func (a *accelerator) gamma() float64 {
	if a.anchored {
		return halpernGamma
	}
	return andersonGamma
}

// step replaces next = T(v) by the point to go on from, and overwrites v.
func (a *accelerator) step(v, next []float64) {
	if a.anchored {
		a.halpern.step(v, next)
	} else {
		a.anderson.Step(v, next)
	}
}

// restart forgets the past steps.
func (a *accelerator) restart() {
	if a.anchored {
		a.halpern.restart()
	} else {
		a.anderson.Reset()
	}
}

func (a *accelerator) wantsRestart() bool { return a.anchored && a.halpern.due }
func (a *accelerator) midEpoch() bool     { return a.anchored && !a.halpern.due }

// changeTurn reports whether the other acceleration takes over, given the best distance so far.
func (a *accelerator) changeTurn(steps int, distance float64) bool {
	if math.IsInf(a.turnDistance, 1) {
		a.turnDistance = distance
	}
	if a.anderson == nil || a.halpern == nil || steps < a.turnEnds {
		return false
	}
	change := !(distance*goodTurn < a.turnDistance)
	if change {
		a.anchored = !a.anchored
	}
	a.turnEnds, a.turnDistance = steps+max(firstTurn, steps/2), distance
	if a.anchored {
		a.turnEnds += steps // its gains come late in a turn
	}
	return change
}
