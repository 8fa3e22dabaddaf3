// Controller steers a cart to a target. It starts above its speed limit, so that limit must be soft.
package main

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/opt"
	"github.com/blockqp/blockqp/solve"
)

const horizon, maxSpeed, speedingCost = 12, 2, 1000

var (
	a      = mat.NewDense(2, 2, []float64{1, 1, 0, 1}) // the state is a position and a speed
	b      = mat.NewDense(2, 1, []float64{0.5, 1})
	start  = []float64{0, 4}
	target = []float64{15, 0}
)

func main() {
	m := opt.New()
	now := m.Param("now", start...)
	force := m.Var("force", horizon, opt.Lower(-1), opt.Upper(1))
	states := []opt.Expr{opt.Const(now)}
	for t := range horizon {
		next := m.Var("state", 2)
		m.Require("motion", opt.Eq(next, opt.Mul(a, states[t]).Plus(opt.Mul(b, force.At(t)))))
		speeding := opt.SumPositive(next.At(1).Minus(opt.Const(maxSpeed)))
		m.Minimize(opt.SumSquares(next.Minus(opt.Const(target))), opt.SumSquares(force.At(t)), speeding.Scale(speedingCost))
		states = append(states, next)
	}
	solver := m.Solver(solve.Options{})

	for range 7 {
		s, err := solver.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		reached := s.Value(states[1])
		fmt.Printf("at %.2f with the speed %.2f\n", reached[0], reached[1])
		now.Set(reached...)
	}
}
