package model

// This file checks the fields of models. Messages count entries from 1, as the solver's do.

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/plural"
	"github.com/blockqp/blockqp/kernels"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

func faultf(field, format string, args ...any) error {
	return &solve.InputError{Field: field, Reason: fmt.Sprintf(format, args...)}
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func checkAmount(field string, v float64) error {
	if !finite(v) || v < 0 {
		return faultf(field, "is %g, and must be finite and not negative", v)
	}
	return nil
}

func checkPositive(field string, v float64) error {
	if !finite(v) || v <= 0 {
		return faultf(field, "is %g, and must be finite and above zero", v)
	}
	return nil
}

// A count is a length with the singular of what it counts.
type count struct {
	n    int
	what string // a noun, and perhaps more words after it
}

func (c count) String() string {
	end := strings.IndexAny(c.what+" ", ", ")
	return plural.Of(c.n, c.what[:end]) + c.what[end:]
}

func (c count) check(field string, length int) error {
	if length != c.n {
		return faultf(field, "has %s for %s", plural.Of(length, "entry"), c)
	}
	return nil
}

func checkVector(field string, v []float64, c count) error {
	for i, value := range v {
		if !finite(value) {
			return faultf(field, "entry %d is %g", i+1, value)
		}
	}
	return c.check(field, len(v))
}

// checkOptional is checkVector for a vector that may be nil.
func checkOptional(field string, v []float64, c count) error {
	if v == nil {
		return nil
	}
	return checkVector(field, v, c)
}

// checkAmounts accepts nil, or entries that are not negative.
func checkAmounts(field string, v []float64, c count) error {
	for i, value := range v {
		if value < 0 {
			return faultf(field, "entry %d is %g, and must not be negative", i+1, value)
		}
	}
	return checkOptional(field, v, c)
}

// entryOr returns v[i], or the default that a nil v stands for.
func entryOr(v []float64, i int, otherwise float64) float64 {
	if v == nil {
		return otherwise
	}
	return v[i]
}

// orZeros returns v, or the n zeros that a nil v stands for.
func orZeros(v []float64, n int) []float64 {
	if v == nil {
		return make([]float64, n)
	}
	return v
}

// A box holds complete bounds.
type box struct{ lower, upper []float64 }

// loadBox checks the fields prefix+"Lower" and prefix+"Upper".
func loadBox(prefix string, lower, upper []float64, nonNegative bool, c count) (b box, err error) {
	if lower != nil {
		err = c.check(prefix+"Lower", len(lower))
	}
	if upper != nil {
		err = cmp.Or(err, c.check(prefix+"Upper", len(upper)))
	}
	if err != nil {
		return b, err
	}
	b = box{make([]float64, c.n), make([]float64, c.n)}
	for i := range c.n {
		lo, hi := entryOr(lower, i, math.Inf(-1)), entryOr(upper, i, math.Inf(1))
		if nonNegative {
			lo = max(lo, 0)
		}
		switch {
		case !(lo < math.Inf(1)):
			return b, faultf(prefix+"Lower", "entry %d is %g", i+1, lo)
		case !(hi > math.Inf(-1)):
			return b, faultf(prefix+"Upper", "entry %d is %g", i+1, hi)
		case lo > hi:
			return b, faultf(prefix+"Upper", "entry %d is %g, below the lower bound %g", i+1, hi, lo)
		}
		b.lower[i], b.upper[i] = lo, hi
	}
	return b, nil
}

func absent[T any](m T) bool {
	v := reflect.ValueOf(m)
	return !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil()
}

// loadColumns checks m, and returns its transpose: row j of the result is column j of m.
func loadColumns(field string, m mat.Matrix) (*csr.Matrix, error) {
	if absent(m) {
		return nil, faultf(field, "is missing")
	}
	if rows, cols := m.Dims(); rows < 1 || cols < 1 {
		return nil, faultf(field, "is %d×%d, and must not be empty", rows, cols)
	}
	byColumns, err := sparse.ToCSC(m)
	if err != nil {
		return nil, faultf(field, "%v", err)
	}
	t := csr.Open((*csr.Sealed)(byColumns))
	if finite(kernels.MaxAbs(t.Val)) {
		return t, nil
	}
	for j := range t.Rows {
		rows, values := t.Row(j)
		for k, v := range values {
			if !finite(v) {
				return nil, faultf(field, "the entry in row %d and column %d is %g", rows[k]+1, j+1, v)
			}
		}
	}
	return t, nil
}

// byRows turns what loadColumns returns into compressed rows.
func byRows(t *csr.Matrix, err error) (*sparse.CSR, error) {
	if err != nil {
		return nil, err
	}
	return sparse.ToCSR(fromColumns(t))
}

// loadSquare is loadColumns for a matrix with one row and column for each of c.
func loadSquare(field string, m mat.Matrix, c count) (*csr.Matrix, error) {
	t, err := loadColumns(field, m)
	if err == nil && (t.Rows != c.n || t.Cols != c.n) {
		return nil, faultf(field, "is %d×%d for %s", t.Cols, t.Rows, c)
	}
	return t, err
}

// loadSemidefinite is loadSquare for a small matrix that must be symmetric positive semidefinite.
func loadSemidefinite(field string, m mat.Matrix, c count) (*csr.Matrix, error) {
	const rounding = 1e-10 // of a matrix that was computed in double precision
	t, err := loadSquare(field, m, c)
	if err != nil {
		return nil, err
	}
	if diagonal, alone := t.Diagonal(nil); alone {
		return t, checkAmounts(field, diagonal, c)
	}
	shifted := mat.NewSymDense(c.n, nil)
	for i := range c.n {
		for j := range i {
			if math.Abs(t.At(i, j)-t.At(j, i)) > rounding*math.Sqrt(math.Abs(t.At(i, i)*t.At(j, j))) {
				return nil, faultf(field, "is not symmetric in row %d and column %d", i+1, j+1)
			}
			shifted.SetSym(i, j, t.At(i, j))
		}
		shifted.SetSym(i, i, t.At(i, i)*(1+rounding)+math.SmallestNonzeroFloat64)
	}
	if !new(mat.Cholesky).Factorize(shifted) {
		return nil, faultf(field, "is not positive semidefinite")
	}
	return t, nil
}
