// Package csvtable reads tables of numbers as spreadsheets and data tools save them. It finds the
// separator, the header and the decimal mark, and where a file leaves one of them open it stops and
// says so. It makes one pass, after a look at the first rows.
package csvtable

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/blockqp/blockqp/internal/files/samples"
	"github.com/blockqp/blockqp/internal/files/textio"
)

// Options says what to read, and settles what a file may leave open. A column is given by its name,
// or else by its number from 1.
type Options struct {
	Target    string   // the column that becomes Y, if any
	Drop      []string // columns to leave out
	Separator rune     // zero to find it
	Decimal   rune     // '.' or ',', or zero to find it
	NoHeader  bool
}

type reader struct {
	rows    *rowReader
	columns []column
	numbers numberFormat
	data    samples.Builder
}

// Read reads a table. Every column that is not dropped must hold a finite number in every row.
func Read(ctx context.Context, text io.Reader, o Options) (*samples.Set, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	start, err := io.ReadAll(io.LimitReader(text, maxRow))
	if err != nil {
		return nil, err
	}
	l, err := findLayout(start, o)
	if err != nil {
		return nil, err
	}
	columns, warnings, err := l.columns(o)
	if err != nil {
		return nil, err
	}
	r := reader{columns: columns, numbers: numberFormat{given: byte(o.Decimal)},
		rows: newRowReader(ctx, io.MultiReader(bytes.NewReader(start[l.dataOffset:]), text), l.separator)}
	r.rows.linesBefore = bytes.Count(start[:l.dataOffset], []byte("\n"))
	if err := r.readRows(); err != nil {
		return nil, err
	}
	if err := r.numbers.checkSettled(l.separator); err != nil {
		return nil, err
	}
	return r.set(o, warnings)
}

func (o Options) check() error {
	switch {
	case o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',':
		return fmt.Errorf("the decimal mark is a point or a comma, not %q", o.Decimal)
	case o.Separator < 0 || o.Separator > '~' || strings.ContainsRune("\"\r\n.+-0123456789eE", o.Separator):
		return fmt.Errorf("%q cannot separate the cells", o.Separator)
	}
	return nil
}

func (r *reader) readRows() error {
	for {
		cells, err := r.rows.next()
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		if err := r.readRow(cells); err != nil {
			return err
		}
	}
}

func (r *reader) readRow(cells []string) error {
	if isTotal(cells, r.columns) {
		return r.errorAt(0, errors.New("this is a row of totals, and not a sample: remove it"))
	}
	for k := range max(len(cells), len(r.columns)) {
		c, cell := column{role: unnamed}, ""
		if k < len(r.columns) {
			c = r.columns[k]
		}
		if k < len(cells) {
			cell = cells[k]
		}
		if err := r.readCell(c, cell, k); err != nil {
			return r.errorAt(k, err)
		}
	}
	if err := r.data.EndRow(); err != nil {
		return &textio.LineError{Line: r.rows.line(0), Err: err}
	}
	return nil
}

// isTotal recognizes the sums that a spreadsheet's table ends in. Their label would otherwise pass
// unseen in a dropped column.
func isTotal(cells []string, columns []column) bool {
	return columns[0].role == dropped && slices.ContainsFunc([]string{"total", "totals", "grand total", "sum"},
		func(label string) bool { return strings.EqualFold(cells[0], label) })
}

func (r *reader) readCell(c column, cell string, k int) error {
	switch {
	case c.role == dropped || c.role == unnamed && cell == "":
		return nil
	case c.role == unnamed:
		return fmt.Errorf("%s is under no name of the header; if the separator is part of a cell, put that in quotes", quote(cell))
	case cell == "":
		return errors.New("the value is missing; fill it in, or remove the row")
	}
	value, err := r.numbers.parse(cell, r.rows.line(k))
	if err != nil {
		return err
	}
	if c.role == target {
		r.data.SetTarget(value)
	} else {
		r.data.Add(c.feature, value)
	}
	return nil
}

func (r *reader) errorAt(k int, err error) error {
	place := fmt.Sprint("column ", k+1)
	if k < len(r.columns) && r.columns[k].name != "" {
		place += " (" + quote(r.columns[k].name) + ")"
	}
	return &textio.LineError{Line: r.rows.line(k), Err: fmt.Errorf("%s: %w", place, err)}
}

func (r *reader) set(o Options, warnings []string) (*samples.Set, error) {
	if r.data.Rows() == 0 {
		return nil, errors.New("there is no row of data under the header")
	}
	var names []string
	for _, c := range r.columns {
		if c.role == feature {
			names = append(names, c.name)
		}
	}
	set := r.data.Set(0, len(names))
	set.Warnings = warnings
	if !o.NoHeader {
		set.Features = names
	}
	return set, nil
}

func quote(cell string) string { return textio.Quote([]byte(cell)) }

// isSyntaxError reports whether err is about the quotes of a row.
func isSyntaxError(err error) bool {
	return errors.Is(err, csv.ErrQuote) || errors.Is(err, csv.ErrBareQuote)
}
