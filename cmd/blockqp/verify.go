package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/blockqp/blockqp/format"
	"github.com/blockqp/blockqp/internal/files/outdir"
	"github.com/blockqp/blockqp/internal/schema/optionflags"
	"github.com/blockqp/blockqp/solve"
)

type verifyCommand struct {
	problem problemFlags
	solver  solverFlags
	json    bool
}

// A finding is what verify prints. A certificate has no pointFigures.
type finding struct {
	Passed  bool   `json:"passed"`
	Proves  string `json:"proves,omitempty"`
	Reason  string `json:"reason,omitempty"`
	Warning string `json:"warning,omitempty"`
	*pointFigures
}

type pointFigures struct {
	Objective outdir.Number `json:"objective"`
	Primal    outdir.Number `json:"primal_residual"`
	Dual      outdir.Number `json:"dual_residual"`
	Gap       outdir.Number `json:"gap"`
	Distance  outdir.Number `json:"distance"`
}

func newVerifyCommand() *cobra.Command {
	c := &verifyCommand{}
	command := &cobra.Command{
		Use:   "verify PROBLEM DIR",
		Short: "Apply the optimality test to a stored result, from any solver",
		Long: `Apply the optimality test to the vectors in DIR, from this solver or another.

DIR holds x.mtx with the multipliers mu.mtx, nu.mtx, w.mtx and v.mtx, or a certificate's rays.
A missing mu, nu or v is zero, and a missing w is derived. result.json is not consulted.
The exit status is 0 if the vectors pass, and 3 if they do not.`,
		Example: "  blockqp verify testdata/matrixmarket/portfolio result --eps-abs 1e-8",
		Args:    operands(1, 2),
		RunE:    c.run,
	}
	command.Flags().BoolVar(&c.json, "json", false, "print the verdict as JSON")
	c.solver.RegisterTolerance(command.Flags())
	c.problem.register(command)
	return command
}

func (c *verifyCommand) run(command *cobra.Command, args []string) error {
	dir := args[len(args)-1]
	problem, err := c.problem.read(command, args[:len(args)-1], 0)
	if err != nil {
		return err
	}
	if err := solve.Validate(problem.Problem); err != nil {
		return problem.Explain(err)
	}
	point, ray, err := format.ReadResult(dir)
	if err != nil {
		return err
	}
	var f finding
	prefix := ""
	if point.X != nil {
		f, err = judgePoint(problem.Problem, point, c.solver.Tolerance)
	} else {
		f, err = judgeRay(problem.Problem, ray, dir)
		prefix = "ray_"
	}
	if fault, ok := errors.AsType[*solve.InputError](err); ok && optionflags.OfField[fault.Field] == "" {
		return fmt.Errorf("%s: %s", vectorFile(dir, prefix, fault.Field), fault.Reason)
	} else if err != nil {
		return c.solver.explain(err, problem)
	}
	return c.print(command, f)
}

func judgePoint(p *solve.Problem, z solve.Point, tolerance *solve.Tolerance) (finding, error) {
	v, err := solve.Verify(p, z, tolerance)
	f := finding{Passed: v.Passed, Reason: v.Reason, Warning: v.Warning, pointFigures: &pointFigures{
		outdir.Number(v.Objective), outdir.Number(v.Primal), outdir.Number(v.Dual), outdir.Number(v.Gap), outdir.Number(v.Distance),
	}}
	if v.Passed {
		f.Proves = solve.Solved.String()
	}
	return f, err
}

// judgeRay also takes an absent ray, since crossed bounds need none.
func judgeRay(p *solve.Problem, ray solve.Point, dir string) (finding, error) {
	status, err := solve.VerifyRay(p, ray)
	switch {
	case err != nil:
		return finding{}, err
	case exitStatusOf(status) == exitInfeasible:
		return finding{Passed: true, Proves: status.String()}, nil
	case optionflags.IsAbsent(ray):
		return finding{}, fmt.Errorf("%s: there is nothing to verify: expected x.mtx, or ray_x.mtx, ray_mu.mtx, ray_nu.mtx or ray_v.mtx", dir)
	}
	return finding{Reason: "the ray proves neither that the problem is infeasible nor that it is unbounded"}, nil
}

func (c *verifyCommand) print(command *cobra.Command, f finding) error {
	status, verdict := exitDone, "passed: "+f.Proves
	if !f.Passed {
		status, verdict = exitStopped, "failed: "+f.Reason
	}
	if c.json {
		if err := printJSON(command, f); err != nil {
			return err
		}
		return status
	}
	printTo(command, "verdict     %s\n", verdict)
	if f.Warning != "" {
		printTo(command, "warning     %s\n", f.Warning)
	}
	if f.pointFigures != nil {
		printPoint(command, float64(f.Objective), solve.Residuals{Primal: float64(f.Primal), Dual: float64(f.Dual), Gap: float64(f.Gap)})
	}
	return status
}
