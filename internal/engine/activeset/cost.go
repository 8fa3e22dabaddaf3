package activeset

// This file counts the method's work, in the units of package engine.

import (
	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/linalg/dense"
	"github.com/blockqp/blockqp/internal/problem/form"
)

const (
	// lineWork is that of starting on a row or column of a triangle, which waits for the one before.
	lineWork = 12
	// preciseWork is that of a product in twice the precision.
	preciseWork = 3

	// From a cold start, the share activeShare of the inequalities is expected to enter, up to that
	// share of the free directions. With a singular B, more do, and some leave again. Both are on the
	// high side, so that a solve is seldom given up just before its end.
	activeShare, singularActiveShare = 0.6, 2.5
	// warmChanges are expected from a start.
	warmChanges = 3
)

func triangleWork(order int) float64 {
	return float64(order) * (lineWork + engine.VectorEntry*float64(order)/2)
}

func metricWork(n int, diagonal bool) float64 {
	if diagonal {
		return 2 * float64(n)
	}
	return triangleWork(n)
}

// additionWork is that of resolving a normal against so many active ones.
func additionWork(n, active int, diagonal bool) float64 {
	return metricWork(n, diagonal) + 3*engine.VectorEntry*float64(n*active)
}

// removalWork is that of dropping a constraint that has so many after it.
func removalWork(n, later int) float64 {
	return float64(later) * (4*lineWork + 2*engine.VectorEntry*float64(n) + float64(later))
}

func searchWork(p *form.Problem) float64 { return float64(p.M.Entries() + 3*(p.N+p.M.Rows)) }

func residualWork(p *form.Problem) float64 {
	return preciseWork*(engine.Pass(p)+float64(p.F.Entries())) + lineWork*float64(p.N)
}

func factorWork(p *form.Problem, diagonal bool) float64 {
	if diagonal {
		return float64(p.N)
	}
	n, fit := float64(p.N), float64(p.F.Entries())
	return n*n*(1+n/3/engine.FlopsPerEntry) + fit*fit/float64(max(1, p.F.Rows))
}

// predict returns the work of a solve, without that of the factor of B.
func (e *Engine) predict(task *engine.Task, c census, diagonal, singular bool) float64 {
	p := task.Problem
	adopted, kept := min(c.guessed, p.N), 0
	if task.Start != nil && e.factored == p.Matrices() {
		kept = min(len(e.set.active), adopted)
	}
	changes := float64(min(c.inequalities, p.N-adopted))
	switch {
	case task.Start != nil:
		changes = warmChanges
	case singular:
		changes *= singularActiveShare
	default:
		changes *= activeShare
	}
	active := min(p.N, adopted+int(changes/2))
	iteration := additionWork(p.N, active, diagonal) + metricWork(p.N, diagonal) + triangleWork(active) + searchWork(p)
	return float64(adopted-kept)*additionWork(p.N, (adopted+kept)/2, diagonal) + (changes+2)*iteration + residualWork(p)
}

func bytes(p *form.Problem) int64 {
	const entryBytes = 8
	return engine.Bytes(engine.ActiveSet, p) + entryBytes*int64(dense.Room(p.N, p.N)+p.N*p.N*3/2) // U, Q and R
}
