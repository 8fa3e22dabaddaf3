package sweep

// This file tells from the tests of a run whether it is blowing up or going nowhere.

import (
	"math"

	"github.com/blockqp/blockqp/internal/problem/judge"
)

const (
	// earlySweeps set the size of error that is normal for the problem.
	earlySweeps = 10
	// blowUp is the growth over that size that no convergent run shows.
	blowUp = 1e8
	// A run has stalled if no error has fallen to the share progress of its record, neither in the
	// last patience sweeps nor in the last half of the run.
	progress = 0.99
	patience = 5000
)

// A monitor follows the errors of one run.
type monitor struct {
	early    float64
	records  [3]float64
	improved int // the last sweep that set a record
	// distance is that of the test at the sweep halved, the last to have halved the one before.
	distance float64
	halved   int
	// worst and last are the largest distance of any test, and that of the last.
	worst, last float64
}

// resetRecords starts the records anew at the given sweep.
func (w *monitor) resetRecords(sweep int) {
	w.records, w.improved = [3]float64{math.Inf(1), math.Inf(1), math.Inf(1)}, sweep
	w.distance, w.halved = math.Inf(1), sweep
}

// converging reports whether the distance to the tolerance has halved in the last third of the run.
func (w *monitor) converging(sweep int) bool { return 3*w.halved >= 2*sweep }

func (w *monitor) observe(sweep int, report *judge.Report) (diverged, stalled bool) {
	w.worst, w.last = max(w.worst, report.Distance), report.Distance
	errors := report.Errors
	size := max(errors.Primal, errors.Dual)
	if sweep <= earlySweeps {
		w.early = max(w.early, size, errors.Gap)
	}
	if report.Distance < w.distance/2 {
		w.distance, w.halved = report.Distance, sweep
	}
	// An error that passes already, or is nil by chance, must not set a record that hides the others' progress.
	for k, value := range [3]float64{report.Distance, max(1, report.Ratios.Primal), max(1, report.Ratios.Dual)} {
		if value < progress*w.records[k] {
			w.records[k], w.improved = value, sweep
		}
	}
	return size > blowUp*w.early && report.Distance > 1 && w.early > 0, sweep-w.improved > max(patience, w.improved)
}
