package cbf

// The sections that list coefficients.

import (
	"slices"

	"github.com/blockqp/blockqp/internal/files/program"
	"github.com/blockqp/blockqp/internal/files/textio"
)

// An index is one of those that start a line of coefficients.
type index uint8

const (
	row index = iota
	variable
	matrixRow      // of PSDCON; the line's last two indices are a place in that matrix
	matrixVariable // of PSDVAR; likewise
)

// coordinates gives the indices of each section. Without a row a coefficient is the objective's, and
// without a variable it is a constant.
var coordinates = map[string][]index{
	"OBJFCOORD": {matrixVariable}, "OBJACOORD": {variable}, "OBJBCOORD": {},
	"FCOORD": {row, matrixVariable}, "ACOORD": {row, variable}, "BCOORD": {row},
	"HCOORD": {matrixRow, variable}, "DCOORD": {matrixRow},
}

func (p *parser) readCoordinates(indices []index) error {
	count, fields := 1, len(indices)+1
	if len(indices) > 0 {
		if err := p.takeCounts(&count); err != nil {
			return err
		}
	}
	if slices.Contains(indices, matrixRow) || slices.Contains(indices, matrixVariable) {
		fields += 2
	}
	for range count {
		if err := p.take(fields); err != nil {
			return err
		}
		if err := p.addCoefficient(indices); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) addCoefficient(indices []index) error {
	i, j, factor := program.Objective, program.Constant, 1.0
	for k, kind := range indices {
		var err error
		switch field := p.fields[k]; kind {
		case row:
			i, err = textio.ParseInt(field, "row", 0, p.rows-1)
			i += program.Objective + 1
		case variable:
			j, err = textio.ParseInt(field, "variable", 0, p.scalars-1)
		case matrixRow:
			i, factor, err = p.placeIn(p.matrixConstraints, field, "matrix constraint")
		case matrixVariable:
			j, factor, err = p.placeIn(p.matrixVariables, field, "matrix variable")
		}
		if err != nil {
			return err
		}
	}
	value, err := textio.ParseNumber(p.fields[len(p.fields)-1])
	if err != nil {
		return err
	}
	return p.conic.Add(i, j, factor*value, p.lines.Number)
}

// placeIn returns the row or variable of the current line's entry of a matrix, and its factor.
func (p *parser) placeIn(matrices []matrix, field []byte, what string) (place int, factor float64, err error) {
	k, err := textio.ParseInt(field, what, 0, len(matrices)-1)
	if err != nil {
		return 0, 0, err
	}
	var at [2]int
	for side, field := range p.fields[len(p.fields)-3:][:2] {
		at[side], err = textio.ParseInt(field, "index", 0, matrices[k].order-1)
		if err != nil {
			return 0, 0, err
		}
	}
	place, factor = program.TrianglePlace(matrices[k].order, at[0], at[1])
	return matrices[k].first + place, factor, nil
}
