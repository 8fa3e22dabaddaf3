package mps

// Free-form output, with digits that read back exactly. Fields are padded to the fixed columns,
// so a file whose names and numbers are short enough is in fixed form too.

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/blockqp/blockqp/internal/files/textio"
	"github.com/blockqp/blockqp/internal/linalg/csr"
)

type writer struct {
	out           *bufio.Writer // keeps its first error
	problem       *Problem
	h, a, c       *csr.Matrix // by columns
	rows          []row       // the objective, those of A, and those of C
	rowNames      []string
	variableNames []string
}

// Write writes a valid problem. It supplies missing names, and
// changes those that are repeated or hold white space.
func Write(out io.Writer, p *Problem) error {
	w := &writer{out: bufio.NewWriter(out), problem: p}
	if err := w.prepare(); err != nil {
		return err
	}
	w.header("NAME          PROBLEM")
	if p.Maximize {
		w.header("OBJSENSE\n    MAX")
	}
	w.header("ROWS")
	for i, r := range w.rows {
		fmt.Fprintf(w.out, " %c  %s\n", r.kind, w.rowNames[i])
	}
	w.writeColumns()
	w.writeRowValues("RHS", func(r row) float64 { return r.rhs.value })
	w.writeRowValues("RANGES", func(r row) float64 { return r.width.value })
	w.writeBounds()
	w.writeHessian()
	w.header("ENDATA")
	return w.out.Flush()
}

func (w *writer) prepare() error {
	p := w.problem
	n := max(len(p.G), len(p.LB), len(p.UB))
	for _, m := range []*csr.Matrix{p.H, p.A, p.C} {
		if m != nil {
			n = m.Cols
		}
	}
	w.h, w.a, w.c = byColumns(p.H, n), byColumns(p.A, n), byColumns(p.C, n)
	w.variableNames = uniqueNames(map[string]bool{}, p.Names.Variables, n, "X")
	taken := map[string]bool{}
	aNames, cNames := uniqueNames(taken, p.Names.A, w.a.Cols, "E"), uniqueNames(taken, p.Names.C, w.c.Cols, "R")
	w.rowNames = append(append(uniqueNames(taken, []string{"OBJ"}, 1, ""), aNames...), cNames...)
	w.rows = []row{{kind: 'N', rhs: setting{value: -p.Constant}}}
	for i := range w.a.Cols {
		w.rows = append(w.rows, row{kind: 'E', rhs: setting{value: at(p.B, i, 0)}})
	}
	for i := range w.c.Cols {
		lower, upper := widen(at(p.L, i, math.Inf(-1))), widen(at(p.U, i, math.Inf(1)))
		if lower > upper {
			return fmt.Errorf("MPS cannot state the row %q, whose bounds %g and %g are crossed", cNames[i], lower, upper)
		}
		w.rows = append(w.rows, rowBetween(lower, upper))
	}
	return nil
}

func byColumns(m *csr.Matrix, n int) *csr.Matrix {
	if m == nil {
		return csr.Zero(n, 0)
	}
	return m.Transpose(nil)
}

func at(vector []float64, k int, absent float64) float64 {
	if len(vector) == 0 {
		return absent
	}
	return vector[k]
}

// rowBetween returns the row with the given sides. A range is a difference, so the side of
// smaller magnitude is stated, and the other comes back to within its own rounding.
func rowBetween(lower, upper float64) row {
	switch {
	case math.IsInf(lower, -1) && math.IsInf(upper, 1):
		return row{kind: 'N'}
	case lower == upper:
		return row{kind: 'E', rhs: setting{value: lower}}
	}
	r := row{kind: 'G', rhs: setting{value: lower}}
	if math.Abs(upper) < math.Abs(lower) {
		r = row{kind: 'L', rhs: setting{value: upper}}
	}
	if width := upper - lower; !math.IsInf(width, 1) {
		r.width.value = width
	}
	return r
}

func uniqueNames(taken map[string]bool, given []string, count int, prefix string) []string {
	names := make([]string, count)
	for k := range names {
		var stem string
		if k < len(given) {
			stem = strings.Join(strings.Fields(given[k]), "_")
		}
		if stem == "" {
			stem = fmt.Sprint(prefix, k+1)
		}
		name := stem
		for suffix := k + 1; taken[name]; suffix++ {
			name = fmt.Sprint(stem, "_", suffix)
		}
		names[k], taken[name] = name, true
	}
	return names
}

func (w *writer) header(text string) { fmt.Fprintln(w.out, text) }

func (w *writer) line(kind, first, second string, value float64) {
	if math.IsInf(value, 0) {
		value = math.Copysign(1e30, value) // as other readers expect it
	}
	fmt.Fprintf(w.out, " %-2s %-8s  %-8s  %s\n", kind, first, second, textio.AppendFloat(nil, value))
}

func (w *writer) writeColumns() {
	w.header("COLUMNS")
	for j, name := range w.variableNames {
		if cost := at(w.problem.G, j, 0); cost != 0 || w.a.Len(j)+w.c.Len(j) == 0 {
			w.line("", name, w.rowNames[0], cost)
		}
		first := 1
		for _, m := range []*csr.Matrix{w.a, w.c} {
			rows, values := m.Row(j)
			for k, i := range rows {
				w.line("", name, w.rowNames[first+int(i)], values[k])
			}
			first += m.Cols
		}
	}
}

func (w *writer) writeRowValues(section string, valueOf func(row) float64) {
	w.header(section)
	for i, r := range w.rows {
		if value := valueOf(r); value != 0 {
			w.line("", section, w.rowNames[i], value)
		}
	}
}

func (w *writer) writeBounds() {
	w.header("BOUNDS")
	for j, name := range w.variableNames {
		lower, upper := widen(at(w.problem.LB, j, math.Inf(-1))), widen(at(w.problem.UB, j, math.Inf(1)))
		switch {
		case lower == upper:
			w.line("FX", "BOUND", name, lower)
			continue
		case math.IsInf(lower, -1) && math.IsInf(upper, 1):
			fmt.Fprintf(w.out, " FR BOUND     %s\n", name)
		case math.IsInf(lower, -1):
			fmt.Fprintf(w.out, " MI BOUND     %s\n", name)
		case lower != 0 || upper < 0:
			w.line("LO", "BOUND", name, lower)
		}
		if !math.IsInf(upper, 1) {
			w.line("UP", "BOUND", name, upper)
		}
	}
}

func (w *writer) writeHessian() {
	if len(w.h.Idx) == 0 {
		return
	}
	w.header("QUADOBJ")
	for j, name := range w.variableNames {
		rows, values := w.h.Row(j)
		for k, i := range rows {
			if int(i) >= j {
				w.line("", name, w.variableNames[i], values[k])
			}
		}
	}
}
