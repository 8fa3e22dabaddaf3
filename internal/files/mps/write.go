package mps

// Free-form output, with digits that read back exactly. Fields are padded to the fixed columns,
// so a file whose names and numbers are short enough is in fixed form too.

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strings"
	"unicode"

	"github.com/blockqp/blockqp/internal/files/program"
	"github.com/blockqp/blockqp/internal/files/textio"
)

type writer struct {
	*program.Listing
	out  *bufio.Writer // keeps its first error
	rows []row
}

// Write writes a valid problem. It supplies missing names, and changes those that are repeated or
// that a reader would take for something else.
func Write(out io.Writer, p *program.Problem) error {
	listing, err := p.List(legalName)
	if err != nil {
		return fmt.Errorf("MPS %w", err)
	}
	w := &writer{Listing: listing, out: bufio.NewWriter(out)}
	for _, r := range w.Rows {
		if r.Lower > r.Upper {
			return fmt.Errorf("MPS cannot state the row %q, whose bounds %g and %g are crossed", r.Name, r.Lower, r.Upper)
		}
		w.rows = append(w.rows, rowBetween(r.Lower, r.Upper))
	}
	w.rows[0].rhs.Value = -p.Constant
	w.header("NAME          PROBLEM")
	if p.Maximize {
		w.header("OBJSENSE\n    MAX")
	}
	w.header("ROWS")
	for i, r := range w.rows {
		fmt.Fprintf(w.out, " %c  %s\n", r.kind, w.Rows[i].Name)
	}
	w.writeColumns()
	w.writeRowValues("RHS", func(r row) float64 { return r.rhs.Value })
	w.writeRowValues("RANGES", func(r row) float64 { return r.width.Value })
	w.writeBounds()
	for _, q := range w.Quadratic {
		w.writeQuadratic(q)
	}
	w.header("ENDATA")
	return w.out.Flush()
}

// legalName replaces blanks, and adds a _ to what some reader takes for a comment, a marker, or the
// header of a section even in a line of data.
func legalName(name string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return '_'
		}
		return r
	}, strings.Join(strings.Fields(name), "_"))
	switch strings.ToUpper(name) {
	case "", "NAME", "OBJSENSE", "QSECTION", "QCMATRIX", "CSECTION", "'MARKER'":
		return name + "_"
	}
	if name[0] == '*' || name[0] == '$' {
		return "_" + name
	}
	return name
}

// rowBetween returns the row with the given sides. A range is a difference, so the side of
// smaller magnitude is stated, and the other comes back to within its own rounding.
func rowBetween(lower, upper float64) row {
	switch {
	case math.IsInf(lower, -1) && math.IsInf(upper, 1):
		return row{kind: 'N'}
	case lower == upper:
		return row{kind: 'E', rhs: program.Setting{Value: lower}}
	}
	r := row{kind: 'G', rhs: program.Setting{Value: lower}}
	if math.Abs(upper) < math.Abs(lower) {
		r = row{kind: 'L', rhs: program.Setting{Value: upper}}
	}
	if width := upper - lower; !math.IsInf(width, 1) {
		r.width.Value = width
	}
	return r
}

func (w *writer) header(text string) { fmt.Fprintln(w.out, text) }

func (w *writer) line(kind, first, second string, value float64) {
	fmt.Fprintf(w.out, " %-2s %-8s  %-8s  %s\n", kind, first, second, textio.AppendFloat(nil, program.Finite(value)))
}

func (w *writer) writeColumns() {
	w.header("COLUMNS")
	byColumns := w.Linear.Transpose(nil)
	for j, name := range w.Columns {
		rows, values := byColumns.Row(j)
		if len(rows) == 0 {
			w.line("", name, w.Rows[0].Name, 0)
		}
		for k, i := range rows {
			w.line("", name, w.Rows[i].Name, values[k])
		}
	}
}

// writeRowValues writes a section. Its set is named unlike any row, since a reader may tell by that
// whether a line has one.
func (w *writer) writeRowValues(section string, valueOf func(row) float64) {
	w.header(section)
	set := w.RowNames.Unique(section, 1)
	for i, r := range w.rows {
		if value := valueOf(r); value != 0 {
			w.line("", set, w.Rows[i].Name, value)
		}
	}
}

func (w *writer) writeBounds() {
	w.header("BOUNDS")
	set := w.ColumnNames.Unique("BOUND", 1)
	for j, name := range w.Columns {
		lower, upper := w.Lower[j], w.Upper[j]
		switch {
		case lower == upper:
			w.line("FX", set, name, lower)
			continue
		case math.IsInf(lower, -1) && math.IsInf(upper, 1):
			fmt.Fprintf(w.out, " FR %-8s  %s\n", set, name)
		case math.IsInf(lower, -1):
			fmt.Fprintf(w.out, " MI %-8s  %s\n", set, name)
		case lower != 0 || upper < 0:
			w.line("LO", set, name, lower)
		}
		if !math.IsInf(upper, 1) {
			w.line("UP", set, name, upper)
		}
	}
}

// writeQuadratic writes one triangle of Q for the objective, and both of ½Q for a constraint.
func (w *writer) writeQuadratic(q program.Quadratic) {
	if q.Row == 0 {
		w.header("QUADOBJ")
		for e := range q.Q.Triangle() {
			w.line("", w.Columns[e.Row], w.Columns[e.Col], e.Value)
		}
		return
	}
	w.header("QCMATRIX   " + w.Rows[q.Row].Name)
	for i, variable := range q.Q.Variables {
		cols, values := q.Q.Matrix.Row(i)
		for k, j := range cols {
			w.line("", w.Columns[variable], w.Columns[q.Q.Variables[j]], values[k]/2)
		}
	}
}
