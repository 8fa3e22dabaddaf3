package run

// This file lists the constraints that a certificate of infeasibility draws on.

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/problem/form"
)

// A Part is one constraint of a conflict.
type Part struct {
	// Index is a row of M, or M.Rows plus a variable.
	Index int
	Upper bool
	// Multiplier is the constraint's in the ray, and value its share of the ray's value.
	Multiplier, value float64
}

// conflictOf returns the parts of the certificate z. Those whose right sides weigh most come
// first, since a number that was mistyped is usually among them.
func conflictOf(d *form.Data, z *form.Point) (parts []Part) {
	add := func(index int, multiplier float64, upper bool, lo, hi float64) {
		if upper {
			lo = hi
		}
		if math.IsInf(lo, 0) { // it is a set that constrains it
			lo = 0
		}
		parts = append(parts, Part{index, upper, multiplier, math.Abs(multiplier * lo)})
	}
	for i, lambda := range z.Lambda {
		if lambda != 0 {
			add(i, lambda, lambda < 0, d.Lo[i], d.Hi[i])
		}
	}
	// What is left of a column that cancels is rounding, and no use of its bounds.
	const rounding = 1e-12
	sums, terms := make([]float64, d.N), make([]float64, d.N)
	d.M.PlainMulT(sums, terms, z.Lambda)
	for j, w := range z.W {
		if math.Abs(w) > rounding*terms[j] {
			add(d.M.Rows+j, w, w > 0, d.Theta.LB[j], d.Theta.UB[j])
		}
	}
	slices.SortStableFunc(parts, func(a, b Part) int { return cmp.Compare(b.value, a.value) })
	return parts
}

// ConflictRows returns the rows of the conflict, the weightiest first. It returns none if a term takes part.
func (r *Run) ConflictRows() (rows []int32) {
	for _, part := range r.Conflict {
		if part.IsTerm(r.Data) {
			return nil
		} else if part.Index < r.Data.M.Rows {
			rows = append(rows, int32(part.Index))
		}
	}
	return rows
}

// IsTerm reports whether the part is a set, and not a bound or a range.
func (p Part) IsTerm(d *form.Data) bool {
	if p.Index < d.M.Rows {
		return p.Index >= d.FirstTermRow()
	}
	g := d.Theta.GroupOf(p.Index - d.M.Rows)
	return g != nil && g.Separable == nil
}

// Describe puts the part into words.
func (p Part) Describe(d *form.Data) string {
	j := p.Index - d.M.Rows
	switch {
	case j < 0:
		return RowSide(d, p.Index, p.Upper)
	case p.IsTerm(d):
		return "the term on " + Variable(d, j)
	}
	return BoundSide(d, j, p.Upper)
}

func describeConflict(d *form.Data, parts []Part) string {
	return "no point satisfies these together: " + list(len(parts), func(k int) string { return parts[k].Describe(d) })
}

// CheckBounds ends the solve if a lower bound exceeds its upper one.
func (r *Run) CheckBounds() {
	if parts := crossedBounds(r.Data); parts != nil {
		r.Status, r.Conflict, r.Message = engine.PrimalInfeasible, parts, CrossedBounds(r.Data)
	}
}

// CrossedBounds describes the first lower bound that exceeds its upper one, if any does.
func CrossedBounds(d *form.Data) string {
	parts := crossedBounds(d)
	if parts == nil {
		return ""
	}
	return fmt.Sprintf("no point satisfies both %s and %s", parts[0].Describe(d), parts[1].Describe(d))
}

func crossedBounds(d *form.Data) []Part {
	for j, lo := range d.Theta.LB {
		if lo > d.Theta.UB[j] {
			return []Part{{Index: d.M.Rows + j, Multiplier: -1}, {Index: d.M.Rows + j, Upper: true, Multiplier: 1}}
		}
	}
	for i, lo := range d.Lo {
		if lo > d.Hi[i] {
			return []Part{{Index: i, Multiplier: 1}, {Index: i, Upper: true, Multiplier: -1}}
		}
	}
	return nil
}
