package accel

import (
	"math"
	"testing"
)

// On a linear map with d distinct rates, a history of d steps finds the fixed point.
func TestLinearMapIsSolvedInAFewSteps(t *testing.T) {
	rates := []float64{0.999, 0.9, -0.5}
	const n = 5000
	a, v, next := New(nil, n, 5), make([]float64, n), make([]float64, n)
	for range 12 {
		for i, x := range v {
			next[i] = rates[i%3]*x + 1
		}
		a.Step(v, next)
		v, next = next, v
	}
	for i, x := range v {
		if want := 1 / (1 - rates[i%3]); math.Abs(x-want) > 1e-6*want {
			t.Fatalf("entry %d is %g, want %g", i, x, want)
		}
	}
}

func TestSafeguardReturnsToThePlainPoint(t *testing.T) {
	a := New(nil, 1, 3)
	a.Step([]float64{0}, []float64{1})
	a.Step([]float64{1}, []float64{1.5}) // extrapolates to 2
	next := []float64{50}
	if accepted := a.Step([]float64{2}, next); accepted || next[0] != 1.5 {
		t.Errorf("accepted is %v, and the next point %g; want false and 1.5", accepted, next[0])
	}
}
