package driver

import (
	"context"
	"fmt"
	"time"

	"github.com/blockqp/blockqp/internal/driver/run"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/memory"
)

// A Plan is what the next solve would start with.
type Plan struct {
	Method run.Method
	Inner  run.Inner
	Reason string
	Bytes  int64 // an estimate of the peak memory
}

// Bytes for each entry of the matrices, and for each variable and row, in all the copies that a
// solve keeps: both storage orders, as given and as scaled, and the engine's vectors.
var footprints = [run.Coordinate + 1]struct{ entry, line float64 }{
	run.ADMM: {60, 300}, run.RPADMM: {60, 300}, run.BCD: {60, 300}, run.RPBCD: {60, 300}, run.BCPG: {60, 300},
	run.Split: {44, 560}, run.Interior: {72, 480}, run.Newton: {44, 240}, run.Coordinate: {24, 160},
}

// Plan does the set-up that the choice of an engine needs, which the next solve then keeps.
func (d *Driver) Plan(ctx context.Context) (Plan, error) {
	began := time.Now()
	defer func() { d.Spent += time.Since(began) }()
	defer d.Data.Pool.Stop()
	r := run.New(d.Data, d.Settings) // of its own, as the last run's best point may be the start
	r.Begin(ctx, began)
	chosen, err := d.firstRoute(r)
	if err != nil {
		return Plan{}, err
	}
	return Plan{chosen.method, chosen.inner, chosen.reason, chosen.bytes(&d.Data.Problem)}, nil
}

func (d *Driver) firstRoute(r *run.Run) (route, error) {
	full := &d.Data.Problem
	switch err := checkSuitability(r.Settings, full); {
	case err != nil:
		return route{}, err
	case r.Method.IsSweep() || r.Method == run.Coordinate:
		return route{method: r.Method, inner: r.Inner, reason: asked}, nil
	case startsWithCoordinates(r.Settings, full):
		return route{method: run.Coordinate, reason: "there are no rows"}, nil
	case run.CrossedBounds(d.Data) != "":
		return route{reason: "crossed bounds settle the problem"}, nil
	}
	p := d.presolver.Reduce(r, full)
	if r.Concluded() || p.N == 0 {
		return route{reason: "presolve settles the problem"}, nil
	}
	if err := d.scaled.Load(r.Context, p); err != nil {
		return route{}, err
	}
	return d.choose(r, p, d.Start != nil)
}

func (chosen *route) bytes(p *form.Problem) int64 {
	footprint := footprints[max(chosen.method, run.ADMM)]
	total := int64(footprint.entry*float64(p.Matrices().Entries()) + footprint.line*float64(p.N+p.M.Rows+p.F.Rows))
	if chosen.system != nil {
		total += chosen.system.Bytes()
	}
	return total
}

func (chosen *route) describe() string {
	name := "split"
	switch {
	case chosen.method == run.Interior:
		name = "interior"
	case chosen.method == run.Newton:
		name = "newton"
	case chosen.inner == run.CG:
		name = "split with conjugate gradients"
	case chosen.inner == run.Linearized:
		name = "split with linearized steps"
	}
	if s := chosen.system; s != nil {
		return fmt.Sprintf("%s, since %s; the factor takes %.2g flops and %s", name, chosen.reason, s.Flops(), memory.Format(float64(s.Bytes())))
	}
	return name + ", since " + chosen.reason
}
