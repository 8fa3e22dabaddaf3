package opt

// This file joins expressions end to end.

import (
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
)

// A sequence is some parts, with the first row of each.
type sequence struct {
	parts  []Expr
	starts []int32
	depth  int // of the concatenations among the parts, and among theirs
}

// shallow is the depth up to which a row is found by descending.
const shallow = 8

// Concat returns the entries of all the parts in turn.
func Concat(parts ...Expr) Expr {
	if len(parts) == 1 {
		return parts[0].filled()
	}
	n := &node{kind: concatNode, operands: &operands{sequence: sequence{parts: make([]Expr, len(parts)), starts: make([]int32, len(parts))}}}
	size := 0
	for k, part := range parts {
		if part.fault() != nil {
			return part
		}
		if part.Len() > csr.MaxSize-size {
			return failed(faultf("Concat has more than %d entries", csr.MaxSize))
		}
		n.parts[k], n.starts[k] = part.filled(), int32(size)
		n.reads(n.parts[k], false)
		if inner := n.parts[k].node; inner.kind == concatNode {
			n.depth = max(n.depth, inner.depth+1)
		}
		size += part.Len()
	}
	return whole(n, size)
}

// partOf returns the part of a concatNode that has a row, and the row's place in it.
func (v *evaluator) partOf(n *node, row int32) (Expr, int32) {
	s := &n.sequence
	if n.depth > shallow {
		if v.flattened == nil {
			v.flattened = make(map[*node]*sequence)
		}
		if v.flattened[n] == nil {
			v.flattened[n] = flatten(n)
		}
		s = v.flattened[n]
	}
	k := runOf(s.starts, row)
	return s.parts[k], row - s.starts[k]
}

// flatten puts the parts of nested concatenations in their place. In a vector that was built one part at
// a time, each row would otherwise be found through all the later ones.
func flatten(n *node) *sequence {
	var flat sequence
	size := int32(0)
	for stack := []Expr{{n, 0, n.size, 1}}; len(stack) > 0; {
		e := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		switch {
		case e.size == 0:
		case e.node.kind == concatNode && e.size == e.node.size && (e.node == n || e.node.uses.Load() == 1):
			for _, part := range slices.Backward(e.node.parts) {
				part.scale *= e.scale
				stack = append(stack, part)
			}
		default:
			flat.parts, flat.starts, size = append(flat.parts, e), append(flat.starts, size), size+e.size
		}
	}
	return &flat
}
