// Command figures draws the README's picture. Run it from the root of a checkout:
//
//	go run ./docs/figures
package main

import (
	"context"
	"log"

	"gonum.org/v1/plot/vg"

	"github.com/blockqp/blockqp/format"
	"github.com/blockqp/blockqp/internal/files/chart"
	"github.com/blockqp/blockqp/solve"
)

const sweeps = 600

func main() {
	if err := draw("testdata/matrixmarket/three-block", "docs/figures/three-block.svg"); err != nil {
		log.Fatal(err)
	}
}

func draw(problem, picture string) error {
	p, err := format.ReadProblem(problem)
	if err != nil {
		return err
	}
	curves := []chart.Curve{{Name: "random order (rpadmm)"}, {Name: "cyclic order (admm)"}}
	for k, method := range []solve.Method{solve.RPADMM, solve.ADMM} {
		record := func(now solve.Progress) bool {
			curves[k].X, curves[k].Y = append(curves[k].X, float64(now.Iteration)), append(curves[k].Y, now.Primal)
			return true
		}
		options := solve.Options{Method: method, Sweep: solve.Sweep{Plain: true},
			Tolerance: &solve.Tolerance{}, MaxIterations: sweeps, Callback: record}
		if _, err := solve.Minimize(context.Background(), p, options); err != nil {
			return err
		}
	}
	plot, err := chart.Semilog("ADMM on three blocks", "sweep", "largest entry of Ax − b", curves)
	if err != nil {
		return err
	}
	return chart.Save(picture, plot, chart.Width, 9*vg.Centimeter)
}
