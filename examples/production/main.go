// Production plans what a workshop makes, and finds what one more hour of each machine is worth.
package main

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/opt"
	"github.com/blockqp/blockqp/solve"
)

var (
	products = []string{"desks", "tables", "chairs"}
	profit   = []float64{60, 30, 20}
	demand   = []float64{10, 5, 20}
	machines = []string{"saw", "sander", "lathe"}
	hours    = []float64{48, 20, 8}
	needs    = mat.NewDense(3, 3, []float64{ // hours, by machine and product
		8, 6, 1,
		4, 2, 1.5,
		2, 1.5, 0.5})
)

func main() {
	m := opt.New()
	made := m.Var("made", len(products), opt.Lower(0), opt.Upper(demand))
	capacity := m.Require("capacity", opt.Le(opt.Mul(needs, made), hours))
	m.Maximize(opt.Dot(profit, made))
	s, err := m.Solve(context.Background(), solve.Options{})
	if err != nil {
		log.Fatal(err)
	}

	fmt.Printf("profit %.2f\n", s.Objective)
	amounts, margins := s.Value(made), s.ReducedCost(made)
	for i, product := range products {
		fmt.Printf("make %.2f %s, at a reduced cost of %.2f\n", amounts[i], product, margins[i])
	}
	for i, price := range s.Price(capacity) {
		fmt.Printf("an hour of the %s is worth %.2f\n", machines[i], price)
	}
}
