package opt

import (
	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/memory"
)

// A section lists the rows of one matrix.
type section struct {
	blocks memory.List[block] // in the order of their rows
	rows   int
	inputs paramSet
	varies bool // a parameter multiplies a variable
}

// A block is a run of rows, one for each entry of an expression.
type block struct {
	label
	e      Expr
	shift  float64 // added to each entry
	limits *limits // in C
	weight *weight // in F, of the sum of the rows' squares
}

func (b *block) inputs() paramSet {
	set := b.e.node.inputs
	if b.limits != nil {
		set |= b.limits.lower.node.inputs | b.limits.upper.node.inputs
	}
	if b.weight != nil {
		set |= b.weight.inputs()
	}
	return set
}

// add appends a block to a section, and returns its first row.
func (m *Model) add(s *section, b block) int {
	if b.e.Len() > csr.MaxSize-s.rows {
		m.fail(b.family.String(), faultf("the model has more than %d rows", csr.MaxSize))
		return s.rows
	}
	first := s.rows
	s.blocks.Append(b)
	s.rows += b.e.Len()
	s.inputs |= b.inputs()
	s.varies = s.varies || b.e.node.varies || b.weight != nil && b.weight.params != nil
	return first
}

// newVector returns one with an entry for each row, or nil if there is none.
func (s *section) newVector() []float64 {
	if s.rows == 0 {
		return nil
	}
	return memory.Make[float64](s.rows)
}
