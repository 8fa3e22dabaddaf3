package driver

import (
	"slices"

	"github.com/blockqp/blockqp/internal/engine"
)

// A Choice is a method and an inner solve that select one engine.
type Choice struct {
	Method engine.Method
	Inner  engine.Inner
}

// EveryEngine returns the choices that run each engine of the list.
func EveryEngine() (choices []Choice) {
	for m := engine.Auto; m <= engine.Coordinate; m++ {
		if engine.IsSweep(m) {
			choices = append(choices, Choice{m, engine.AutoInner})
		}
	}
	for _, e := range engineList[sweepEngine+1:] {
		choices = append(choices, Choice{e.method, e.inner})
	}
	return slices.Compact(choices)
}
