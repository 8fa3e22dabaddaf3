package solve

// This file checks matrices of any kind, and brings them into the working form.

import (
	"cmp"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
	"github.com/blockqp/blockqp/sparse"
)

// adjointRounding is how far ⟨Mx, y⟩ and ⟨x, Mᵀy⟩ may differ for an operator, relative to their
// terms. It leaves room for single precision inside.
const adjointRounding = 1e-5

// absent reports whether m is nil, or a nil pointer.
func absent(m Matrix) bool { return m == nil || isNilPointer(reflect.ValueOf(m)) }

// checkViews refuses a transpose of nothing, whose methods would panic.
func checkViews(field string, m Matrix) error {
	for !absent(m) && !isStored(m) {
		view, ok := m.(mat.Untransposer)
		if !ok {
			return nil
		}
		m = view.Untranspose()
		if absent(m) {
			return faultf(field, "is the transpose of a nil matrix")
		}
	}
	return nil
}

// isStored reports whether m is of package sparse. Asking for a concrete type spares a new process the
// runtime's search for an interface's methods.
func isStored(m Matrix) bool {
	switch m.(type) {
	case *sparse.CSR, *sparse.CSC:
		return true
	}
	return false
}

func (c *Change) checkViews() error {
	return cmp.Or(checkViews("H", c.H), checkViews("F", c.F), checkViews("A", c.A), checkViews("C", c.C), checkViews("K", c.K))
}

func isNilPointer(v reflect.Value) bool { return v.Kind() == reflect.Pointer && v.IsNil() }

// matrices holds checked matrices, with nil for those not given.
type matrices struct{ h, f, a, c, k *linop.Matrix }

func (c *Change) loadMatrices(d *form.Data, variables length) (m matrices, err error) {
	if !absent(c.H) {
		m.h, err = loadSymmetric("H", c.H, variables, d.Pool)
		if err != nil {
			return m, err
		}
		if d.Maximize {
			m.h = m.h.Scaled(-1, nil, nil)
		}
	}
	m.f, err = loadMatrix("F", c.F, variables, d.Pool)
	if err != nil {
		return m, err
	}
	m.a, err = loadMatrix("A", c.A, variables, d.Pool)
	if err != nil {
		return m, err
	}
	m.c, err = loadMatrix("C", c.C, variables, d.Pool)
	if err != nil {
		return m, err
	}
	m.k, err = loadMatrix("K", c.K, variables, d.Pool)
	return m, err
}

func (m *matrices) fillAbsent(n int) {
	if m.h == nil {
		m.h = linop.Zero(n, n)
	}
	none := linop.Zero(0, n)
	m.f, m.a, m.c, m.k = cmp.Or(m.f, none), cmp.Or(m.a, none), cmp.Or(m.c, none), cmp.Or(m.k, none)
}

func (m *matrices) install(d *form.Data) {
	d.H, d.F = cmp.Or(m.h, d.H), cmp.Or(m.f, d.F)
	d.A, d.C, d.K = cmp.Or(m.a, d.A), cmp.Or(m.c, d.C), cmp.Or(m.k, d.K)
	if m.a != nil || m.c != nil || m.k != nil {
		d.M = linop.Stack(linop.Stack(d.A, d.C), d.K)
	}
}

func loadMatrix(field string, m Matrix, variables length, pool *par.Pool) (*linop.Matrix, error) {
	if absent(m) {
		return nil, nil
	}
	if rows, cols := m.Dims(); cols != variables.count || rows < 0 {
		return nil, faultf(field, "is %d×%d, but %v", rows, cols, variables)
	}
	var loaded *linop.Matrix
	switch m := m.(type) {
	case *sparse.CSR:
		loaded = linop.FromRows(csr.Open((*csr.Sealed)(m)), pool)
	case *sparse.CSC:
		loaded = linop.FromColumns(csr.Open((*csr.Sealed)(m)), pool)
	case mat.Matrix:
		byRows, err := sparse.ToCSR(m)
		if err != nil {
			return nil, faultf(field, "%v", err)
		}
		loaded = linop.FromRows(csr.Open((*csr.Sealed)(byRows)), pool)
	case Operator:
		loaded = linop.FromOperator(m)
		return loaded, checkAdjoint(field, loaded.Rows, loaded.Cols, m.MulVec, m.MulVecT, "MulVecT is not the transpose of MulVec")
	default:
		return nil, faultf(field, "a %T is neither a mat.Matrix nor an Operator", m)
	}
	return loaded, checkEntries(field, loaded, pool)
}

func checkEntries(field string, m *linop.Matrix, pool *par.Pool) error {
	stored, transposed := m.Stored()
	largest := pool.Reduce(len(stored.Val), func(lo, hi int) (t par.Tally) {
		t.Max[0] = kernels.MaxAbs(stored.Val[lo:hi])
		return t
	}).Max[0]
	if largest <= maxMagnitude {
		return nil
	}
	at := slices.IndexFunc(stored.Val, func(v float64) bool { return !(math.Abs(v) <= maxMagnitude) })
	row, _ := slices.BinarySearch(stored.Ptr, int32(at+1)) // counted from 1
	col := int(stored.Idx[at]) + 1
	if transposed {
		row, col = col, row
	}
	return faultf(field, "the entry in row %d and column %d is %s", row, col, unfit(stored.Val[at]))
}

// checkAdjoint tests ⟨Mx, y⟩ = ⟨x, Mᵀy⟩ on one pair of random vectors.
func checkAdjoint(field string, rows, cols int, forward, backward func(dst, x []float64), fault string) error {
	random := rand.New(rand.NewPCG(1, 1))
	both := make([]float64, rows+cols)
	for i := range both {
		both[i] = random.NormFloat64()
	}
	x, y, image, coimage := both[:cols], both[cols:], make([]float64, rows), make([]float64, cols)
	forward(image, x)
	backward(coimage, y)
	size := math.Sqrt(kernels.Dot(image, image) + kernels.Dot(coimage, coimage))
	if !finiteAndNotNegative(size) {
		return faultf(field, "a product with a finite vector is not finite")
	}
	if math.Abs(kernels.Dot(image, y)-kernels.Dot(x, coimage)) > adjointRounding*size {
		return faultf(field, "%s", fault)
	}
	return nil
}
