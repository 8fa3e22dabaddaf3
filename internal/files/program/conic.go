package program

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/blockqp/blockqp/internal/files/textio"
	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/dense"
	"github.com/blockqp/blockqp/internal/sys/memory"
	"github.com/blockqp/blockqp/internal/sys/plural"
)

const (
	// Objective is the row of a Conic that holds the objective.
	Objective = 0
	// Constant stands in a Conic for the variable of a row's constant.
	Constant = -1
	// bytesPerIndex is the least that a solve needs for each variable or row: a dozen vectors.
	bytesPerIndex = 12 * 8
)

// A Set is a cone, or its image under a map that reorders and scales three entries.
type Set struct {
	Cone
	// Entry k of the cone's vector is Scale[k] times entry From[k] of the set's, unless Scale is zero.
	From  [3]uint8
	Scale [3]float64
}

// Matrices returns the set of the semidefinite matrices of an order.
func Matrices(order int) Set {
	return Set{Cone: Cone{Kind: Semidefinite, Size: dense.PackedSize(order)}}
}

// A Conic is a problem whose variables and affine rows lie in sets, as CBF and SDPA files state it.
// What a header declares takes no memory by its size until the entries have been read.
type Conic struct {
	Maximize bool

	variables, rows int // the objective is not counted
	variableSets    memory.List[run]
	rowSets         memory.List[run]
	entries         Entries // column 0 has the constants
}

// A run is one set on count consecutive stretches.
type run struct {
	Set
	count int
}

// AddVariables declares the next variables, and returns the first.
func (c *Conic) AddVariables(s Set) (first int, err error) {
	first = c.variables
	c.variables += s.Size
	extend(&c.variableSets, s)
	return first, c.checkSize()
}

// AddRows declares the next rows, and returns the first.
func (c *Conic) AddRows(s Set) (first int, err error) {
	first = c.rows + 1
	c.rows += s.Size
	extend(&c.rowSets, s)
	return first, c.checkSize()
}

func extend(runs *memory.List[run], s Set) {
	if last := runs.Len() - 1; last >= 0 && runs.At(last).Set == s {
		runs.At(last).count++
	} else {
		runs.Append(run{s, 1})
	}
}

func (c *Conic) checkSize() error {
	size := c.variables + c.rows
	if size >= csr.MaxSize {
		return fmt.Errorf("%d variables and rows are more than the limit of %d", size, csr.MaxSize-1)
	}
	if err := memory.Check(bytesPerIndex * float64(size)); err != nil {
		return fmt.Errorf("a problem of %d variables and rows is too large: it %w", size, err)
	}
	return nil
}

// Add gives a row its coefficient of a variable, or its Constant.
func (c *Conic) Add(row, variable int, value float64, line int) error {
	if math.IsInf(value, 0) || math.IsNaN(value) {
		return errors.New("a coefficient is not finite")
	}
	return c.entries.Add(row, variable+1, value, line)
}

// Problem states the problem in the solver's terms. Linear sets become bounds on variables, and A
// and C on rows. K has the other sets of the rows, and then those of the variables.
func (c *Conic) Problem() (*Problem, error) {
	if c.variables == 0 {
		return nil, errors.New("there are no variables")
	}
	if size := c.variables + c.rows; !textio.Backed(size, c.entries.Len()) {
		return nil, fmt.Errorf("%d variables and rows are too many for %s: %s", size, plural.Of(c.entries.Len(), "entry"), textio.BackingRule)
	}
	p := &Problem{G: memory.Make[float64](c.variables), Maximize: c.Maximize}
	if err := c.constrainVariables(p); err != nil {
		return nil, err
	}
	all := c.entries.Sum(c.rows+1, c.variables+1)
	if repeat, first, found := c.entries.Repeat(all); found {
		return nil, &textio.LineError{Line: repeat.Line, Err: fmt.Errorf("this entry is given twice, first at line %d", first)}
	}
	cols, costs := all.Row(Objective)
	for k, j := range cols {
		if j == 0 {
			p.Constant = costs[k]
		} else {
			p.G[j-1] = costs[k]
		}
	}
	c.dealRows(p, all)
	return p, nil
}

// constrainVariables turns the variables' sets into bounds, or into rows that copy the variables.
func (c *Conic) constrainVariables(p *Problem) error {
	p.LB, p.UB = memory.Make[float64](c.variables), memory.Make[float64](c.variables)
	j := 0
	for _, r := range c.variableSets.All {
		lower, upper := r.Kind.sides(0)
		for range r.Size * r.count {
			p.LB[j], p.UB[j] = lower, upper
			if !r.Kind.IsLinear() {
				c.rows++
				if err := c.Add(c.rows, j, 1, 1); err != nil {
					return err
				}
			}
			j++
		}
		if !r.Kind.IsLinear() {
			c.rowSets.Append(*r)
		}
	}
	return nil
}

// sides returns the bounds that the kind of set puts on a value v for v + constant to be in it.
func (k Kind) sides(constant float64) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if k == Zero || k == Nonnegative {
		lower = 0 - constant // never −0
	}
	if k == Zero || k == Nonpositive {
		upper = 0 - constant
	}
	return lower, upper
}

// dealRows gives each row to A, C or K. It uses all up.
func (c *Conic) dealRows(p *Problem, all *csr.Matrix) {
	var equalities, ranged, conic []int32
	first := 1
	for _, r := range c.rowSets.All {
		for range r.count {
			switch {
			case r.Kind == Zero:
				equalities = appendRows(equalities, first, r.Size)
			case r.Kind.IsLinear():
				ranged = appendRows(ranged, first, r.Size)
				p.L, p.U = memory.Grow(p.L, r.Size), memory.Grow(p.U, r.Size)
				for i := first; i < first+r.Size; i++ {
					lower, upper := r.Kind.sides(all.At(i, 0))
					p.L, p.U = append(p.L, lower), append(p.U, upper)
				}
			default:
				conic = r.appendMapped(conic, first, all)
				p.addCone(r.Cone)
			}
			first += r.Size
		}
	}
	p.B, p.E = constants(all, equalities, -1), constants(all, conic, 1)
	parts := splitRows(all, counting(-1, c.variables+1), c.variables, equalities, ranged, conic)
	p.A, p.C, p.K = parts[0], parts[1], parts[2]
}

func appendRows(list []int32, first, count int) []int32 {
	list = memory.Grow(list, count)
	for i := range count {
		list = append(list, int32(first+i))
	}
	return list
}

// appendMapped lists the rows of a set in the order of its cone, and scales them in all.
func (s Set) appendMapped(list []int32, first int, all *csr.Matrix) []int32 {
	if s.Scale[0] == 0 {
		return appendRows(list, first, s.Size)
	}
	for k, from := range s.From {
		_, values := all.Row(first + int(from))
		floats.Scale(s.Scale[k], values)
		list = append(list, int32(first+int(from)))
	}
	return list
}

func constants(all *csr.Matrix, rows []int32, sign float64) []float64 {
	if len(rows) == 0 {
		return nil
	}
	values := make([]float64, len(rows))
	for k, i := range rows {
		if value := all.At(int(i), 0); value != 0 {
			values[k] = sign * value
		}
	}
	return values
}
