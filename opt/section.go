package opt

import "github.com/blockqp/blockqp/internal/linalg/csr"

const blocksPerPage = 1 << 10

// A section lists the rows of one matrix.
type section struct {
	pages  [][]block // which grow without being copied
	rows   int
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

// add appends a block to a section, and returns its first row.
func (m *Model) add(s *section, b block) int {
	if b.e.Len() > csr.MaxSize-s.rows {
		m.fail(b.family.String(), faultf("the model has more than %d rows", csr.MaxSize))
		return s.rows
	}
	first := s.rows
	if len(s.pages) == 0 {
		s.pages = append(s.pages, nil)
	} else if len(s.pages[len(s.pages)-1]) == blocksPerPage {
		s.pages = append(s.pages, make([]block, 0, blocksPerPage))
	}
	last := &s.pages[len(s.pages)-1]
	*last, s.rows = append(*last, b), first+b.e.Len()
	s.varies = s.varies || b.e.node.varies || b.weight != nil && b.weight.params != nil
	return first
}

// blocks yields the blocks in the order of their rows.
func (s *section) blocks(yield func(*block) bool) {
	for _, page := range s.pages {
		for k := range page {
			if !yield(&page[k]) {
				return
			}
		}
	}
}
