package main

import (
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/blockqp/blockqp/internal/files/chart"
	"github.com/blockqp/blockqp/internal/sys/atomicfile"
	"github.com/blockqp/blockqp/solve"
)

// A history keeps the optimality checks of a solve for --history and --plot.
type history struct {
	table, picture string
	checks         []pastCheck
}

type pastCheck struct {
	method    solve.Method
	iteration int
	elapsed   time.Duration
	objective float64
	solve.Residuals
}

func (h *history) register(command *cobra.Command) {
	command.Flags().StringVar(&h.table, "history", "", "write every optimality check to this CSV `FILE`")
	registerPlot(command, &h.picture, "the residuals")
}

// registerPlot adds the flag --plot, which draws the subject.
func registerPlot(command *cobra.Command, path *string, subject string) {
	command.Flags().Func("plot", "draw "+subject+" in this `FILE`, which ends in .svg or .png", func(text string) error {
		*path = text
		return chart.CheckName(text)
	})
}

func (h *history) wanted() bool { return h.table != "" || h.picture != "" }

func (h *history) prepare(inputs []string) error {
	return errors.Join(prepareFile(h.table, inputs), prepareFile(h.picture, inputs))
}

func (h *history) record(check solve.Progress) {
	if h.wanted() {
		h.checks = append(h.checks, pastCheck{check.Method, check.Iteration, check.Elapsed, check.Objective, check.Residuals})
	}
}

func (h *history) write() error {
	var tableErr, pictureErr error
	if h.table != "" {
		tableErr = atomicfile.Write(h.table, h.writeTable)
	}
	if h.picture != "" {
		pictureErr = h.draw()
	}
	return errors.Join(tableErr, pictureErr)
}

func (h *history) writeTable(w io.Writer) error {
	_, err := fmt.Fprintln(w, "iteration,method,seconds,objective,primal_residual,dual_residual,gap,distance")
	for _, c := range h.checks { // w keeps its first error
		_, err = fmt.Fprintf(w, "%d,%s,%g,%g,%g,%g,%g,%g\n", c.iteration, c.method, c.elapsed.Seconds(), c.objective, c.Primal, c.Dual, c.Gap, c.Distance)
	}
	return err
}

func (h *history) draw() error {
	curves := []chart.Curve{{Name: "primal residual"}, {Name: "dual residual"}, {Name: "duality gap"}}
	for _, c := range h.checks {
		for k, value := range []float64{c.Primal, c.Dual, c.Gap} {
			curves[k].X, curves[k].Y = append(curves[k].X, float64(c.iteration)), append(curves[k].Y, value)
		}
	}
	picture, err := chart.Semilog("Errors of the optimality test", "iteration", "error", curves)
	if err != nil {
		return err
	}
	return chart.Save(h.picture, picture, chart.Width, chart.Height)
}
