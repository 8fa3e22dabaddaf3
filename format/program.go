package format

// Between a solve.Problem and the plain arrays of the formats that hold a problem in one file.

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/files/program"
	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

func fromProgram(p *program.Problem) *solve.Problem {
	problem := &solve.Problem{
		H: sealRows(p.H), A: sealRows(p.A), C: sealRows(p.C), K: sealRows(p.K),
		G: p.G, B: p.B, L: p.L, U: p.U, E: p.E, LB: p.LB, UB: p.UB,
		Constant: p.Constant, Maximize: p.Maximize, Names: solve.Names(p.Names),
	}
	offset := 0
	for _, run := range p.Cones {
		term := solve.Term{Func: termOf(run.Cone), Offset: offset, Size: run.Size}
		if run.Count > 1 {
			term.Count = run.Count
		}
		problem.RowTerms, offset = append(problem.RowTerms, term), offset+run.Size*run.Count
	}
	return problem
}

func termOf(c program.Cone) prox.Term {
	switch c.Kind {
	case program.Rotated:
		return prox.RotatedCone{}
	case program.Exponential:
		return prox.ExpCone{}
	case program.Power:
		return prox.PowerCone{Alpha: c.Alpha}
	case program.Semidefinite:
		return prox.PSDCone{}
	}
	return prox.Cone{}
}

// conesOf returns the cones of a term on some of so many variables or rows.
func conesOf(term solve.Term, all int) (program.Cones, error) {
	c := program.Cones{Cone: program.Cone{Size: cmp.Or(term.Size, all-term.Offset)}, Count: max(term.Count, 1)}
	switch f := term.Func.(type) {
	case prox.Cone:
		c.Kind = program.SecondOrder
	case prox.RotatedCone:
		c.Kind = program.Rotated
	case prox.ExpCone:
		c.Kind = program.Exponential
	case prox.PowerCone:
		c.Kind, c.Alpha = program.Power, f.Alpha
	case prox.PSDCone:
		c.Kind = program.Semidefinite
	default:
		return c, fmt.Errorf("only a problem folder has a place for terms other than cones, such as %T", f)
	}
	return c, nil
}

// toProgram returns a valid problem as plain arrays.
func toProgram(p *solve.Problem) (*program.Problem, error) {
	if p.F != nil {
		return nil, errors.New("only a problem folder has a place for the least-squares matrix F")
	}
	var rows [4]*csr.Matrix
	for k, m := range []solve.Matrix{p.H, p.A, p.C, p.K} {
		var err error
		rows[k], err = openRows(m)
		if err != nil {
			return nil, err
		}
	}
	plain := &program.Problem{
		H: rows[0], A: rows[1], C: rows[2], K: rows[3],
		G: p.G, B: p.B, L: p.L, U: p.U, E: p.E, LB: p.LB, UB: p.UB,
		Constant: p.Constant, Maximize: p.Maximize, Names: program.Names(p.Names),
	}
	for _, term := range slices.SortedFunc(slices.Values(p.RowTerms), func(a, b solve.Term) int { return a.Offset - b.Offset }) {
		cones, err := conesOf(term, plain.K.Rows)
		if err != nil {
			return nil, err
		}
		plain.Cones = append(plain.Cones, cones)
	}
	return plain, addVariableCones(plain, p.Terms)
}

// addVariableCones gives K a row for each variable in a cone.
func addVariableCones(p *program.Problem, terms []solve.Term) error {
	if len(terms) == 0 {
		return nil
	}
	n := p.Variables()
	var copies csr.Triplets
	for _, term := range terms {
		cones, err := conesOf(term, n)
		if err != nil {
			return err
		}
		p.Cones = append(p.Cones, cones)
		for k := range cones.Size * cones.Count {
			copies.Add(len(copies.Val), term.Offset+k, 1)
		}
	}
	added := len(copies.Val)
	p.K = csr.Stack(cmp.Or(p.K, csr.Zero(0, n)), csr.Assemble(added, n, []csr.Triplets{copies}, 0, nil))
	if len(p.E) > 0 {
		p.E = slices.Concat(p.E, make([]float64, added))
	}
	if len(p.Names.K) > 0 {
		p.Names.K = slices.Concat(p.Names.K, make([]string, added))
	}
	return nil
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
