package format

// This file reads data sets for fitting.

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/blockqp/blockqp/internal/files/csvtable"
	"github.com/blockqp/blockqp/internal/files/libsvm"
	"github.com/blockqp/blockqp/internal/files/samples"
	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

// A TableSource says where a CSV or LIBSVM file is, and how to read it. A column is given by its name,
// or else by its number from 1. A LIBSVM file needs only the path.
type TableSource struct {
	Path string
	// Reader, if not nil, has the content of the file, as in [Source].
	Reader io.Reader
	// Target is the column that becomes Y. Without one, all columns are features.
	Target string
	// Drop lists columns to leave out, such as those of text.
	Drop []string
	// Separator stands between the cells, and Decimal is '.' or ','. Zero finds either from the file.
	// Digits in groups, as in 1,234.5, are read only if Decimal is set.
	Separator, Decimal rune
	// NoHeader says that the first row is data.
	NoHeader bool
}

// A Table is a data set, with a row for each sample.
type Table struct {
	X        *sparse.CSR
	Y        []float64 // nil for a CSV file without a target
	Features []string  // the names of X's columns, or nil if the file has none
	Warnings []string
}

// Read reads the table, or stops with the context's error once that is done. Text or a gap in a
// column that is not dropped is an error with its line and column.
func (s TableSource) Read(ctx context.Context) (*Table, error) {
	if s.Reader != nil {
		s.Path = cmp.Or(s.Path, "the input")
	}
	set, warnings, err := readWhole(s.Path, s.Reader, func(text *bufio.Reader) (*samples.Set, []string, error) { return s.parse(ctx, text) })
	if err != nil {
		return nil, err
	}
	return &Table{(*sparse.CSR)(csr.Seal(set.X)), set.Y, set.Features, warnings}, nil
}

func (s TableSource) parse(ctx context.Context, text *bufio.Reader) (set *samples.Set, warnings []string, err error) {
	switch kind := samples.KindOf(s.Path); {
	case kind == samples.CSV || kind == samples.Unknown && !libsvm.Recognize(text):
		set, err = csvtable.Read(ctx, text, csvtable.Options{Target: s.Target, Drop: s.Drop, Separator: s.Separator, Decimal: s.Decimal, NoHeader: s.NoHeader})
	case len(s.Drop) > 0 || s.Separator != 0 || s.Decimal == ',':
		err = errors.New("a LIBSVM file has no columns to drop, and no separator or decimal mark to choose")
	default:
		if s.Target != "" {
			warnings = []string{"the target of a LIBSVM file is its labels, and needs no name"}
		}
		set, err = libsvm.Read(ctx, text)
	}
	if err != nil {
		return nil, nil, err
	}
	return set, append(warnings, set.Warnings...), nil
}

// Problem returns the least-squares fit of Y by X, without an intercept, and with the features as the
// names of its variables. Package model has other fits.
func (t *Table) Problem() *solve.Problem {
	return &solve.Problem{F: t.X, Y: t.Y, Names: solve.Names{Variables: t.Features}}
}
