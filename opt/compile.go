package opt

// This file turns a model and the values of its parameters into a solve.Problem. After a change of
// parameters it works out again only the parts that depend on them.

import (
	"fmt"
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/memory"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

// Problem returns the model as matrices, with its names and the present values of its parameters.
// format.WriteProblem writes it to a file. Variables and rows come in the order of their making,
// with those that a convex function needs among them.
func (m *Model) Problem() (*solve.Problem, error) {
	c := compiler{Model: m}
	p := &solve.Problem{Maximize: m.maximize, G: memory.Make[float64](m.size), LB: memory.Make[float64](m.size), UB: memory.Make[float64](m.size),
		B: m.a.newVector(), Y: m.f.newVector(), E: m.k.newVector(), L: m.c.newVector(), U: m.c.newVector()}
	if err := c.refresh(p, allMatrices, 0); err != nil {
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
	changed          paramSet
	entries, offsets evaluator
	scratch          *rows
	fault            error
}

// refresh brings p's vectors up to date in place, and gives it the matrices that have changed.
func (c *compiler) refresh(p *solve.Problem, e extent, changed paramSet) error {
	if err := c.Err(); err != nil {
		return err
	}
	c.extent, c.changed, c.fault = e, changed, nil
	c.entries.restart(c.Model, asEntries)
	c.offsets.restart(c.Model, asZero)
	c.checkWeights()
	if c.isStale(c.boundInputs) {
		c.setBounds(p)
	}
	c.setRows(p)
	p.H = nil
	if c.isStale(c.objective.inputs()) {
		c.setObjective(p)
	}
	if e != noMatrices {
		p.Terms, p.RowTerms = c.weighTerms(c.terms), c.weighTerms(c.rowTerms)
	}
	return c.fault
}

func (c *compiler) isStale(inputs paramSet) bool {
	return c.extent == allMatrices || inputs&c.changed != 0
}

// emptyRows returns rows that are valid until the next call.
func (c *compiler) emptyRows() *rows {
	if c.scratch == nil {
		c.scratch = newRows(0)
	}
	c.scratch.reset()
	return c.scratch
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
	p.A = c.rowsOf(&c.a, func(_ *block, _, row int, offset float64) { p.B[row] = 0 - offset })
	p.F = c.rowsOf(&c.f, func(_ *block, _, row int, offset float64) { p.Y[row] = 0 - offset })
	p.K = c.rowsOf(&c.k, func(_ *block, _, row int, offset float64) { p.E[row] = offset })
	p.C = c.rowsOf(&c.c, func(b *block, i, row int, offset float64) {
		p.L[row], p.U[row] = shift(c.side(b.limits.lower, i), offset), shift(c.side(b.limits.upper, i), offset)
		c.checkSides(b.label, i, p.L[row], p.U[row])
	})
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

// rowsOf returns a section's matrix, if that may have changed. It hands over each offset that may have,
// with its place in the block and in the section.
func (c *compiler) rowsOf(s *section, store func(b *block, i, row int, offset float64)) solve.Matrix {
	if s.rows == 0 || !c.isStale(s.inputs) {
		return nil
	}
	var out *rows
	if c.extent.covers(s.varies) {
		out = newRows(s.rows)
	}
	row := 0
	for _, b := range s.blocks.All {
		var offsets []float64
		if out != nil {
			offsets = c.appendBlock(&c.entries, out, b)
		} else if c.isStale(b.inputs()) {
			offsets = c.appendBlock(&c.offsets, c.emptyRows(), b)
		}
		for i, offset := range offsets {
			if s != &c.c && !finite(offset) {
				c.refuse(b.entry(i), "%v has the constant %g", b.e, offset)
			}
			store(b, i, row+i, offset)
		}
		c.blame(b.family.name)
		row += b.e.Len()
	}
	if out == nil {
		return nil
	}
	return public(csr.New(s.rows, c.size, out.ptr, out.idx, out.val))
}

// appendBlock returns the offsets of the rows that it appends.
func (c *compiler) appendBlock(v *evaluator, out *rows, b *block) []float64 {
	factor, first := 1.0, len(out.offset)
	if b.weight != nil {
		factor = math.Sqrt(2 * v.weigh(*b.weight))
	}
	v.appendRows(out, b.e, factor, b.shift)
	c.blame(b.family.name)
	if k := slices.IndexFunc(out.val[out.ptr[first]:], notFinite); k >= 0 {
		c.refuse(b.entry(runOf(out.ptr[first:], out.ptr[first]+int32(k))), "%v has a coefficient that is not finite", b.e)
	}
	return out.offset[first:]
}

func public(m *csr.Matrix) *sparse.CSR { return (*sparse.CSR)(csr.Seal(m)) }

func (c *compiler) setObjective(p *solve.Problem) {
	clear(p.G)
	p.Constant = 0
	for _, e := range c.linear {
		row := c.emptyRows()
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
	for _, s := range c.quadratics {
		if h == nil && !s.e.node.constant {
			continue
		}
		r := c.emptyRows()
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
