package solve

// This file checks that a matrix is symmetric, and makes it so to the last bit.

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// symmetryRounding is how far H[i,j] and H[j,i] may differ, relative to themselves or to their
// diagonal entries: the rounding of a long sum, and too little to show at any usual tolerance.
const symmetryRounding = 1e-10

func loadSymmetric(field string, m Matrix, variables length, pool *par.Pool) (*linop.Matrix, error) {
	if rows, cols := m.Dims(); rows != cols {
		return nil, faultf(field, "is %d×%d, but must be square", rows, cols)
	}
	loaded, err := loadMatrix(field, m, variables, pool)
	if err != nil {
		return nil, err
	}
	if !loaded.HasEntries() {
		return loaded, checkAdjoint(field, loaded.Rows, loaded.Cols, loaded.Mul, loaded.Mul, "the operator is not symmetric")
	}
	stored, _ := loaded.Stored()
	if !exactlySymmetric(stored, pool) {
		stored, err = symmetrize(field, loaded.ByRows(), loaded.ByColumns())
		if err != nil {
			return nil, err
		}
	}
	return linop.FromSymmetric(stored, pool), nil
}

// exactlySymmetric looks up the mirror of each entry below the diagonal, and counts those above.
func exactlySymmetric(m *csr.Matrix, pool *par.Pool) bool {
	if len(m.Val) == m.Rows*m.Cols && m.Rows <= cachedOrder {
		return fullAndSymmetric(m.Val, m.Rows)
	}
	var differs atomic.Bool
	var surplus atomic.Int64
	linop.EachBand(pool, m, func(lo, hi int) {
		above := 0
		for i := lo; i < hi; i++ {
			cols, values := m.Row(i)
			for k, j := range cols {
				if int(j) > i {
					above += len(cols) - k
					break
				}
				if int(j) < i {
					above--
					if at := m.Find(int(j), i); at < 0 || m.Val[at] != values[k] {
						differs.Store(true)
						return
					}
				}
			}
		}
		surplus.Add(int64(above))
	})
	return !differs.Load() && surplus.Load() == 0
}

// cachedOrder is that up to which a full matrix fits in a core's cache.
const cachedOrder = 256

func fullAndSymmetric(values []float64, n int) bool {
	for i := range n {
		for j, v := range values[i*n:][:i] {
			if v != values[j*n+i] {
				return false
			}
		}
	}
	return true
}

// symmetrize returns (m + t)/2 for m's transpose t, unless they differ by more than rounding.
func symmetrize(field string, m, t *csr.Matrix) (*csr.Matrix, error) {
	diagonal, _ := m.Diagonal(nil)
	ptr := make([]int32, 1, m.Rows+1)
	var idx []int32
	var val []float64
	for i := range m.Rows {
		own, _ := m.Row(i)
		mirrored, _ := t.Row(i)
		cols := slices.Concat(own, mirrored)
		slices.Sort(cols)
		for _, j := range slices.Compact(cols) {
			a, b := m.At(i, int(j)), t.At(i, int(j))
			if math.Abs(a-b) > symmetryRounding*max(math.Abs(a), math.Sqrt(math.Abs(diagonal[i]*diagonal[j]))) {
				if upperIsZero(m) || upperIsZero(t) {
					return nil, faultf(field, "holds only one triangle, but needs both")
				}
				return nil, faultf(field, "is not symmetric: row %d, column %d holds %g, but row %d, column %d holds %g", i+1, j+1, a, j+1, i+1, b)
			}
			idx, val = append(idx, j), append(val, a/2+b/2)
		}
		ptr = append(ptr, int32(len(idx)))
	}
	return csr.New(m.Rows, m.Cols, ptr, idx, val), nil
}

func upperIsZero(m *csr.Matrix) bool {
	for i := range m.Rows {
		cols, values := m.Row(i)
		for k, j := range cols {
			if int(j) > i && values[k] != 0 {
				return false
			}
		}
	}
	return true
}
