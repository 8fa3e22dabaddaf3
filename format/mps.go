package format

import (
	"context"
	"errors"
	"fmt"
	"io"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/files/mps"
	"github.com/blockqp/blockqp/internal/files/textio"
	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

func (s Source) readMPS(ctx context.Context) (*Input, error) {
	if len(s.Files) > 0 {
		return nil, fmt.Errorf("%s: an MPS file is a whole problem, and takes no more files: convert it to a folder first", s.Path)
	}
	return textio.ReadFile(s.Path, func(text io.Reader) (*Input, error) {
		problem, warnings, err := parseMPS(ctx, text, s.Triangle)
		if err != nil {
			return nil, err
		}
		for k, warning := range warnings {
			warnings[k] = s.Path + ": " + warning
		}
		return &Input{Problem: problem, Files: []File{{Path: s.Path}}, Warnings: warnings}, nil
	})
}

func parseMPS(ctx context.Context, text io.Reader, triangle bool) (*solve.Problem, []string, error) {
	p, warnings, err := mps.Read(ctx, text, triangle)
	if err != nil {
		return nil, nil, err
	}
	return &solve.Problem{
		H: sealRows(p.H), A: sealRows(p.A), C: sealRows(p.C),
		G: p.G, B: p.B, L: p.L, U: p.U, LB: p.LB, UB: p.UB, Constant: p.Constant, Maximize: p.Maximize,
		Names: solve.Names{Variables: p.Names.Variables, A: p.Names.A, C: p.Names.C},
	}, warnings, nil
}

func writeMPS(out io.Writer, p *solve.Problem) error {
	switch {
	case p.F != nil:
		return errors.New("MPS has no place for the least-squares matrix F")
	case len(p.Terms)+len(p.RowTerms) > 0:
		return errors.New("MPS has no place for terms")
	}
	var rows [3]*csr.Matrix
	for k, m := range []solve.Matrix{p.H, p.A, p.C} {
		var err error
		rows[k], err = openRows(m)
		if err != nil {
			return err
		}
	}
	return mps.Write(out, &mps.Problem{
		H: rows[0], A: rows[1], C: rows[2],
		G: p.G, B: p.B, L: p.L, U: p.U, LB: p.LB, UB: p.UB, Constant: p.Constant, Maximize: p.Maximize,
		Names: mps.Names{Variables: p.Names.Variables, A: p.Names.A, C: p.Names.C},
	})
}

// sealRows returns m as a public matrix, or nil if it is absent.
func sealRows(m *csr.Matrix) solve.Matrix {
	if m == nil {
		return nil
	}
	return (*sparse.CSR)(csr.Seal(m))
}

// openRows returns the entries of m, or nil if it is absent.
func openRows(m solve.Matrix) (*csr.Matrix, error) {
	if m == nil {
		return nil, nil
	}
	entries, ok := m.(mat.Matrix)
	if !ok {
		return nil, errors.New("an operator has no entries to write")
	}
	rows, err := sparse.ToCSR(entries)
	if err != nil {
		return nil, err
	}
	return csr.Open((*csr.Sealed)(rows)), nil
}
