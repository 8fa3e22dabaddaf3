package opt

// This file turns a model and the values of its parameters into a solve.Problem.

import (
	"fmt"
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

// Problem returns the model as matrices, with its names and the present values of its parameters.
// format.WriteProblem writes it to a file. Variables and rows come in the order of their making,
// with those that a convex function needs among them.
func (m *Model) Problem() (*solve.Problem, error) {
	p, err := m.compile(allMatrices)
	if err != nil {
		return nil, err
	}
	p.Names = solve.Names{Variables: m.columnNames(), A: m.a.names(), C: m.c.names(), K: m.k.names()}
	return p, nil
}

// An extent says which matrices to work out. The others are left nil.
type extent int

const (
	noMatrices extent = iota
	varyingMatrices
	allMatrices
)

func (e extent) covers(varies bool) bool { return e == allMatrices || e == varyingMatrices && varies }

// A compiler keeps the first fault that it finds.
type compiler struct {
	*Model
	extent           extent
	entries, offsets evaluator
	fault            error
}

func (m *Model) compile(e extent) (*solve.Problem, error) {
	if err := m.Err(); err != nil {
		return nil, err
	}
	c := compiler{Model: m, extent: e,
		entries: evaluator{model: m, params: m.params}, offsets: evaluator{model: m, params: m.params, mode: asZero}}
	p := &solve.Problem{Maximize: m.maximize}
	c.checkWeights()
	c.setBounds(p)
	c.setRows(p)
	c.setObjective(p)
	p.Terms, p.RowTerms = c.weighTerms(m.terms), c.weighTerms(m.rowTerms)
	return p, c.fault
}

func (c *compiler) refuse(name, format string, args ...any) {
	if c.fault == nil {
		c.fault = &solve.InputError{Field: name, Reason: fmt.Sprintf(format, args...)}
	}
}

// blame names the part of the model that was being worked out, if that has failed.
func (c *compiler) blame(name string) {
	if c.entries.err != nil {
		c.refuse(name, "%v", c.entries.err)
	} else if c.offsets.err != nil {
		c.refuse(name, "%v", c.offsets.err)
	}
}

func (c *compiler) checkWeights() {
	for _, p := range c.weights {
		if w := c.offsets.datum(p.expr.node, 0); w < 0 || !finite(w) {
			c.refuse(p.name, "is %g, but scales a convex function and so must be finite and not negative", w)
		}
		c.blame(p.name)
	}
}

// side returns entry i of data.
func (c *compiler) side(e Expr, i int) float64 {
	return e.scale * c.offsets.datum(e.node, e.row(int32(i)))
}

// checkSides refuses sides that are NaN, or infinite in the wrong direction.
func (c *compiler) checkSides(l label, i int, lower, upper float64) {
	if !(lower < math.Inf(1) && upper > math.Inf(-1)) {
		c.refuse(l.entry(i), "must lie between %g and %g", lower, upper)
	}
}

func (c *compiler) setBounds(p *solve.Problem) {
	p.LB, p.UB = make([]float64, c.size), make([]float64, c.size)
	for _, v := range c.variables {
		for i := range v.size {
			j := v.column + i
			p.LB[j], p.UB[j] = c.side(v.lower, i), c.side(v.upper, i)
			c.checkSides(v.label, i, p.LB[j], p.UB[j])
		}
		c.blame(v.family.name)
	}
}

func (c *compiler) setRows(p *solve.Problem) {
	p.A, p.B = c.rowsOf(&c.a)
	p.F, p.Y = c.rowsOf(&c.f)
	p.K, p.E = c.rowsOf(&c.k)
	p.C, p.U = c.rowsOf(&c.c)
	negate(p.B)
	negate(p.Y)
	p.L = slices.Clone(p.U)
	row := 0
	for b := range c.c.blocks {
		for i := range b.e.Len() {
			offset := p.U[row]
			p.L[row], p.U[row] = shift(c.side(b.limits.lower, i), offset), shift(c.side(b.limits.upper, i), offset)
			c.checkSides(b.label, i, p.L[row], p.U[row])
			row++
		}
		c.blame(b.family.name)
	}
}

// shift moves a row's offset to its side. An absent side stays absent.
func shift(side, offset float64) float64 {
	if math.IsInf(side, 0) {
		return side
	}
	return side - offset
}

// negate makes no negative zeros, which files and messages would show.
func negate(values []float64) {
	for i, v := range values {
		values[i] = 0 - v
	}
}

// rowsOf returns a section's matrix, if the extent covers it, and its offsets.
func (c *compiler) rowsOf(s *section) (solve.Matrix, []float64) {
	if s.rows == 0 {
		return nil, nil
	}
	v, out := &c.offsets, newRows(s.rows)
	if c.extent.covers(s.varies) {
		v = &c.entries
	}
	for b := range s.blocks {
		factor, first := 1.0, len(out.offset)
		if b.weight != nil {
			factor = math.Sqrt(2 * v.weigh(*b.weight))
		}
		v.appendRows(out, b.e, factor, b.shift)
		c.blame(b.family.name)
		if k := slices.IndexFunc(out.val[out.ptr[first]:], notFinite); k >= 0 {
			c.refuse(b.entry(runOf(out.ptr[first:], out.ptr[first]+int32(k))), "%v has a coefficient that is not finite", b.e)
		}
		if i := slices.IndexFunc(out.offset[first:], notFinite); i >= 0 && s != &c.c {
			c.refuse(b.entry(i), "%v has the constant %g", b.e, out.offset[first+i])
		}
	}
	if v.mode == asZero {
		return nil, out.offset
	}
	return public(csr.New(s.rows, c.size, out.ptr, out.idx, out.val)), out.offset
}

func public(m *csr.Matrix) *sparse.CSR { return (*sparse.CSR)(csr.Seal(m)) }

func (c *compiler) setObjective(p *solve.Problem) {
	p.G = make([]float64, c.size)
	row := newRows(0)
	for _, e := range c.linear {
		row.reset()
		p.Constant += c.entries.walk(row, e, 0, 1)
		for k, j := range row.idx {
			p.G[j] += row.val[k]
		}
	}
	h := c.addQuadratics(p)
	c.blame(objectiveName)
	if j := slices.IndexFunc(p.G, notFinite); j >= 0 {
		c.refuse(objectiveName, "%s has the coefficient %g", c.columnName(j), p.G[j])
	} else if !finite(p.Constant) {
		c.refuse(objectiveName, "has the constant %g", p.Constant)
	}
	if c.maximize {
		negate(p.G)
		p.Constant = 0 - p.Constant
	}
	if h != nil {
		if c.maximize {
			negate(h.Val)
		}
		p.H = public(csr.Assemble(c.size, c.size, []csr.Triplets{*h}, 0, nil))
	}
}

// addQuadratics multiplies out each w·(Mx + o)ᵀQ(Mx + o). It returns the entries of H, if the extent
// covers it, and adds the rest to p.
func (c *compiler) addQuadratics(p *solve.Problem) (h *csr.Triplets) {
	varies := slices.ContainsFunc(c.quadratics, func(s summand) bool { return s.e.node.varies || s.by.params != nil })
	if len(c.quadratics) > 0 && c.extent.covers(varies) {
		h = new(csr.Triplets)
	}
	r := newRows(0)
	for _, s := range c.quadratics {
		if h == nil && !s.e.node.constant {
			continue
		}
		r.reset()
		c.entries.appendRows(r, s.e, 1, 0)
		w := c.entries.weigh(s.by)
		for i := range s.e.size {
			cols, values := []int32{i}, []float64{1}
			if s.matrix != nil {
				cols, values = s.matrix.Row(int(i))
			}
			slope := 0.0 // entry i of w·Qo
			for k, j := range cols {
				slope += w * values[k] * r.offset[j]
				if a, b := r.ptr[i], r.ptr[j]; h != nil && a < r.ptr[i+1] && b < r.ptr[j+1] {
					h.Add(int(r.idx[a]), int(r.idx[b]), 2*w*values[k]*(r.val[a]*r.val[b]))
				}
			}
			p.Constant += slope * r.offset[i]
			if a := r.ptr[i]; a < r.ptr[i+1] {
				p.G[r.idx[a]] += 2 * slope * r.val[a]
			}
		}
	}
	return h
}

// weighTerms returns the terms with their weights.
func (c *compiler) weighTerms(placed []placedTerm) (terms []solve.Term) {
	for _, t := range placed {
		terms = append(terms, solve.Term{Func: weighted(t.term, c.offsets.weigh(t.by)), Offset: t.first, Size: t.size})
	}
	return terms
}
