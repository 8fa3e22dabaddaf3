package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/blockqp/blockqp/format"
	"github.com/blockqp/blockqp/internal/files/mtx"
	"github.com/blockqp/blockqp/internal/files/outdir"
	"github.com/blockqp/blockqp/internal/sys/atomicfile"
	"github.com/blockqp/blockqp/internal/sys/par"
)

func newConvertCommand() *cobra.Command {
	var flags problemFlags
	command := &cobra.Command{
		Use:   "convert IN OUT",
		Short: "Convert between MPS or QPS and a problem folder, or tidy a MatrixMarket file",
		Long: `Convert a problem or a matrix. The name of OUT gives the format:

  .mps, .qps   an MPS file, from a problem folder or another MPS file
  .mtx         a standard MatrixMarket file, from any that blockqp reads
  any other    a problem folder, with the names in its problem.json

Add .gz to compress a file. With flags such as --H, IN may be left out.`,
		Example: `  blockqp convert model.qps.gz model
  blockqp convert model model.mps
  blockqp convert saved-on-windows.mtx H.mtx.gz`,
		Args: operands(1, 2),
		RunE: func(command *cobra.Command, args []string) error {
			in, out := args[:len(args)-1], args[len(args)-1]
			if len(in) == 0 && len(flags.source.Files) == 0 {
				return usagef("give both IN and OUT")
			}
			if extension(out) != ".mtx" {
				return convertProblem(command, &flags, in, out)
			}
			if len(flags.source.Files) > 0 {
				return usagef("a problem does not fit in one MatrixMarket file: give a folder or an MPS file as OUT")
			}
			return convertMatrix(command.Context(), in[0], out, flags.source.Triangle)
		},
	}
	flags.register(command)
	return command
}

// extension returns that of a file in lower case, without any .gz.
func extension(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
}

func convertProblem(command *cobra.Command, flags *problemFlags, in []string, out string) error {
	problem, err := flags.read(command, in, 0)
	if err != nil {
		return err
	}
	targets := []string{out}
	listing, _ := os.ReadDir(out) // only a folder that exists has files to lose
	for _, entry := range listing {
		if name := entry.Name(); extension(name) == ".mtx" || name == "problem.json" {
			targets = append(targets, filepath.Join(out, name))
		}
	}
	for _, target := range targets {
		if err := outdir.Spare(target, problem.paths()); err != nil {
			return err
		}
	}
	if err := format.WriteProblem(out, problem.Problem); err != nil {
		return problem.Explain(err)
	}
	if kind := extension(out); (kind == ".mps" || kind == ".qps") && len(problem.Problem.Blocks) > 0 {
		warn(command, []string{"MPS has no place for the blocks, so they are left out"})
	}
	return nil
}

func convertMatrix(ctx context.Context, in, out string, triangle bool) error {
	if err := prepareFile(out, []string{in}); err != nil {
		return err
	}
	pool := par.New(0)
	defer pool.Stop()
	file, err := mtx.ReadFile(ctx, in, pool)
	if err != nil {
		return err
	}
	content, err := standardForm(file, triangle, pool)
	if err != nil {
		return fmt.Errorf("%s: %w", in, err)
	}
	return atomicfile.Write(out, content)
}

// standardForm keeps a column in array format so, and gives anything else in coordinate format.
func standardForm(file *mtx.File, triangle bool, pool *par.Pool) (atomicfile.Content, error) {
	if file.Array && file.Cols == 1 {
		vector, err := file.Vector(0)
		return func(w io.Writer) error { return mtx.WriteVector(w, vector, pool) }, err
	}
	if triangle {
		if err := file.MirrorTriangle(); err != nil {
			return nil, err
		}
	}
	stored, transposed, err := file.Matrix(0, pool)
	return func(w io.Writer) error { return mtx.WriteMatrix(w, stored, transposed, pool) }, err
}
