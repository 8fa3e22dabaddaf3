package format

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/files/textio"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

func (r Report) hasTable() bool {
	if r.Problem == nil || len(r.Result.X) == 0 {
		return false
	}
	names := r.Problem.Names
	return len(names.Variables)+len(names.A)+len(names.C) > 0
}

// A tablePart is the lines of solution.csv for the variables, or for the rows of one matrix.
type tablePart struct {
	kind        string
	names       []string
	matrix      solve.Matrix // nil for the variables
	multipliers []float64
}

// writeTable writes solution.csv: each variable with its value and w, and each row with its
// value and multiplier.
func (r Report) writeTable(w io.Writer) error {
	p, z := r.Problem, r.Result.Point
	table := csv.NewWriter(w)
	_ = table.Write([]string{"kind", "name", "value", "multiplier"}) // Error reports any failure
	for _, part := range []tablePart{{"variable", p.Names.Variables, nil, z.W}, {"equality", p.Names.A, p.A, z.Mu}, {"row", p.Names.C, p.C, z.Nu}} {
		if part.kind != "variable" && part.matrix == nil {
			continue
		}
		values, err := valuesAt(part.matrix, z.X)
		if err != nil {
			return err
		}
		for k, value := range values {
			name, multiplier := strconv.Itoa(k+1), ""
			if k < len(part.names) {
				name = textio.Cell(part.names[k])
			}
			if k < len(part.multipliers) {
				multiplier = string(textio.AppendFloat(nil, part.multipliers[k]))
			}
			_ = table.Write([]string{part.kind, name, string(textio.AppendFloat(nil, value)), multiplier})
		}
	}
	table.Flush()
	return table.Error()
}

// valuesAt returns m times x, or x if there is no m.
func valuesAt(m solve.Matrix, x []float64) ([]float64, error) {
	if m == nil {
		return x, nil
	}
	rows, cols := m.Dims()
	operator, multiplies := m.(solve.Operator)
	if entries, ok := m.(mat.Matrix); ok && !multiplies {
		stored, err := sparse.ToCSR(entries)
		if err != nil {
			return nil, err
		}
		operator = stored
	}
	if operator == nil || cols != len(x) {
		return nil, fmt.Errorf("the result has %d variables, and is not one of this problem", len(x))
	}
	values := make([]float64, rows)
	operator.MulVec(values, x)
	return values, nil
}
