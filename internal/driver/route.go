package driver

// This file chooses the first engine, from structure and counted work and never from the clock.

import (
	"errors"
	"fmt"

	"github.com/blockqp/blockqp/internal/driver/run"
	"github.com/blockqp/blockqp/internal/engine/common/kkt"
	"github.com/blockqp/blockqp/internal/engine/coordinate"
	"github.com/blockqp/blockqp/internal/engine/interior"
	"github.com/blockqp/blockqp/internal/engine/newton"
	"github.com/blockqp/blockqp/internal/linalg/order"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/memory"
)

const (
	// A factorization is cheap up to cheapFlops, about a second, or cheapPerEntry for each entry of
	// the problem, at which a whole interior solve costs some thousands of products. The Newton
	// engine is a strong rival, so where it applies both limits are a share of these.
	cheapFlops    = 2e10
	cheapPerEntry = 5e4
	newtonShare   = 0.1

	// With at most fewRows, rowsToColumns times as many variables and manyEntries, most variables
	// often end on a bound, and Newton's steps skip them. If not, even a dense factor is cheap.
	fewRows       = 2000
	rowsToColumns = 50
	manyEntries   = 100_000

	// A problem without rows or F goes to coordinate descent from this many entries. Below it, an
	// interior solve is over as soon as the sweeps could show their rate.
	coordinateEntries = 20_000
)

// A route is an engine to run, and why.
type route struct {
	method  run.Method
	inner   run.Inner
	reason  string
	fewRows bool
	cold    bool        // it is to ignore the best point so far
	system  *kkt.System // if it was priced
}

func bulk(p *form.Problem) float64 { return float64(p.Matrices().Entries() + p.N + p.M.Rows) }

// wantsSplit reports whether the options speak of ADMM.
func wantsSplit(s *run.Settings) bool {
	return s.Method == run.Split || s.Method == run.Auto && (s.Inner == run.CG || s.Inner == run.Linearized || s.Beta > 0 || s.Gamma > 0)
}

// startsWithCoordinates reports whether coordinate descent gets the first try.
func startsWithCoordinates(s *run.Settings, p *form.Problem) bool {
	return s.Method == run.Auto && s.Inner == run.AutoInner && p.M.Rows == 0 &&
		(p.F.Rows > 0 || p.H.Entries() >= coordinateEntries) && coordinate.Suits(p)
}

// choose picks the engine for the presolved problem, which is loaded.
func (d *Driver) choose(r *run.Run, p *form.Problem, warm bool) (route, error) {
	piecewise, split := len(p.Theta.Groups) == 0, wantsSplit(r.Settings)
	switch {
	case r.Method == run.Interior:
		return d.demandFactor(r, route{method: run.Interior, reason: asked}, "Method")
	case r.Method == run.Newton:
		return route{method: run.Newton, inner: run.CG, reason: asked}, nil
	case r.Inner == run.CG || r.Inner == run.Linearized:
		return route{method: run.Split, inner: r.Inner, reason: asked}, nil
	case r.Inner == run.Cholesky:
		return d.demandFactor(r, factored(piecewise, split, warm), "Inner")
	}
	rival := !split && newton.Suits(p)
	if rows := p.M.Rows + p.F.Rows; rival && rows <= fewRows && rows*rowsToColumns <= p.N && p.Matrices().Entries() >= manyEntries {
		return route{method: run.Newton, inner: run.CG, reason: "H is diagonal and the rows are few", fewRows: true}, nil
	}
	limit := max(cheapFlops, cheapPerEntry*bulk(p))
	if rival {
		limit *= newtonShare
	}
	system, err := d.price(r, limit)
	switch {
	case err != nil:
		return route{}, err
	case system != nil:
		chosen := factored(piecewise, split, warm)
		chosen.system = system
		return chosen, nil
	case rival:
		return route{method: run.Newton, inner: run.CG, reason: "H is diagonal, and a factor would be dear"}, nil
	case !p.Matrices().HasEntries():
		return route{method: run.Split, inner: run.CG, reason: "an operator cannot be factored"}, nil
	}
	return route{method: run.Split, inner: run.CG, reason: "a factor would be dear"}, nil
}

const asked = "it was asked for"

// factored returns the route for a problem whose factor is affordable.
func factored(piecewise, split, warm bool) route {
	switch {
	case split:
		return route{method: run.Split, inner: run.Cholesky, reason: asked}
	case !piecewise:
		return route{method: run.Split, inner: run.Cholesky, reason: "a term is not piecewise linear-quadratic"}
	case warm:
		return route{method: run.Split, inner: run.Cholesky, reason: "there is a warm start"}
	}
	return route{method: run.Interior, inner: run.Cholesky, reason: "a factor is cheap"}
}

// price returns the analysed system, or nil if its factor passes the memory or the given flops.
func (d *Driver) price(r *run.Run, flops float64) (*kkt.System, error) {
	system, err := d.scaled.System(r, flops, interior.Factorizations)
	if errors.Is(err, order.ErrTooDense) {
		return nil, nil
	}
	return system, err
}

// demandFactor completes a route that needs a factor, or blames the option that asked for one.
func (d *Driver) demandFactor(r *run.Run, chosen route, field string) (_ route, err error) {
	if !d.scaled.Matrices().HasEntries() {
		return chosen, &run.InputError{Field: field, Reason: "needs a factorization, which an operator does not allow"}
	}
	chosen.inner = run.Cholesky
	chosen.system, err = d.price(r, 0)
	if err == nil && chosen.system == nil {
		err = &run.InputError{Field: field, Reason: fmt.Sprintf("needs a factor that would not fit in %s; the default method does without one",
			memory.Format(float64(r.Memory())))}
	}
	return chosen, err
}

// checkSuitability refuses a method that cannot take the problem.
func checkSuitability(s *run.Settings, p *form.Problem) error {
	refuse := func(field, reason string) error { return &run.InputError{Field: field, Reason: reason} }
	switch {
	case s.Method != run.Interior && s.Method != run.Newton && s.Method != run.Coordinate:
		return nil
	case s.Inner != run.AutoInner && !(s.Method == run.Interior && s.Inner == run.Cholesky || s.Method == run.Newton && s.Inner == run.CG):
		return refuse("Inner", "is a choice only for split and the sweep methods")
	case p.M.Rows > 0 && s.Beta > 0:
		return refuse("Beta", "is a choice only for split and the sweep methods")
	case p.M.Rows > 0 && s.Gamma > 0:
		return refuse("Gamma", "is a choice only for split and the sweep methods")
	case s.Method == run.Coordinate:
		return nil
	case len(p.Theta.Groups) > 0:
		g := p.Theta.Groups[0]
		return refuse("Method", fmt.Sprintf("takes only piecewise linear-quadratic terms, which the one on variables %d to %d is not; use split", g.Lo+1, g.Hi))
	case s.Method == run.Newton && !newton.Suits(p):
		return refuse("Method", "newton needs a diagonal H; use split or interior")
	}
	return nil
}
