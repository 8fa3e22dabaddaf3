package driver

// This file takes a solution of a linear program to a corner.

import (
	"math/rand/v2"

	"github.com/blockqp/blockqp/internal/driver/run"
	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/problem/auxiliary"
	"github.com/blockqp/blockqp/internal/problem/form"
)

// faceSolves bounds the solves on ever smaller faces. One is enough unless its costs nearly tie.
const faceSolves = 4

func (d *Driver) findVertex(r *run.Run) error {
	if !auxiliary.IsLinear(d.Data) || !d.Data.M.HasEntries() {
		r.Warn("a corner was asked for, but only a linear program with the entries of its matrices has one to find")
		return nil
	}
	found, err := d.moveToVertex(r)
	if !found {
		r.Warn("no corner was found, so this solution may lie between several")
	}
	return err
}

func (d *Driver) moveToVertex(r *run.Run) (found bool, err error) {
	z := r.Best.Clone()
	if !r.Finished {
		exact, err := d.solveExactly(r, d.Data)
		if exact == nil {
			return false, err
		}
		z = exact
	}
	scaling, random := r.Judge.Equilibration(), rand.New(rand.NewPCG(r.Seed, 0))
	for solves := 0; ; solves++ {
		face, surplus := auxiliary.Face(d.Data, z, scaling, random)
		if solves > 0 && surplus <= 0 {
			return r.ReplaceSolution(z), nil
		} else if solves == faceSolves {
			return false, nil
		}
		corner, err := d.solveExactly(r, face)
		if corner == nil { // with no surplus, the face may be a single point, and its multipliers unbounded
			return surplus <= 0 && err == nil && r.ReplaceSolution(z), err
		}
		z.X = corner.X
	}
}

// solveExactly returns a finished solution of q, or nil.
func (d *Driver) solveExactly(r *run.Run, q *form.Data) (*form.Point, error) {
	exact := d.auxiliary(q, auxiliaryTolerance)
	exact.Settings.Method = engine.Interior
	result, err := exact.Solve(r.Context)
	if err != nil || !result.Finished {
		return nil, r.Context.Err() // a factor that does not fit is no fault of the user's options
	}
	return result.Best, nil
}
