// Package session does the work of the C library on Go values. It keeps no part of its arguments,
// which may be the caller's own memory.
package session

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/memory"
	"github.com/blockqp/blockqp/sparse"
)

// bytesPerIndex is the least that a solve needs for each variable or row: a dozen vectors. Go cannot
// recover from a lack of memory, so a matrix with absurd sizes is refused.
const bytesPerIndex = 12 * 8

// Data is a blockqp_data.
type Data struct {
	JSON   []byte
	Arrays []Array
}

// An Array is a blockqp_array.
type Array struct {
	Name         string
	Values       []float64
	Rows, Cols   int
	ByColumns    bool
	Ptr, Indices []int32
}

// members returns the values of the JSON object by key.
func (d Data) members() (members map[string]json.RawMessage, err error) {
	if len(d.JSON) > 0 && json.Unmarshal(d.JSON, &members) != nil {
		return nil, errors.New("json: is not a valid JSON object")
	}
	return members, nil
}

// each calls take with every array, and puts the array's name on its error.
func (d Data) each(take func(Array) error) error {
	for k, a := range d.Arrays {
		if slices.ContainsFunc(d.Arrays[:k], func(earlier Array) bool { return earlier.Name == a.Name }) {
			return fmt.Errorf("%s: is given twice", a.Name)
		}
		if err := take(a); err != nil {
			return fmt.Errorf("%s: %w", a.Name, err)
		}
	}
	return nil
}

// addVector adds a vector unless it is empty.
func (d *Data) addVector(name string, values []float64) {
	if len(values) > 0 {
		d.Arrays = append(d.Arrays, Array{Name: name, Values: values})
	}
}

// Shape returns the number of rows and their length, or those of the columns if it is stored by them.
func (a Array) Shape() (runs, span int) {
	if a.ByColumns {
		return a.Cols, a.Rows
	}
	return a.Rows, a.Cols
}

// vector returns the values themselves, and never nil, which would mean an absent vector.
func (a Array) vector() ([]float64, error) {
	switch {
	case a.Ptr != nil || min(a.Rows, a.Cols) > 1:
		return nil, errors.New("must be a dense vector, not a matrix")
	case a.Values == nil:
		return []float64{}, nil
	}
	return a.Values, nil
}

// matrix returns a checked copy.
func (a Array) matrix() (sparse.Matrix, error) {
	if min(a.Rows, a.Cols) < 0 || max(a.Rows, a.Cols, len(a.Values)) > csr.MaxSize {
		return nil, fmt.Errorf("its %d rows, %d columns and %d values must each be from 0 to %d", a.Rows, a.Cols, len(a.Values), csr.MaxSize)
	}
	if err := memory.Check(bytesPerIndex * float64(a.Rows+a.Cols)); err != nil {
		return nil, fmt.Errorf("a problem with a %d×%d matrix %w", a.Rows, a.Cols, err)
	}
	stored, err := a.storage()
	if a.ByColumns {
		return (*sparse.CSC)(stored), err
	}
	return stored, err
}

func (a Array) storage() (*sparse.CSR, error) {
	runs, span := a.Shape()
	switch {
	case a.Ptr != nil:
		m, err := csr.FromArrays(runs, span, a.Ptr, a.Indices, a.Values)
		if err != nil {
			return nil, err
		}
		return (*sparse.CSR)(csr.Seal(m)), nil
	case len(a.Values) != runs*span:
		return nil, fmt.Errorf("a dense %d×%d matrix cannot have %d values", a.Rows, a.Cols, len(a.Values))
	case len(a.Values) == 0:
		return (*sparse.CSR)(csr.Seal(csr.Zero(runs, span))), nil
	}
	return sparse.ToCSR(mat.NewDense(runs, span, a.Values))
}

// storageOf returns the compressed rows of m, or its compressed columns if that is how it is stored.
func storageOf(m mat.Matrix) (stored *csr.Matrix, byColumns bool, err error) {
	if columns, ok := m.(*sparse.CSC); ok {
		return csr.Open((*csr.Sealed)(columns)), true, nil
	}
	rows, err := sparse.ToCSR(m)
	if err != nil {
		return nil, false, err
	}
	return csr.Open((*csr.Sealed)(rows)), false, nil
}

func arrayOf(name string, m mat.Matrix) (Array, error) {
	stored, byColumns, err := storageOf(m)
	if err != nil {
		return Array{}, err
	}
	rows, cols := m.Dims()
	return Array{Name: name, Values: stored.Val, Rows: rows, Cols: cols, ByColumns: byColumns, Ptr: stored.Ptr, Indices: stored.Idx}, nil
}

// mirrorTriangle returns the symmetric matrix of which m is one triangle, or else m itself.
func mirrorTriangle(m sparse.Matrix) sparse.Matrix {
	var above, below bool
	m.DoNonZero(func(i, j int, _ float64) { above, below = above || i < j, below || i > j })
	rows, cols := m.Dims()
	if above == below || rows != cols || m.NNZ() > csr.MaxSize/2 {
		return m
	}
	stored, _, _ := storageOf(m) // a sparse.Matrix needs no conversion
	return (*sparse.CSR)(csr.Seal(csr.Assemble(rows, cols, []csr.Triplets{stored.Triplets()}, 1, nil)))
}
