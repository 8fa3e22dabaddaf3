// Rebalance trades a portfolio toward higher returns, against costs and under a cap on its risk.
package main

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/opt"
	"github.com/blockqp/blockqp/solve"
)

const tradingCost, maxTurnover = 0.005, 0.8

var (
	held     = []float64{0.25, 0.25, 0.25, 0.25}
	returns  = []float64{0.10, 0.07, 0.05, 0.02}
	specific = []float64{0.15, 0.10, 0.06, 0.01} // each asset's own deviation
	factors  = mat.NewDense(2, 4, []float64{     // deviations, by factor and asset
		0.18, 0.12, 0.06, 0.00,
		0.05, -0.04, 0.03, 0.01})
)

func main() {
	m := opt.New()
	maxRisk := m.Param("maxRisk", 0)
	weights := m.Var("weights", len(held), opt.Lower(0))
	traded := opt.Norm1(weights.Minus(opt.Const(held)))
	risk := opt.Norm2(opt.Concat(opt.Mul(factors, weights), opt.Times(specific, weights)))
	m.Require("budget", opt.Eq(weights.Sum(), 1))
	m.Require("turnover", opt.Le(traded, maxTurnover))
	riskCap := m.Require("risk", opt.Le(risk, maxRisk))
	m.Maximize(opt.Dot(returns, weights), traded.Scale(tradingCost))
	solver := m.Solver(solve.Options{})

	for _, limit := range []float64{0.06, 0.10, 0.13} {
		maxRisk.Set(limit)
		s, err := solver.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("risk %.2f: hold %.2f, net %.4f, and %.2f more for each unit of risk\n",
			s.Scalar(risk), s.Value(weights), s.Objective, s.Price(riskCap)[0])
	}
}
