package presolve

// This file removes a variable that has no cost and can move without limit in a direction that eases
// all its rows, and removes those rows. It gets back the least move that satisfies them.

import "github.com/blockqp/blockqp/internal/problem/form"

func (s *Presolver) relaxRows(j int) {
	for i, entry := range s.columns.entries(j) {
		s.record(event{kind: relaxedRow, row: int32(i), column: int32(j), entry: entry})
		s.rows.remove(i)
	}
	s.fix(dominatedVariable, j, form.Clip(0, s.lb[j], s.ub[j]))
}

func restoreRelaxedRow(s *Presolver, e *event, z *form.Point) {
	activity, size := s.activityOf(e.row, s.rows.version(int(e.row)), z)
	nearest := form.Clip(activity, s.bound(s.lo[e.row]), s.bound(s.hi[e.row]))
	z.X[e.column] += snap(nearest-activity, 0, size) / e.entry
}
