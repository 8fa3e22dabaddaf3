package partition

// This file checks a Coupling and brings its matrices into compressed rows.

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/problem/blocks"
	"github.com/blockqp/blockqp/internal/sys/plural"
	"github.com/blockqp/blockqp/sparse"
)

// A Coupling describes which variables interact. Its matrices have a column for each variable. Any
// may be nil, but not all.
type Coupling struct {
	// H couples the variables of each entry. It is symmetric, with both triangles.
	H mat.Matrix
	// Rows are matrices such as a problem's F, A and C, in which a row couples all its variables.
	Rows []mat.Matrix
	// Groups are never split between blocks. They may overlap.
	Groups []Group
}

// A Group is Size consecutive variables from Offset on, such as those of a group lasso term.
type Group struct{ Offset, Size int }

func (c Coupling) check(count int) (checked blocks.Coupling, err error) {
	if count < 1 {
		return checked, fmt.Errorf("partition: count is %d, but must be at least 1", count)
	}
	const unknown = -1
	checked.N = unknown
	for k, m := range append([]mat.Matrix{c.H}, c.Rows...) {
		if m == nil {
			continue
		}
		name := "H"
		if k > 0 {
			name = fmt.Sprintf("Rows[%d]", k-1)
		}
		stored, err := store(m)
		switch {
		case err != nil:
			return checked, fmt.Errorf("partition: %s: %w", name, err)
		case checked.N != unknown && stored.Cols != checked.N:
			return checked, fmt.Errorf("partition: %s has %s, but there %s", name, plural.Of(stored.Cols, "column"), plural.Are(checked.N, "variable"))
		case k == 0:
			checked.H = stored
		default:
			checked.Rows = append(checked.Rows, stored)
		}
		checked.N = stored.Cols
	}
	if checked.N == unknown {
		return checked, errors.New("partition: H and Rows hold no matrix, so the number of variables is unknown")
	}
	if err := checkSymmetric(checked.H); err != nil {
		return checked, err
	}
	checked.Groups, err = runs(c.Groups, checked.N)
	return checked, err
}

// store returns m's entries, which must be finite.
func store(m mat.Matrix) (*csr.Matrix, error) {
	compressed, err := sparse.ToCSR(m)
	if err != nil {
		return nil, err
	}
	stored := csr.Open((*csr.Sealed)(compressed))
	for i := range stored.Rows {
		columns, values := stored.Row(i)
		for k, value := range values {
			if math.IsNaN(value) || math.IsInf(value, 0) {
				return nil, fmt.Errorf("entry (%d, %d) is %v", i, columns[k], value)
			}
		}
	}
	return stored, nil
}

// checkSymmetric refuses an H that is not square, or that has an entry far from its mirror image.
func checkSymmetric(h *csr.Matrix) error {
	// Strengths are kept in single precision, so a smaller difference could change nothing.
	const tolerance = 1e-7
	if h == nil {
		return nil
	}
	if h.Rows != h.Cols {
		return fmt.Errorf("partition: H is %d×%d, but must be square", h.Rows, h.Cols)
	}
	largest := 0.0
	for _, value := range h.Val {
		largest = max(largest, math.Abs(value))
	}
	for i := range h.Rows {
		columns, values := h.Row(i)
		for k, j := range columns {
			if mirror := h.At(int(j), i); math.Abs(values[k]-mirror) > tolerance*largest {
				return fmt.Errorf("partition: H is not symmetric: entry (%d, %d) is %v, but (%d, %d) is %v",
					i, j, values[k], j, i, mirror)
			}
		}
	}
	return nil
}

func runs(groups []Group, n int) ([][2]int, error) {
	result := make([][2]int, len(groups))
	for k, g := range groups {
		if g.Offset < 0 || g.Size < 1 || g.Size > n-g.Offset {
			return nil, fmt.Errorf("partition: Groups[%d] has offset %d and size %d, but there %s",
				k, g.Offset, g.Size, plural.Are(n, "variable"))
		}
		result[k] = [2]int{g.Offset, g.Offset + g.Size}
	}
	return result, nil
}
