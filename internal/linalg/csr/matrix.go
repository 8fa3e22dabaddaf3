// Package csr is the compressed-row storage under every matrix in the solver, and the
// rearrangements of it. A matrix in compressed columns is the csr.Matrix of its transpose.
package csr

import (
	"math"
	"slices"

	"github.com/blockqp/blockqp/kernels"
)

// MaxSize bounds the rows, the columns and the entries of a matrix, which are counted in int32.
const MaxSize = math.MaxInt32 - 1

// A Matrix holds row i in Idx[Ptr[i]:Ptr[i+1]] and Val[Ptr[i]:Ptr[i+1]], with the columns in
// increasing order and none repeated. Ptr and Idx never change. Val changes only in a matrix that
// its maker has not shared.
type Matrix struct {
	Rows, Cols int
	Ptr, Idx   []int32
	Val        []float64
	Pattern    kernels.Pattern
}

// New wraps arrays that the caller built correctly, and panics if an index is out of range.
func New(rows, cols int, ptr, idx []int32, val []float64) *Matrix {
	pattern, err := kernels.NewPattern(cols, ptr, idx)
	if err != nil {
		panic(err)
	}
	if len(ptr) != rows+1 || len(val) != len(idx) {
		panic("csr: the arrays do not match the size")
	}
	return &Matrix{rows, cols, ptr, idx, val, pattern}
}

// Zero returns a matrix without entries.
func Zero(rows, cols int) *Matrix {
	return New(rows, cols, make([]int32, rows+1), nil, nil)
}

// Row returns the columns and values of row i.
func (m *Matrix) Row(i int) ([]int32, []float64) {
	lo, hi := m.Ptr[i], m.Ptr[i+1]
	return m.Idx[lo:hi], m.Val[lo:hi]
}

// Len returns the number of entries in row i.
func (m *Matrix) Len(i int) int { return int(m.Ptr[i+1] - m.Ptr[i]) }

// Find returns the place in Idx and Val of the entry in row i and column j, or −1. It needs no search
// in a full row.
func (m *Matrix) Find(i, j int) int {
	first, end := int(m.Ptr[i]), int(m.Ptr[i+1])
	lo, hi := max(first, end-(m.Cols-j)), min(end, first+j+1)
	for lo < hi {
		switch middle := int(uint(lo+hi) / 2); {
		case int(m.Idx[middle]) == j:
			return middle
		case int(m.Idx[middle]) < j:
			lo = middle + 1
		default:
			hi = middle
		}
	}
	return -1
}

// At returns the entry in row i and column j.
func (m *Matrix) At(i, j int) float64 {
	if k := m.Find(i, j); k >= 0 {
		return m.Val[k]
	}
	return 0
}

// WithValues returns a matrix that shares m's structure and has the given entries.
func (m *Matrix) WithValues(val []float64) *Matrix {
	other := *m
	other.Val = val[:len(m.Idx)]
	return &other
}

// SamePattern reports whether two matrices have their entries in the same places.
func (m *Matrix) SamePattern(other *Matrix) bool {
	return m.Cols == other.Cols && slices.Equal(m.Ptr, other.Ptr) && slices.Equal(m.Idx, other.Idx)
}

// Sealed is a Matrix that only this module can open. The public matrix types are defined on it,
// so that the solver shares their storage while users cannot change it.
type Sealed struct{ m Matrix }

// Seal hides m.
func Seal(m *Matrix) *Sealed { return &Sealed{*m} }

// Open returns the matrix in s.
func Open(s *Sealed) *Matrix { return &s.m }
