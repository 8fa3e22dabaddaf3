package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/blockqp/blockqp/format"
	"github.com/blockqp/blockqp/internal/schema/optionflags"
	"github.com/blockqp/blockqp/solve"
)

// solverFlags are the flags behind solve.Options. A command registers the groups that it takes.
type solverFlags struct{ optionflags.Set }

// register adds every group.
func (f *solverFlags) register(command *cobra.Command) {
	f.Register(command.Flags())
	command.MarkFlagsMutuallyExclusive("blocks", "partition")
}

// options returns the options that the flags give, reading the files that they name.
func (f *solverFlags) options(command *cobra.Command) (solve.Options, error) {
	if err := f.Check(command.Flags()); err != nil {
		return solve.Options{}, usagef("%v", err)
	}
	return f.Load(command.ErrOrStderr())
}

// explain restates the library's complaint about a field in terms of the user's flags and files.
func (f *solverFlags) explain(err error, problem loadedProblem) error {
	fault, ok := errors.AsType[*solve.InputError](err)
	if !ok {
		return err
	}
	switch field := fault.Field; {
	case optionflags.OfField[field] != "":
		return usagef("%s: %s", optionflags.OfField[field], fault.Reason)
	case field == "MaxMemory":
		return fmt.Errorf("--max-memory: %s", fault.Reason)
	case field == "Sweep.Partition":
		return fmt.Errorf("--partition %s: %s", f.PartitionFile, fault.Reason)
	case field == "Sweep.ProximalMatrix":
		return fmt.Errorf("--prox %s: %s", f.Proximal, fault.Reason)
	case strings.HasPrefix(field, "Start."):
		return fmt.Errorf("%s: %s", vectorFile(f.StartDir, "", field), fault.Reason)
	}
	return problem.Explain(err)
}

// explainOptions is explain for an error that no one problem caused.
func (f *solverFlags) explainOptions(err error) error {
	return f.explain(err, loadedProblem{Input: &format.Input{}})
}

// vectorFile returns the file of a result folder that a field such as "Start.Mu" came from.
func vectorFile(dir, prefix, field string) string {
	return filepath.Join(dir, prefix+strings.ToLower(field[strings.LastIndex(field, ".")+1:])+".mtx")
}
