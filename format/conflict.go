package format

import (
	"encoding/csv"
	"io"
	"strconv"

	"github.com/blockqp/blockqp/internal/files/textio"
	"github.com/blockqp/blockqp/solve"
)

var constraintKinds = map[solve.ConstraintKind]string{solve.OnVariable: "variable", solve.RowOfA: "A", solve.RowOfC: "C", solve.RowOfK: "K"}

// writeConflict writes conflict.csv: each constraint that the certificate draws on, in words.
func (r Report) writeConflict(w io.Writer) error {
	table := csv.NewWriter(w)
	_ = table.Write([]string{"kind", "number", "constraint", "multiplier"}) // Error reports any failure
	for _, c := range r.Result.Conflict {
		_ = table.Write([]string{constraintKinds[c.Kind], strconv.Itoa(c.Index + 1), textio.Cell(c.Text), string(textio.AppendFloat(nil, c.Multiplier))})
	}
	table.Flush()
	return table.Error()
}
