package opt

// This file holds the graph behind expressions. An operation adds one node and copies no entries,
// so a sum that is built one term at a time costs time in proportion to its length.

import (
	"sync/atomic"

	"github.com/blockqp/blockqp/internal/linalg/csr"
)

type nodeKind uint8

const (
	constantNode nodeKind = iota
	paramNode
	variableNode
	chainNode
	errorNode
	plusNode    // a + b
	timesNode   // a times the data b, entry by entry
	sumNode     // the sum of a's entries
	productNode // a matrix times a
	concatNode
)

// A width bounds the number of variables in each entry.
type width uint8

const (
	noVariable width = iota
	oneVariable
	manyVariables
)

// A node is a vector. Only uses changes after it is made.
type node struct {
	kind     nodeKind
	width    width
	constant bool // it may differ from zero where all variables are zero
	varies   bool // a parameter multiplies a variable
	size     int32
	inputs   paramSet
	// uses counts the nodes that read this one. The rows of a node with several are worked out once,
	// since a recurrence would otherwise cost exponential time.
	uses atomic.Int32
	a, b Expr
	*operands
}

// operands holds what only some kinds of node have.
type operands struct {
	values   []float64
	param    *parameter // of a paramNode, or of a productNode without a matrix
	variable *variable
	model    *Model // of a chainNode
	matrix   *csr.Matrix
	err      error
	sequence // of a concatNode
}

// one stands behind every scalar constant, as the scale of an Expr.
var one = &node{constant: true, size: 1, operands: &operands{values: []float64{1}}}

func number(value float64) Expr { return Expr{one, 0, 1, value} }

func whole(n *node, size int) Expr {
	n.size = int32(size)
	return Expr{n, 0, n.size, 1}
}

func failed(err error) Expr { return whole(&node{kind: errorNode, operands: &operands{err: err}}, 1) }

func (n *node) isLeaf() bool { return n.kind <= errorNode }

// reads records that n reads e, each entry once or more often.
func (n *node) reads(e Expr, often bool) {
	n.constant, n.varies = n.constant || e.node.constant && e.scale != 0, n.varies || e.node.varies
	n.width, n.inputs = max(n.width, e.node.width), n.inputs|e.node.inputs
	switch {
	case e.node.isLeaf():
	case often:
		e.node.uses.Add(2)
	default:
		e.node.uses.Add(1)
	}
}

// mixes records that an entry of n may draw on several of its operand's.
func (n *node) mixes() {
	if n.width != noVariable {
		n.width = manyVariables
	}
}

// multipliesBy records that p is a factor in n.
func (n *node) multipliesBy(p *parameter) {
	n.inputs |= setOf(p.index)
	if n.width != noVariable {
		n.varies, p.multiplies = true, true
	}
}

// filled gives the zero Expr its node.
func (e Expr) filled() Expr {
	if e.node == nil {
		return number(0)
	}
	return e
}

func (e Expr) isZero() bool { return e.node == one && e.size == 1 && e.scale == 0 }

func (e Expr) fault() error {
	if e.node != nil && e.node.kind == errorNode {
		return e.node.err
	}
	return nil
}

// row returns the row of e's node that holds entry i, where a single entry is repeated.
func (e Expr) row(i int32) int32 {
	if e.size == 1 {
		return e.first
	}
	return e.first + i
}
