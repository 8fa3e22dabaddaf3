package mtx

import (
	"fmt"

	"github.com/blockqp/blockqp/internal/files/textio"
	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/internal/sys/plural"
)

// checkSize refuses a size that neither the entries support nor the caller knows to be real.
func (f *File) checkSize(known int) error {
	size := max(f.Rows, f.Cols)
	if size <= known || textio.Backed(size, f.Entries) {
		return nil
	}
	return f.sizeError("%d by %d is too large for %s: for rows and columns, %s", f.Rows, f.Cols, plural.Of(f.Entries, "entry"), textio.BackingRule)
}

func (f *File) sizeError(format string, args ...any) error {
	return &textio.LineError{Line: f.sizeLine, Err: fmt.Errorf(format, args...)}
}

// Matrix assembles the entries, in full if the file holds one triangle. If they came column by
// column, stored is the transpose. Sizes up to known are trusted.
func (f *File) Matrix(known int, pool *par.Pool) (stored *csr.Matrix, transposed bool, err error) {
	if err := f.checkSize(known); err != nil {
		return nil, false, err
	}
	parts := f.triplets()
	if f.Mirror != 0 {
		if err := f.checkOneTriangle(parts, pool); err != nil {
			return nil, false, err
		}
	} else if !csr.RowsInOrder(parts) {
		flipped := make([]csr.Triplets, len(parts))
		for p, part := range parts {
			flipped[p] = csr.Triplets{Row: part.Col, Col: part.Row, Val: part.Val}
		}
		if csr.RowsInOrder(flipped) {
			return csr.Assemble(f.Cols, f.Rows, flipped, 0, pool), true, nil
		}
	}
	return csr.Assemble(f.Rows, f.Cols, parts, f.Mirror, pool), false, nil
}

// triplets returns the entries with their indices. It leaves out the zeros of an array.
func (f *File) triplets() []csr.Triplets {
	if !f.Array {
		return f.parts
	}
	parts := make([]csr.Triplets, len(f.parts))
	i, j := f.firstRow(0), 0
	for p, part := range f.parts {
		for _, value := range part.Val {
			if value != 0 {
				parts[p].Add(i, j, value)
			}
			i++
			if i == f.Rows {
				j++
				i = f.firstRow(j)
			}
		}
	}
	return parts
}

// firstRow returns where an array starts column j.
func (h *Header) firstRow(j int) int {
	switch h.Mirror {
	case 1:
		return j
	case -1:
		return j + 1
	}
	return 0
}

// MirrorTriangle makes a square general file symmetric if its nonzeros lie in one triangle.
func (f *File) MirrorTriangle() error {
	if f.Mirror != 0 || f.Rows != f.Cols {
		return nil
	}
	if parts := f.triplets(); !inBothTriangles(parts) {
		f.parts, f.Array, f.Mirror = parts, false, 1
		if 2*float64(f.Entries) > csr.MaxSize {
			return f.sizeError("twice %d entries are more than the limit of %d", f.Entries, csr.MaxSize)
		}
	}
	return nil
}

func inBothTriangles(parts []csr.Triplets) bool {
	var lower, upper bool
	for _, part := range parts {
		for k, i := range part.Row {
			if part.Val[k] != 0 {
				lower, upper = lower || i > part.Col[k], upper || i < part.Col[k]
			}
		}
	}
	return lower && upper
}

// checkOneTriangle refuses a symmetric file that lists an entry together with its mirror image,
// which would silently double it.
func (f *File) checkOneTriangle(parts []csr.Triplets, pool *par.Pool) error {
	if !inBothTriangles(parts) {
		return nil
	}
	listed := csr.Assemble(f.Rows, f.Cols, parts, 0, pool)
	for i := range listed.Rows {
		cols, values := listed.Row(i)
		for k, j := range cols {
			if int(j) < i && values[k] != 0 && listed.At(int(j), i) != 0 {
				return fmt.Errorf("entries (%d, %d) and (%d, %d) are both listed, but the banner promises one triangle: if the file holds both, call it \"general\"",
					i+1, j+1, j+1, i+1)
			}
		}
	}
	return nil
}

// Vector returns the entries of a single row or column. Lengths up to known are trusted.
func (f *File) Vector(known int) ([]float64, error) {
	if f.Rows != 1 && f.Cols != 1 && f.Rows+f.Cols > 0 {
		return nil, f.sizeError("a vector has one row or one column, not %d by %d", f.Rows, f.Cols)
	}
	if err := f.checkSize(known); err != nil {
		return nil, err
	}
	vector := make([]float64, f.Rows*f.Cols)
	rest := vector
	for _, part := range f.parts {
		if f.Array {
			rest = rest[copy(rest, part.Val):]
		}
		for k, i := range part.Row {
			vector[i+part.Col[k]] += part.Val[k]
		}
	}
	return vector, nil
}
