// Battery schedules a site's battery for two days, against energy prices and a charge on the peak.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/blockqp/blockqp/opt"
	"github.com/blockqp/blockqp/solve"
)

const (
	periods              = 8
	capacity, power      = 10, 4 // kWh, and kWh in a period
	efficiency           = 0.9   // of charging
	peakCharge, wearCost = 0.5, 0.002
)

var (
	load = []float64{3, 2, 4, 6, 5, 8, 9, 4}
	days = [][]float64{ // prices
		{0.10, 0.08, 0.15, 0.20, 0.18, 0.35, 0.40, 0.15},
		{0.30, 0.28, 0.12, 0.02, 0.03, 0.25, 0.45, 0.32},
	}
)

func main() {
	m := opt.New()
	price := m.Param("price", days[0]...)
	in := m.Var("in", periods, opt.Lower(0), opt.Upper(power))
	out := m.Var("out", periods, opt.Lower(0), opt.Upper(power))
	stored := m.Var("stored", periods, opt.Lower(0), opt.Upper(capacity))
	before := opt.Concat(opt.Const(0), stored.Slice(0, periods-1))
	bought := opt.Const(load).Plus(in).Minus(out)
	m.Require("balance", opt.Eq(stored, before.Plus(in.Scale(efficiency)).Minus(out)))
	m.Require("noExport", opt.Ge(bought, 0))
	m.Minimize(opt.Dot(price, bought), opt.Max(bought).Scale(peakCharge), opt.SumSquares(out).Scale(wearCost))
	solver := m.Solver(solve.Options{})

	for _, prices := range days {
		price.Set(prices...)
		s, err := solver.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("cost %.3f, peak %.2f, stored %.2f\n", s.Objective, s.Scalar(opt.Max(bought)), s.Value(stored))
	}
}
