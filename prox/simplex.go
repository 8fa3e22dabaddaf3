package prox

// The projection on a simplex is clip(v − τ) for the τ that gives the right sum. That sum is
// piecewise linear in τ, so Newton's method ends on the root, in a few passes and without sorting.

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

const (
	// maxShiftSteps bounds a search for τ. Halving closes a bracket of finite numbers in fewer.
	maxShiftSteps = 2200
	// maxShifts bounds the searches, each of which takes some fifty bits off the size of v.
	maxShifts = 48
)

// Simplex is the set x ≥ 0, Σ xᵢ = Total. It combines exactly with any bounds that leave it a
// point, as in the capped simplex.
type Simplex struct {
	Total float64
}

// Indicator implements [Set].
func (Simplex) Indicator() {}

// Value returns 0 inside the set, up to rounding, and +Inf outside.
func (t Simplex) Value(x []float64) float64 {
	sum, least := 0.0, 0.0
	for _, v := range x {
		sum, least = sum+v, min(least, v)
	}
	return indicator(max(math.Abs(sum-t.Total), -least) <= membership*t.Total)
}

// Prox sets dst to the projection of v.
func (t Simplex) Prox(dst, v []float64, _ float64) { t.project(dst, v, box{}) }

// Recede implements [Receding].
func (Simplex) Recede(d []float64) float64 {
	clear(d)
	return 0
}

// Check implements [Checked].
func (t Simplex) Check(size int) error {
	if size < 1 {
		return errors.New("a simplex needs at least one variable")
	}
	return checkAmount("Total", t.Total)
}

// Within implements [Bounded].
func (t Simplex) Within(lb, ub []float64) (Term, error) {
	least, most := 0.0, 0.0
	for i := range lb {
		if ub[i] < 0 {
			return nil, fmt.Errorf("variable %d of the simplex has the negative upper bound %g", i+1, ub[i])
		}
		least, most = least+max(lb[i], 0), most+ub[i]
	}
	if room := membership * t.Total / 2; least > t.Total+room || most < t.Total-room {
		return nil, fmt.Errorf("the simplex has Total %g, but the bounds keep the sum between %g and %g", t.Total, least, most)
	}
	return &boxedSimplex{t, box{lb, ub}}, nil
}

// project shifts again after a large τ, whose rounding would show in the sum.
func (t Simplex) project(dst, v []float64, b box) {
	copy(dst, v)
	lo, hi := slices.Min(v)-t.Total, slices.Max(v)
	shift := hi - t.Total
	for range maxShifts {
		shift = t.findShift(dst, b, shift, lo, hi)
		for i := range dst {
			dst[i] -= shift
		}
		if !(math.Abs(shift) > t.Total) {
			break
		}
		shift, lo, hi = 0, slices.Min(dst)-t.Total, slices.Max(dst)
	}
	for i := range dst {
		dst[i] = b.clip(i, max(dst[i], 0))
	}
}

// findShift returns τ, from a guess and a bracket. It bisects where Newton's step leaves that.
func (t Simplex) findShift(v []float64, b box, shift, lo, hi float64) float64 {
	const rounding = 0x1p-52
	for range maxShiftSteps {
		sum, moving := 0.0, 0.0
		for i := range v {
			x := b.clip(i, max(v[i]-shift, 0))
			sum += x
			if x == v[i]-shift {
				moving++
			}
		}
		excess := sum - t.Total
		if !(math.Abs(excess) > rounding*t.Total*math.Sqrt(float64(len(v)))) {
			break
		}
		if excess > 0 {
			lo = shift
		} else {
			hi = shift
		}
		next := shift + excess/moving
		if next == shift {
			next = math.Nextafter(shift, math.Copysign(math.MaxFloat64, excess))
		}
		if !(lo < next && next < hi) {
			next = lo/2 + hi/2
		}
		if !(lo < next && next < hi) {
			break
		}
		shift = next
	}
	return shift
}

type boxedSimplex struct {
	simplex Simplex
	bounds  box
}

func (*boxedSimplex) Indicator() {}

func (t *boxedSimplex) WithoutBounds() Term { return t.simplex }

func (t *boxedSimplex) Value(x []float64) float64 {
	return t.simplex.Value(x) + indicator(t.bounds.contains(x))
}

func (t *boxedSimplex) Prox(dst, v []float64, _ float64) { t.simplex.project(dst, v, t.bounds) }

func (t *boxedSimplex) Recede(d []float64) float64 { return t.simplex.Recede(d) }
