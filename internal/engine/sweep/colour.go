package sweep

// This file finds blocks that are parallel inside. The variables of a colour class share no entry
// of H and no row, so that its Sᵢᵢ is diagonal. Only a row of M that is too long to colour is
// shared, and then linearized. The colouring is first-fit, in one pass over the entries.

import (
	"math/bits"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/problem/form"
)

const (
	// colours is the number of bits in the mask of a row's colours.
	colours = 64
	// longestColoured is the longest row whose variables get distinct colours. It leaves first-fit
	// some to spare.
	longestColoured = 48
	// colouredEntries is the size from which a problem is coloured. A smaller one stays in a core's
	// cache, and is swept before another core could help.
	colouredEntries = 1 << 15
	// mostSharedRows is how many long rows of M a coloured variable may be in. Each shortens its step.
	mostSharedRows = 2
	// leastSharers is the number of classes among which long rows are divided. A class then adds
	// about its own curvature again by linearizing one, at the first penalties.
	leastSharers = 8
)

// A colouring gives each variable a class, or none.
type colouring struct {
	class  []uint8
	count  int  // of the classes, none of which is empty
	shared bool // the variables of a class share long rows
}

// The variables without a class.
const (
	uncoloured = colours + iota // a block of its own
	gathered                    // in the block of the free variables
)

// colourable reports whether p is of a size and kind to be coloured. A group would have to stay in one piece.
func colourable(p *form.Problem) bool {
	return p.Matrices().HasEntries() && p.Matrices().Entries()+p.N >= colouredEntries && len(p.Theta.Groups) == 0
}

// colourVariables colours the variables, or with gatherFree those that are not free. It returns nil
// if most of their entries would be left without a colour.
func colourVariables(p *form.Problem, gatherFree bool) *colouring {
	fitRows := p.F.ByRows()
	if 2*entriesOfLongRows(fitRows) > p.Matrices().Entries() {
		return nil
	}
	h, f, m, rows := p.H.ByRows(), p.F.ByColumns(), p.M.ByColumns(), p.M.ByRows()
	fitColours, rowColours := make([]uint64, p.F.Rows), make([]uint64, p.M.Rows)
	for i := range fitColours {
		if fitRows.Len(i) > longestColoured {
			fitColours[i] = 1<<colours - 1
		}
	}
	anyLong := entriesOfLongRows(rows) > 0
	long := func(i int32) bool { return anyLong && rows.Len(int(i)) > longestColoured }

	c, balance := &colouring{class: slices.Repeat([]uint8{gathered}, p.N)}, 0
	for j := range p.N {
		if gatherFree && p.Theta.Free(j) {
			continue
		}
		neighbours, inFit, inRows := placesIn(h, j), placesIn(f, j), placesIn(m, j)
		taken, longRows := uint64(0), 0
		for _, i := range neighbours {
			taken |= 1 << c.class[i] // nothing, for a variable without a class
		}
		for _, i := range inFit {
			taken |= fitColours[i]
		}
		for _, i := range inRows {
			if long(i) {
				longRows++
			} else {
				taken |= rowColours[i]
			}
		}
		class, work := bits.TrailingZeros64(^taken), 1+len(neighbours)+len(inFit)+len(inRows)
		if class == colours || longRows > mostSharedRows {
			c.class[j], balance = uncoloured, balance-work
			continue
		}
		c.class[j], c.count, c.shared, balance = uint8(class), max(c.count, class+1), c.shared || longRows > 0, balance+work
		for _, i := range inFit {
			fitColours[i] |= 1 << class
		}
		for _, i := range inRows {
			rowColours[i] |= 1 << class
		}
	}
	if balance <= 0 {
		return nil
	}
	if c.shared {
		c.divideClasses()
	}
	return c
}

// placesIn returns the columns of row j. It reads nothing of a matrix without entries.
func placesIn(m *csr.Matrix, j int) []int32 {
	if len(m.Idx) == 0 {
		return nil
	}
	return m.Idx[m.Ptr[j]:m.Ptr[j+1]]
}

func entriesOfLongRows(m *csr.Matrix) (entries int) {
	for i := range m.Rows {
		if length := m.Len(i); length > longestColoured {
			entries += length
		}
	}
	return entries
}

// divideClasses deals the variables of each class at random among enough parts to make leastSharers
// classes in all (Richtárik and Takáč, Math. Program. 156, 2016).
func (c *colouring) divideClasses() {
	parts := (leastSharers + c.count - 1) / c.count
	var number [colours]uint8 // of each part, counted from 1
	c.count = 0
	for j, class := range c.class {
		if class < colours {
			part := int(class)*parts + int(scramble(uint64(j))%uint64(parts))
			if number[part] == 0 {
				c.count++
				number[part] = uint8(c.count)
			}
			c.class[j] = number[part] - 1
		}
	}
}
