package sparse

import (
	"errors"
	"reflect"
	"slices"

	bowman "github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// ToCSR returns m in compressed rows: m itself if it is a *CSR, and otherwise a copy.
//
// The cost is that of m's own storage for james-bowman's matrices, gonum's banded and diagonal
// ones, any mat.NonZeroDoer, and the transposes of these. Of any other matrix it reads each entry.
func ToCSR(m mat.Matrix) (*CSR, error) {
	stored, transposed, err := storageOf(m)
	if err == nil && transposed {
		stored = transpose(stored)
	}
	return stored, err
}

// ToCSC is ToCSR for compressed columns.
func ToCSC(m mat.Matrix) (*CSC, error) {
	stored, transposed, err := storageOf(m)
	if err == nil && !transposed {
		stored = transpose(stored)
	}
	return (*CSC)(stored), err
}

// Bowman returns a copy as a matrix of github.com/james-bowman/sparse.
func (m *CSR) Bowman() *bowman.CSR {
	rows, cols := m.Dims()
	ptr, indices, values := m.Arrays()
	return bowman.NewCSR(rows, cols, ptr, indices, values)
}

// Bowman returns a copy as a matrix of github.com/james-bowman/sparse.
func (m *CSC) Bowman() *bowman.CSC {
	rows, cols := m.Dims()
	ptr, indices, values := m.Arrays()
	return bowman.NewCSC(rows, cols, ptr, indices, values)
}

// Arrays returns copies of the arrays that NewCSR takes, with each row's columns in order.
func (m *CSR) Arrays() (ptr, indices []int, values []float64) {
	stored := m.rows()
	ptr, indices = make([]int, stored.Rows+1), make([]int, len(stored.Idx))
	for i, place := range stored.Ptr {
		ptr[i] = int(place)
	}
	for k, j := range stored.Idx {
		indices[k] = int(j)
	}
	return ptr, indices, slices.Clone(stored.Val)
}

// Arrays returns copies of the arrays that NewCSC takes, with each column's rows in order.
func (m *CSC) Arrays() (ptr, indices []int, values []float64) { return (*CSR)(m).Arrays() }

func transpose(m *CSR) *CSR {
	pool := par.New(0)
	defer pool.Stop()
	return (*CSR)(csr.Seal(m.rows().Transpose(pool)))
}

type visitable interface {
	mat.Matrix
	mat.NonZeroDoer
}

// storageOf returns m or its transpose in compressed rows, whichever is cheaper.
func storageOf(m mat.Matrix) (stored *CSR, transposed bool, err error) {
	if value := reflect.ValueOf(m); m == nil || value.Kind() == reflect.Pointer && value.IsNil() {
		return nil, false, errors.New("sparse: the matrix is nil")
	}
	switch m := m.(type) {
	case *CSR:
		return nonEmpty(m), false, nil
	case *CSC:
		return nonEmpty((*CSR)(m)), true, nil
	case mat.Untransposer:
		stored, transposed, err = storageOf(m.Untranspose())
		return stored, !transposed, err
	case *bowman.CSR:
		raw := m.RawMatrix()
		stored, err = NewCSR(raw.I, raw.J, pointers(raw.Indptr, raw.I), raw.Ind, raw.Data)
	case *bowman.CSC:
		raw := m.RawMatrix()
		stored, err = NewCSR(raw.I, raw.J, pointers(raw.Indptr, raw.I), raw.Ind, raw.Data)
		transposed = true
	case mat.Banded:
		below, above := m.Bandwidth()
		stored, err = collect(m, band(m, below, above))
	case visitable:
		stored, err = collect(m, m.DoNonZero)
	default:
		stored, err = collect(m, band(m, csr.MaxSize, csr.MaxSize))
	}
	return stored, transposed, err
}

// nonEmpty gives the zero CSR the one row pointer that other code relies on.
func nonEmpty(m *CSR) *CSR {
	if m.rows().Ptr == nil {
		return Diagonal(nil)
	}
	return m
}

// pointers supplies the row pointers that james-bowman leaves nil in a matrix without entries.
func pointers(ptr []int, rows int) []int {
	if ptr == nil && checkSize(rows, 0, 0) == nil {
		return make([]int, rows+1)
	}
	return ptr
}

// band returns a visit to the nonzero entries within the given distances from the diagonal.
func band(m mat.Matrix, below, above int) func(func(i, j int, v float64)) {
	return func(fn func(i, j int, v float64)) {
		rows, cols := m.Dims()
		for i := range rows {
			for j := max(0, i-below); j < cols && j-i <= above; j++ {
				if v := m.At(i, j); v != 0 {
					fn(i, j, v)
				}
			}
		}
	}
}

// collect assembles the entries of m that visit yields.
func collect(m mat.Matrix, visit func(func(i, j int, v float64))) (*CSR, error) {
	rows, cols := m.Dims()
	err := checkSize(rows, cols, 0)
	if err != nil {
		return nil, err
	}
	var entries csr.Triplets
	visit(func(i, j int, v float64) {
		if uint(i) < uint(rows) && uint(j) < uint(cols) {
			entries.Add(i, j, v)
		} else if err == nil {
			err = outside(i, j, rows, cols)
		}
	})
	if err = errors.Join(err, checkSize(rows, cols, len(entries.Val))); err != nil {
		return nil, err
	}
	return assemble(rows, cols, entries), nil
}
