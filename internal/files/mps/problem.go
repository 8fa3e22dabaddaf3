package mps

import (
	"errors"
	"fmt"
	"math"

	"github.com/blockqp/blockqp/internal/files/textio"
	"github.com/blockqp/blockqp/internal/linalg/csr"
)

// A Problem is what a file states: minimize or maximize ½xᵀHx + Gᵀx + Constant, subject to
// Ax = B, L ≤ Cx ≤ U and LB ≤ x ≤ UB. An absent matrix is nil, and an absent vector is empty.
type Problem struct {
	H, A, C            *csr.Matrix
	G, B, L, U, LB, UB []float64
	Constant           float64
	Maximize           bool
	Names              Names
}

// Names are those of the variables, and of the rows of A and C.
type Names struct{ Variables, A, C []string }

// entries are those of a matrix, each with its line.
type entries struct {
	csr.Triplets
	lines []int
}

func (e *entries) add(i, j int, value float64, line int) {
	e.Add(i, j, value)
	e.lines = append(e.lines, line)
}

func (e *entries) fault(k int, err error) error { return &textio.LineError{Line: e.lines[k], Err: err} }

// assemble returns the matrix, or an error at the first entry that is repeated.
func (e *entries) assemble(rows, cols int, rowNames, columnNames *names) (*csr.Matrix, error) {
	if max(rows, 2*len(e.Val)) > csr.MaxSize {
		return nil, fmt.Errorf("there are more rows or entries than the limit of %d", csr.MaxSize/2)
	}
	m := csr.Assemble(rows, cols, []csr.Triplets{e.Triplets}, 0, nil)
	if len(m.Val) == len(e.Val) {
		return m, nil
	}
	firstLine := map[[2]int32]int{}
	for k := 0; ; k++ {
		place := [2]int32{e.Row[k], e.Col[k]}
		if line, repeated := firstLine[place]; repeated {
			return nil, e.fault(k, fmt.Errorf("the entry of %s and %s is given twice, first at line %d",
				columnNames.quote(int(place[1])), rowNames.quote(int(place[0])), line))
		}
		firstLine[place] = e.lines[k]
	}
}

// problem states the model in the solver's terms.
func (p *parser) problem(triangle bool) (*Problem, error) {
	if len(p.columns) == 0 {
		return nil, errors.New("there are no columns")
	}
	if p.objectiveName != "" && p.objective < 0 {
		return nil, fmt.Errorf("OBJNAME %s is not a row of type N", textio.Quote([]byte(p.objectiveName)))
	}
	all, err := p.linear.assemble(len(p.rows), len(p.columns), &p.rowNames, &p.columnNames)
	if err != nil {
		return nil, err
	}
	problem := &Problem{G: make([]float64, len(p.columns)), Maximize: p.maximize}
	problem.Names.Variables = p.columnNames.list
	problem.LB, problem.UB = p.bounds()
	if p.objective >= 0 {
		cols, costs := all.Row(p.objective)
		for k, j := range cols {
			problem.G[j] = costs[k]
		}
		rhs := p.rows[p.objective].rhs
		if math.IsInf(rhs.value, 0) {
			return nil, &textio.LineError{Line: rhs.line, Err: errors.New("the objective's constant is infinite")}
		}
		problem.Constant = 0 - rhs.value // never −0
	}
	p.splitRows(problem, all)
	if len(p.quadratic.Val) > 0 {
		h, err := p.hessian(triangle)
		if err != nil {
			return nil, err
		}
		problem.H = h
	}
	return problem, nil
}

// splitRows deals the rows out to A and C.
func (p *parser) splitRows(problem *Problem, all *csr.Matrix) {
	var equalities, ranged []int32
	for i, r := range p.rows {
		if r.kind == 'N' && r.width.line != 0 {
			p.warn("line %d: the range of %s is ignored, since that row has the type N", r.width.line, p.rowNames.quote(i))
		}
		switch lower, upper := r.sides(); {
		case i == p.objective:
		case r.isEquality():
			equalities, problem.B = append(equalities, int32(i)), append(problem.B, r.rhs.value)
			problem.Names.A = append(problem.Names.A, p.rowNames.list[i])
		default:
			ranged, problem.L, problem.U = append(ranged, int32(i)), append(problem.L, lower), append(problem.U, upper)
			problem.Names.C = append(problem.Names.C, p.rowNames.list[i])
		}
	}
	place := make([]int32, all.Cols)
	for j := range place {
		place[j] = int32(j)
	}
	if len(equalities) > 0 {
		problem.A = all.Select(equalities, place, all.Cols)
	}
	if len(ranged) > 0 {
		problem.C = all.Select(ranged, place, all.Cols)
	}
}
