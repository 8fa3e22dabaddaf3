package driver

import (
	"slices"

	"github.com/blockqp/blockqp/internal/engine"
)

// A Choice is a method and an inner solve that select one engine.
type Choice struct {
	Method engine.Method
	Inner  engine.Inner
	Cones  bool // the problem needs some
	Linear bool // the problem must be a linear program
}

// EveryEngine returns the choices that run each engine of the list.
func EveryEngine() (choices []Choice) {
	for m := engine.Auto; m <= engine.ActiveSet; m++ {
		if engine.IsSweep(m) {
			choices = append(choices, Choice{Method: m})
		}
	}
	for k := sweepEngine + 1; k < kinds; k++ {
		if k != sweepTrial { // it is rpadmm again
			choices = append(choices, Choice{engineList[k].method, engineList[k].inner, k == conicEngine, k == halpernEngine})
		}
	}
	return slices.Compact(choices)
}
