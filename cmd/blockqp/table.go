package main

// This file is the part of convert that makes a least-squares problem of a CSV or LIBSVM file.

import (
	"bufio"
	"errors"
	"io"
	"os"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/blockqp/blockqp/format"
	"github.com/blockqp/blockqp/internal/files/libsvm"
	"github.com/blockqp/blockqp/internal/files/samples"
	"github.com/blockqp/blockqp/internal/files/textio"
	"github.com/blockqp/blockqp/internal/sys/codec"
)

type tableFlags struct {
	source format.TableSource
}

func (f *tableFlags) register(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.source.Target, "target", "", "make y of this `COLUMN` of a table, given by name or by number from 1, and F of the others")
	flags.StringArrayVar(&f.source.Drop, "drop", nil, "leave out this `COLUMN` of a table; repeat the flag for more")
	flags.Func("separator", "the `CHARACTER` between a table's cells, or \"tab\" (default: found from the file)", setCharacter(&f.source.Separator))
	flags.Func("decimal", "a table's decimal `MARK`, . or , (default: found from the file)", setCharacter(&f.source.Decimal))
	flags.BoolVar(&f.source.NoHeader, "no-header", false, "take a table's first row as data")
}

func setCharacter(character *rune) func(string) error {
	return func(text string) error {
		if text == "tab" || text == `\t` {
			text = "\t"
		}
		if utf8.RuneCountInString(text) != 1 {
			return errors.New("expected one character")
		}
		*character, _ = utf8.DecodeRuneInString(text)
		return nil
	}
}

func (f *tableFlags) given() bool {
	s := f.source
	return s.Target != "" || len(s.Drop) > 0 || s.Separator != 0 || s.Decimal != 0 || s.NoHeader
}

// isTable reports whether a file is one, by its name or its content.
func isTable(path string) bool {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return false
	}
	return samples.KindOf(path) != samples.Unknown || holdsLIBSVM(path)
}

// holdsLIBSVM looks into a regular file, since the published data sets have names such as a9a.t.
func holdsLIBSVM(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	holds, _ := textio.ReadFile(path, func(text io.Reader) (bool, error) { // reading it for good reports any fault
		return libsvm.Recognize(bufio.NewReader(text)), nil
	})
	return holds
}

func (f *tableFlags) convert(command *cobra.Command, others *problemFlags, in []string, out string) error {
	if len(others.source.Files) > 0 || others.source.Sense != format.AsStated || codec.Extension(out) == ".mtx" {
		return usagef("a table becomes a folder with F and y, and takes neither other files nor a sense")
	}
	problem, err := f.read(command, in[0])
	if err != nil {
		return err
	}
	return writeConverted(command, problem, out)
}

func (f *tableFlags) read(command *cobra.Command, path string) (loadedProblem, error) {
	if path == standardInput {
		path, f.source.Reader = standardInputName, command.InOrStdin()
	}
	f.source.Path = path
	noTarget := usagef("give --target COLUMN, the column of %s that becomes y", path)
	if f.source.Target == "" && samples.KindOf(path) == samples.CSV {
		return loadedProblem{}, noTarget
	}
	table, err := f.source.Read(command.Context())
	if err != nil {
		return loadedProblem{}, err
	}
	if table.Y == nil {
		return loadedProblem{}, noTarget
	}
	warn(command, table.Warnings)
	return loadedProblem{Input: &format.Input{Problem: table.Problem(), Files: []format.File{{Path: path}}}, path: path}, nil
}
