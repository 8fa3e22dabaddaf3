package run

// This file puts certificates into words.

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/blockqp/blockqp/internal/problem/form"
)

const (
	// named is how many parts of a certificate a message lists.
	named = 6
	// negligible is the share of the heaviest part below which a part is not counted.
	negligible = 1e-6
)

type part struct {
	index  int
	weight float64
}

// describeConflict names the rows and bounds that weigh most in the certificate z. A row's weight
// is its multiplier times its norm, and so is in the units of a bound's multiplier.
func describeConflict(d *form.Data, z *form.Point) string {
	weights := make([]float64, d.M.Rows, d.M.Rows+d.N)
	d.M.AddRowSquares(weights, nil)
	for i, lambda := range z.Lambda {
		weights[i] = math.Abs(lambda) * max(math.Sqrt(weights[i]), negligible)
	}
	return "no point satisfies these together: " + list(append(weights, z.W...), func(i int) string {
		if i < d.M.Rows {
			return RowSide(d, i, z.Lambda[i] < 0)
		}
		j := i - d.M.Rows
		if d.Theta.GroupOf(j) != nil {
			return "the term on " + Variable(d, j)
		}
		return BoundSide(d, j, z.W[j] > 0)
	})
}

func describeRay(d *form.Data, x []float64) string {
	return "the objective improves without limit as " + list(x, func(j int) string {
		if x[j] > 0 {
			return Variable(d, j) + " rises"
		}
		return Variable(d, j) + " falls"
	})
}

// list names the heaviest parts, and counts the rest.
func list(weights []float64, name func(int) string) string {
	var parts []part
	for i, w := range weights {
		if w != 0 {
			parts = append(parts, part{i, math.Abs(w)})
		}
	}
	slices.SortStableFunc(parts, func(a, b part) int { return cmp.Compare(b.weight, a.weight) })
	for len(parts) > 0 && parts[len(parts)-1].weight < negligible*negligible*parts[0].weight {
		parts = parts[:len(parts)-1]
	}
	var names []string
	for _, p := range parts[:min(named, len(parts))] {
		names = append(names, name(p.index))
	}
	if len(parts) > named {
		names = append(names, fmt.Sprintf("and %d more that weigh less", len(parts)-named))
	}
	return strings.Join(names, ", ")
}

// Variable names variable j.
func Variable(d *form.Data, j int) string {
	if d.Columns != nil {
		return "variable " + d.Columns[j]
	}
	return fmt.Sprintf("variable %d", j+1)
}

// BoundSide describes a bound of variable j.
func BoundSide(d *form.Data, j int, upper bool) string {
	return side(Variable(d, j), d.Theta.LB[j], d.Theta.UB[j], upper)
}

// RowSide describes one side of row i of M, or its term.
func RowSide(d *form.Data, i int, upper bool) string {
	matrix, names, k := "A", d.RowsA, i
	hasTerm := i >= d.FirstTermRow()
	if hasTerm {
		matrix, names, k = "K", d.RowsK, i-d.FirstTermRow()
	} else if i >= d.A.Rows {
		matrix, names, k = "C", d.RowsC, i-d.A.Rows
	}
	name := fmt.Sprintf("row %d of %s", k+1, matrix)
	if names != nil {
		name = "row " + names[k]
	}
	if hasTerm {
		return "the term on " + name
	}
	return side(name, d.Lo[i], d.Hi[i], upper)
}

func side(name string, lo, hi float64, upper bool) string {
	switch {
	case lo == hi:
		return fmt.Sprintf("%s = %g", name, lo)
	case upper:
		return fmt.Sprintf("%s <= %g", name, hi)
	}
	return fmt.Sprintf("%s >= %g", name, lo)
}

// CrossedBounds describes the first lower bound that exceeds its upper one, if any does.
func CrossedBounds(d *form.Data) string {
	const format = "no point satisfies both %s and %s"
	for j, lo := range d.Theta.LB {
		if lo > d.Theta.UB[j] {
			return fmt.Sprintf(format, BoundSide(d, j, false), BoundSide(d, j, true))
		}
	}
	for i, lo := range d.Lo {
		if lo > d.Hi[i] {
			return fmt.Sprintf(format, RowSide(d, i, false), RowSide(d, i, true))
		}
	}
	return ""
}
