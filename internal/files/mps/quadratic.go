package mps

// The quadratic parts. A row has ½xᵀQx for the Q of QUADOBJ, QMATRIX or QSECTION, and xᵀQx for that
// of QCMATRIX. QUADOBJ lists one of each two mirror images, and QMATRIX and QCMATRIX both. Solvers
// differ on QSECTION, so it is read as whichever of the two it fits.

import (
	"errors"
	"fmt"
	"math"

	"github.com/blockqp/blockqp/internal/files/program"
	"github.com/blockqp/blockqp/internal/files/textio"
	"github.com/blockqp/blockqp/internal/linalg/csr"
)

type quadraticSection struct {
	keyword   string
	row, line int
	entries   program.Entries
}

func (p *parser) startQuadratic(operands [][]byte) error {
	row := p.objective
	if len(operands) > 0 {
		var err error
		row, err = p.findRow(operands[0])
		if err != nil {
			return err
		}
	} else if p.section == "QCMATRIX" {
		return errors.New("QCMATRIX needs the name of its row")
	}
	if earlier := p.sectionOf[row]; earlier != nil {
		return fmt.Errorf("this quadratic part is given twice, by %s at line %d and by %s", earlier.keyword, earlier.line, p.section)
	}
	section := &quadraticSection{keyword: p.section, row: row, line: p.lines.Number}
	p.quadratic, p.sectionOf[row], p.data = append(p.quadratic, section), section, p.readQuadratic
	return nil
}

func (p *parser) readQuadratic(fields [][]byte) error {
	if len(fields) != 3 && len(fields) != 5 {
		return fmt.Errorf("expected two columns and a value, found %s", textio.QuoteFields(fields))
	}
	var values [2]float64
	for k := range len(fields) / 2 {
		value, err := textio.ParseNumber(fields[2*k+2])
		switch {
		case err != nil:
			return err
		case math.IsInf(value, 0):
			return errInfiniteEntry
		case p.strict && !(p.columns.Has(fields[0]) && p.columns.Has(fields[2*k+1])):
			return errUndeclared
		case p.section == "QCMATRIX":
			value *= 2
		}
		values[k] = value
	}
	line := p.lines.Number
	i, entries := p.columns.Mention(fields[0], line), &p.quadratic[len(p.quadratic)-1].entries
	for k := range len(fields) / 2 {
		if err := entries.Add(i, p.columns.Mention(fields[2*k+1], line), values[k], line); err != nil {
			return err
		}
	}
	return nil
}

// matrixOf returns a section's matrix with both triangles.
func (p *parser) matrixOf(s *quadraticSection, triangle bool) (program.Symmetric, error) {
	q := program.Symmetric{Variables: s.entries.Compact()}
	name := func(k int) string { return p.columns.Quote(int(q.Variables[k])) }
	fault := func(e program.Entry, format string) error {
		return &textio.LineError{Line: e.Line, Err: fmt.Errorf(format, s.keyword, "the entry of "+name(e.Row)+" and "+name(e.Col))}
	}
	listed := s.entries.Sum(len(q.Variables), len(q.Variables))
	if e, first, found := s.entries.Repeat(listed); found {
		return q, repeated(e, first, name(e.Col), name(e.Row))
	}
	switch paired, single := mirrorImages(&s.entries, listed); {
	case s.keyword == "QUADOBJ" && paired != nil:
		return q, fault(*paired, "%s lists %s in both triangles: keep one, or call the section QMATRIX if it holds the whole matrix")
	case paired != nil && single != nil:
		return q, fault(*single, "%s has both triangles, but %s lacks its mirror image")
	case paired != nil && s.row == p.objective:
		q.Matrix = listed // the solver checks its symmetry
	case paired != nil: // xᵀQx depends only on the symmetric part
		q.Matrix = s.entries.Mirrored(len(q.Variables))
		averageMirrored(q.Matrix)
	case single != nil && !triangle && s.keyword == "QMATRIX":
		return q, fault(*single, "%s holds one triangle, as in %s: if the other is its mirror image, call the section QUADOBJ or pass --triangle")
	case single != nil && !triangle && s.keyword == "QCMATRIX":
		return q, fault(*single, "%s holds one triangle, as in %s: if the other is its mirror image, pass --triangle")
	default:
		q.Matrix = s.entries.Mirrored(len(q.Variables))
	}
	return q, nil
}

// mirrorImages returns the last entries off the diagonal with and without their mirror image, or nil.
func mirrorImages(entries *program.Entries, listed *csr.Matrix) (paired, single *program.Entry) {
	var with, without program.Entry
	for e := range entries.All() {
		switch {
		case e.Row == e.Col || e.Value == 0:
		case listed.At(e.Col, e.Row) != 0:
			with, paired = e, &with
		default:
			without, single = e, &without
		}
	}
	return paired, single
}

// averageMirrored turns a matrix that has had both its triangles mirrored into its symmetric part.
func averageMirrored(m *csr.Matrix) {
	for i := range m.Rows {
		cols, values := m.Row(i)
		for k, j := range cols {
			if int(j) != i {
				values[k] /= 2
			}
		}
	}
}
