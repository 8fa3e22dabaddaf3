package opt

// This file makes the commonest operation cheap: adding a multiple of one variable to a sum of such.
// That appends a link to the model's chains, which hold no pointers, in place of allocating a node.

import (
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/sys/memory"
)

// A link is a multiple of a variable, plus the sum that ends in an earlier link.
type link struct {
	previous, column int32
	factor           float64
}

const noLink = -1

// chains holds a model's links. Row k of its node is the sum that ends in link k.
type chains struct {
	links memory.List[link]
	node  *node
	// Links last as long as the model. So none is added after a solve, when a program may make
	// expressions without end to ask for their values.
	closed bool
}

func (c *chains) at(k int32) *link { return c.links.At(int(k)) }

// extend returns the sum of the link previous and the scalar term, a multiple of a variable.
func (c *chains) extend(previous int32, term Expr) Expr {
	x := term.node.variable
	if c.node == nil {
		c.node = &node{kind: chainNode, width: manyVariables, operands: &operands{model: x.model}}
	}
	c.links.Append(link{previous, int32(x.column) + term.first, term.scale})
	return Expr{c.node, int32(c.links.Len() - 1), 1, 1}
}

func (e Expr) isTerm() bool { return e.size == 1 && e.node.kind == variableNode }

// chain returns sum + term as a chain, if they can make one.
func chain(sum, term Expr) (_ Expr, ok bool) {
	if !term.isTerm() {
		return Expr{}, false
	}
	m := term.node.variable.model
	switch c := &m.chains; {
	case c.closed || c.links.Len() >= math.MaxInt32-1 || sum.size != 1:
	case sum.node == c.node && sum.scale == 1:
		return c.extend(sum.first, term), true
	case sum.isTerm() && sum.node.variable.model == m:
		return c.extend(c.extend(noLink, sum).first, term), true
	}
	return Expr{}, false
}

// putChain adds factor times the sum that ends in link k.
func (v *evaluator) putChain(out *rows, m *Model, k int32, factor float64) (offset float64) {
	start := len(out.idx)
	for k != noLink {
		l := m.chains.at(k)
		switch {
		case m != v.model || v.mode == asValue && int(l.column) >= len(v.x):
			v.refuse(m.columnName(int(l.column)))
			return 0
		case v.mode == asValue:
			offset += factor * l.factor * v.x[l.column]
		case v.mode == asEntries && l.factor != 0:
			out.put(l.column, factor*l.factor)
		}
		k = l.previous
	}
	// The user's order is often that of the columns, and then needs no sort.
	slices.Reverse(out.idx[start:])
	slices.Reverse(out.val[start:])
	return offset
}
