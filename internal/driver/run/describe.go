package run

// This file puts certificates into words.

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

// mostNamed is how many parts of a certificate a message lists.
const mostNamed = 8

// describeRay names the variables that move most along x.
func describeRay(d *form.Data, x []float64) string {
	const negligible = 1e-12
	var moving []int
	for j, size := 0, kernels.MaxAbs(x); j < len(x); j++ {
		if math.Abs(x[j]) > negligible*size {
			moving = append(moving, j)
		}
	}
	slices.SortStableFunc(moving, func(a, b int) int { return cmp.Compare(math.Abs(x[b]), math.Abs(x[a])) })
	return "the objective improves without limit as " + list(len(moving), func(k int) string {
		if x[moving[k]] > 0 {
			return Variable(d, moving[k]) + " rises"
		}
		return Variable(d, moving[k]) + " falls"
	})
}

// list names the first of count parts, and counts the rest.
func list(count int, name func(int) string) string {
	var names []string
	for k := range min(mostNamed, count) {
		names = append(names, name(k))
	}
	if count > mostNamed {
		names = append(names, fmt.Sprintf("and %d more that weigh less", count-mostNamed))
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
