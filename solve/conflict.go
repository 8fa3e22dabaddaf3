package solve

import (
	"github.com/blockqp/blockqp/internal/driver/run"
)

// A Constraint is one side of a row or of a variable's bounds, or a term, in a conflict.
type Constraint struct {
	Kind  ConstraintKind
	Index int // of the variable, or of the row in its matrix, from 0
	// Multiplier is the constraint's in the certificate, with the signs of a [Point].
	Multiplier float64
	// Text states the constraint with the user's names, as in "row demand >= 1200".
	Text string
}

// A ConstraintKind says what a Constraint's index counts.
type ConstraintKind int

const (
	OnVariable ConstraintKind = iota
	RowOfA
	RowOfC
	RowOfK
)

func publicConflict(r *run.Run) (conflict []Constraint) {
	d := r.Data
	for _, part := range r.Conflict {
		c := Constraint{RowOfA, part.Index, part.Multiplier, part.Describe(d)}
		switch {
		case c.Index >= d.M.Rows:
			c.Kind, c.Index = OnVariable, c.Index-d.M.Rows
		case c.Index >= d.FirstTermRow():
			c.Kind, c.Index, c.Multiplier = RowOfK, c.Index-d.FirstTermRow(), -c.Multiplier
		case c.Index >= d.A.Rows:
			c.Kind, c.Index = RowOfC, c.Index-d.A.Rows
		}
		conflict = append(conflict, c)
	}
	return conflict
}
