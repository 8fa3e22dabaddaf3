package driver

// This file runs the engines, and hands over from one to the next.

import (
	"cmp"

	"github.com/blockqp/blockqp/internal/driver/run"
	"github.com/blockqp/blockqp/internal/engine/common/kkt"
	"github.com/blockqp/blockqp/internal/engine/coordinate"
	"github.com/blockqp/blockqp/internal/engine/interior"
	"github.com/blockqp/blockqp/internal/engine/newton"
	"github.com/blockqp/blockqp/internal/engine/split"
	"github.com/blockqp/blockqp/internal/engine/sweep"
	"github.com/blockqp/blockqp/internal/problem/form"
)

const (
	// Coordinate descent may take so many passes over the entries: many where F's rows are longer than
	// those of a stencil and would make a factor dense, and otherwise few.
	manyPasses, fewPasses = 5000, 100
	shortRow              = 7

	// flopsPerEntry is how many flops of a factorization take as long as reading a sparse entry.
	flopsPerEntry = 20
	// interiorPasses is about how often an interior iteration reads the data and the factor.
	interiorPasses = 20
	// An engine without a factor has the factor priced again after firstPricing passes over the data,
	// and whenever its work has since grown by the factor repricing.
	firstPricing = 1500
	repricing    = 4
	// lastResort is how many interior solves' work split may spend after they have stalled, on top
	// of lastResortWork, about a tenth of a second.
	lastResort     = 10
	lastResortWork = 1e8
)

// engines holds each engine from its first use on.
type engines struct {
	sweep      *sweep.Engine
	coordinate *coordinate.Engine
	split      *split.Engine
	interior   *interior.Engine
	newton     *newton.Engine

	allowance    float64 // of work, for spendUpTo
	spendUpTo    run.Yield
	pricingFault error
}

func (d *Driver) dispatch(r *run.Run) error {
	full := &d.Data.Problem
	switch {
	case r.Method.IsSweep():
		if d.sweep == nil {
			d.sweep = sweep.New()
		}
		return d.sweep.Solve(r, full, d.Start)
	case r.Method == run.Coordinate:
		return d.descend(r, 0)
	case startsWithCoordinates(r.Settings, full) && !pastCoordinates(r):
		r.Explain("coordinate, since there are no rows")
		passes := fewPasses
		if f := full.F; f.Entries() > shortRow*f.Rows {
			passes = manyPasses
		}
		if err := d.descend(r, float64(passes)); err != nil || !r.GaveUp() {
			return err
		}
		r.Explain("coordinate descent is too slow here")
		r.Resume()
	}
	return d.solveReduced(r)
}

func (d *Driver) descend(r *run.Run, passes float64) error {
	if d.coordinate == nil {
		d.coordinate = coordinate.New()
	}
	r.Enter(run.Coordinate)
	d.coordinate.Budget = passes
	return d.coordinate.Solve(r, &d.Data.Problem, d.Start)
}

// solveReduced presolves, and runs the engines that work on the scaled problem.
func (d *Driver) solveReduced(r *run.Run) error {
	p := d.presolver.Reduce(r, &d.Data.Problem)
	if r.Done() {
		return nil
	}
	if p.N == 0 {
		r.Check(p.NewPoint(), nil)
		r.GiveUp(run.Stalled, "every variable is fixed, at values that miss the tolerance")
		return nil
	}
	if err := d.scaled.Load(r.Context, p); err != nil {
		return err
	}
	first, err := d.chooseOrResume(r, p)
	if err != nil {
		return err
	}
	last := first
	if first.inner != run.Cholesky {
		first, err = d.goWithoutFactor(r, p, first)
	}
	if err == nil && first.system != nil {
		last, err = first, d.goWithFactor(r, p, first)
	}
	if err == nil && r.GaveUp() && d.Start != nil && !endsWithColdStart(r.Settings, p, last) {
		last.cold, last.reason = true, "the warm start led nowhere"
		err = d.runEngine(r, p, last, nil)
	}
	return err
}

// endsWithColdStart reports whether a route ends in cold starts anyway.
func endsWithColdStart(s *run.Settings, p *form.Problem, chosen route) bool {
	return chosen.method == run.Interior || chosen.system != nil && canHandOver(s, p)
}

// canHandOver reports whether interior and split may relieve each other.
func canHandOver(s *run.Settings, p *form.Problem) bool {
	return s.Method == run.Auto && !wantsSplit(s) && len(p.Theta.Groups) == 0
}

// goWithoutFactor runs an engine that needs no factor. Once that has cost as much as a solve with
// one would, it returns the route that uses it.
func (d *Driver) goWithoutFactor(r *run.Run, p *form.Problem, first route) (next route, err error) {
	var yield run.Yield
	var system *kkt.System
	mayFactor := r.Inner == run.AutoInner && r.Method != run.Newton && p.Matrices().HasEntries()
	if due := firstPricing * bulk(p); mayFactor {
		yield = func(work float64) bool {
			if work >= due {
				due = repricing * work
				system, d.pricingFault = d.price(r, work*flopsPerEntry/interior.Factorizations)
			}
			return system != nil || d.pricingFault != nil
		}
	}
	d.pricingFault = nil
	if err = cmp.Or(d.runEngine(r, p, first, yield), d.pricingFault); err != nil || !r.GaveUp() || !mayFactor {
		return route{}, err
	}
	if system == nil {
		system, err = d.price(r, 0)
		if err != nil {
			return route{}, err
		}
	}
	if system == nil && first.method == run.Newton {
		return route{}, d.runEngine(r, p, route{method: run.Split, inner: run.CG, reason: "the Newton steps stalled, and a factor would not fit"}, nil)
	}
	next = factored(len(p.Theta.Groups) == 0, wantsSplit(r.Settings), false)
	next.reason, next.system = "doing without a factor has proved slower", system
	return next, nil
}

// goWithFactor runs the first route, and under auto lets interior and split relieve each other.
func (d *Driver) goWithFactor(r *run.Run, p *form.Problem, first route) error {
	if !canHandOver(r.Settings, p) {
		return d.runEngine(r, p, first, nil)
	}
	system := first.system
	interiorWork := interior.Factorizations * (system.Flops()/flopsPerEntry + interiorPasses*(float64(system.Entries())+bulk(p)))
	if first.method == run.Split {
		if err := d.runEngine(r, p, first, d.allow(interiorWork/2)); err != nil || !r.GaveUp() {
			return err
		}
		first.method, first.reason = run.Interior, "the warm start has not paid off"
	}
	if err := d.runEngine(r, p, first, nil); err != nil || !r.GaveUp() {
		return err
	}
	message := r.Message
	first.method, first.reason = run.Split, "the interior steps stalled"
	allowance := d.allow((lastResortWork + lastResort*interiorWork) / 2)
	err := d.runEngine(r, p, first, allowance)
	if err == nil && r.GaveUp() { // the best point may lie far out on an unbounded set of solutions
		first.cold, first.reason = true, "a cold start may find a solution of modest size"
		err = d.runEngine(r, p, first, allowance)
	}
	if r.GaveUp() {
		r.Status, r.Message = run.Stalled, message
	}
	return err
}

// allow returns a Yield that ends an engine's turn after the given work.
func (d *Driver) allow(work float64) run.Yield {
	d.allowance = work
	if d.spendUpTo == nil {
		d.spendUpTo = func(work float64) bool { return work > d.allowance }
	}
	return d.spendUpTo
}

// runEngine starts an engine from the best point so far.
func (d *Driver) runEngine(r *run.Run, p *form.Problem, chosen route, yield run.Yield) error {
	r.Enter(chosen.method)
	if r.Logger != nil {
		r.Explain("%s", chosen.describe())
	}
	start := d.Start
	if r.Checked() {
		start = r.Best
	}
	if chosen.cold {
		start = nil
	} else if start != nil && r.Reduction != nil {
		start = d.presolver.Project(start)
	}
	switch chosen.method {
	case run.Interior:
		if d.interior == nil {
			d.interior = interior.New(&d.scaled)
		}
		return d.interior.Solve(r, p, start)
	case run.Newton:
		if d.newton == nil {
			d.newton = newton.New(&d.scaled)
		}
		d.newton.Yield, d.newton.WantsPinned = yield, chosen.fewRows && r.MaxMemory == 0
		return d.newton.Solve(r, p, start)
	}
	if d.split == nil {
		d.split = split.New(&d.scaled)
	}
	d.split.Inner, d.split.Yield = chosen.inner, yield
	return d.split.Solve(r, p, start)
}
