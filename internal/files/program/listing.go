package program

import (
	"fmt"
	"math"

	"github.com/blockqp/blockqp/internal/linalg/csr"
)

// A Listing is a problem by named rows and columns, ready to be written. Row 0 is the objective.
// Then come those of A and C, and a quadratic constraint for each cone.
type Listing struct {
	Columns      []string
	Lower, Upper []float64 // of the columns
	Rows         []Row
	Linear       *csr.Matrix
	Quadratic    []Quadratic
	// RowNames and ColumnNames give more names that differ from those in use.
	RowNames, ColumnNames Namer
}

// A Namer makes names that a format allows, each different from the earlier ones.
type Namer struct {
	legal func(string) string
	taken map[string]bool
}

// Unique returns the name, changed as little as need be. number makes a repeated one differ.
func (n Namer) Unique(name string, number int) string {
	stem := n.legal(name)
	for name = stem; n.taken[name]; number++ {
		name = fmt.Sprint(stem, "_", number)
	}
	n.taken[name] = true
	return name
}

// name returns a unique name for item k of a list, which may lack it.
func (n Namer) name(list []string, k int, prefix string) string {
	if name := at(list, k, ""); name != "" {
		return n.Unique(name, k+1)
	}
	return n.Unique(fmt.Sprint(prefix, k+1), k+1)
}

// List returns the listing of a valid problem. legal changes a name that is not empty to one that
// the format allows. The error completes a sentence that starts with the format's name.
func (p *Problem) List(legal func(string) string) (*Listing, error) {
	n := p.Variables()
	l := &Listing{Rows: make([]Row, 1), RowNames: Namer{legal, map[string]bool{}}, ColumnNames: Namer{legal, map[string]bool{}}}
	var linear csr.Triplets
	addRow := func(row Row, a Affine) {
		for k, j := range a.Cols {
			linear.Add(len(l.Rows), int(j), a.Values[k])
		}
		l.Rows = append(l.Rows, row)
	}
	for j := range n {
		lower, upper := p.Bounds(j)
		l.Columns, l.Lower, l.Upper = append(l.Columns, l.ColumnNames.name(p.Names.Variables, j, "X")), append(l.Lower, lower), append(l.Upper, upper)
		if p.Cost(j) != 0 {
			linear.Add(0, j, p.Cost(j))
		}
	}
	if p.H != nil && len(p.H.Val) > 0 {
		l.Quadratic = append(l.Quadratic, Quadratic{Q: Symmetric{counting(0, n), p.H}})
	}
	for i := range rowsOf(p.A) {
		addRow(Row{l.RowNames.name(p.Names.A, i, "E"), at(p.B, i, 0), at(p.B, i, 0), true}, rowOf(p.A, i, 0))
	}
	for i := range rowsOf(p.C) {
		lower, upper := p.sides(i)
		addRow(Row{l.RowNames.name(p.Names.C, i, "R"), lower, upper, lower == upper}, rowOf(p.C, i, 0))
	}
	for first, cone := range p.ConeRows() {
		q, a, ok := l.asQuadratic(cone)
		if !ok {
			return nil, fmt.Errorf("has no place for the %v cone from row %d of K: it holds convex quadratic constraints, xᵀQx ≤ t² and xᵀQx ≤ 2st", cone.Kind, first+1)
		}
		l.Quadratic = append(l.Quadratic, Quadratic{Row: len(l.Rows), Q: q})
		addRow(Row{Name: l.RowNames.name(p.Names.K, first, "Q"), Lower: math.Inf(-1), Upper: 0 - a.Constant}, a)
	}
	l.Rows[0] = Row{Name: l.RowNames.Unique("OBJ", 1), Lower: math.Inf(-1), Upper: math.Inf(1)}
	l.Linear = csr.Assemble(len(l.Rows), n, []csr.Triplets{linear}, 0, nil)
	return l, nil
}
