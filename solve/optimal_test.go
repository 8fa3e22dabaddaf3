package solve_test

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"github.com/blockqp/blockqp/solve"
)

var seeds = flag.Int("seeds", 300, "the number of random problems in each property test")

func TestEveryEngineFindsThePlantedOptimum(t *testing.T) {
	for _, o := range []solve.Options{
		{}, {Method: solve.Interior}, {Method: solve.Split},
		{Method: solve.Split, Inner: solve.CG}, {Method: solve.Split, Inner: solve.Linearized},
	} {
		t.Run(fmt.Sprintf("%v-%v", o.Method, o.Inner), func(t *testing.T) {
			for seed := range *seeds {
				d := seeded(seed).planted()
				res := minimize(t, d.problem(), o)
				d.requireSolution(t, seed, res)
				if want := d.objective(d.x); math.Abs(res.Objective-want) > 1e-3*(1+math.Abs(want)) {
					t.Errorf("seed %d: the objective is %g, want %g", seed, res.Objective, want)
				}
			}
		})
	}
}

func (d *dense) diagonal() bool {
	for j, row := range d.h {
		if largest(row[:j], row[j+1:]) > 0 {
			return false
		}
	}
	return true
}

func TestNewtonFindsThePlantedOptimum(t *testing.T) {
	for seed := range *seeds {
		if d := seeded(seed).planted(); d.diagonal() {
			d.requireSolution(t, seed, minimize(t, d.problem(), solve.Options{Method: solve.Newton}))
		}
	}
}

func TestBadUnitsDoNotStopTheDefault(t *testing.T) {
	for _, decades := range []float64{2, 4, 6} {
		t.Run(fmt.Sprintf("1e%g", decades), func(t *testing.T) {
			for seed := range *seeds {
				s := seeded(seed)
				d := s.planted()
				s.degrade(d, decades)
				d.requireSolution(t, seed, minimize(t, d.problem(), solve.Options{}))
			}
		})
	}
}

func TestNoEngineCallsAFeasibleProblemInfeasible(t *testing.T) {
	for _, o := range []solve.Options{{Method: solve.Split}, {Inner: solve.CG}, {Inner: solve.Linearized}, {Method: solve.Newton}} {
		o.MaxIterations = 400
		for seed := range *seeds {
			s := seeded(seed)
			d := s.planted()
			s.degrade(d, 6)
			if o.Method == solve.Newton && !d.diagonal() {
				continue
			}
			switch res := minimize(t, d.problem(), o); res.Status {
			case solve.PrimalInfeasible, solve.DualInfeasible:
				t.Errorf("seed %d, %v with %v: %v: %s", seed, o.Method, o.Inner, res.Status, res.Message)
			case solve.Solved:
				d.requireSolution(t, seed, res)
			}
		}
	}
}
