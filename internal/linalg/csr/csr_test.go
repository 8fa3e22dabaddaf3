package csr_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/internal/testkit"
)

// check compares m with want, and checks that each row's columns increase.
func check(t *testing.T, name string, m *csr.Matrix, want mat.Matrix) {
	t.Helper()
	if !mat.Equal(testkit.ToDense(m), want) {
		t.Fatalf("%s differs from the dense matrix", name)
	}
	for i := range m.Rows {
		cols, _ := m.Row(i)
		for k, j := range cols {
			if k > 0 && cols[k-1] >= j || m.At(i, int(j)) != want.At(i, int(j)) {
				t.Fatalf("%s: row %d is wrong at column %d of %v", name, i, j, cols)
			}
		}
	}
}

func TestAssembleAndTransposeMatchDenseSums(t *testing.T) {
	pool := par.New(3)
	defer pool.Stop()
	for seed := range 60 {
		r, mirror := testkit.Seeded(seed), float64(seed%3-1)
		n, count := 1+r.IntN(30), r.IntN(200)
		if seed < 3 { // large enough to be cut into bands
			n, count = 500, 300_000
		}
		parts, want := make([]csr.Triplets, 3), mat.NewDense(n, n, nil)
		for k := range count {
			i, j, v := r.IntN(n), r.IntN(n), float64(1+r.IntN(9))
			if seed%2 == 1 {
				i = k * n / count // row by row
			}
			parts[3*k/count].Add(i, j, v)
			want.Set(i, j, want.At(i, j)+v)
			if i != j {
				want.Set(j, i, want.At(j, i)+mirror*v)
			}
		}
		m := csr.Assemble(n, n, parts, mirror, pool)
		check(t, "Assemble", m, want)
		check(t, "Transpose", m.Transpose(pool), want.T())
		if got := m.EqualsTranspose(); got != mat.Equal(want, want.T()) {
			t.Errorf("seed %d: EqualsTranspose is %v", seed, got)
		}
	}
}

func TestWideMatricesAreTransposedAlikeOnAnyPool(t *testing.T) {
	pool := par.New(5)
	defer pool.Stop()
	for _, rows := range []int{3, 2000} { // by ranges of columns, and by bands of rows
		var entries csr.Triplets
		r, cols := testkit.Seeded(rows), 2*par.ShortLoop+5
		for range 100_000 {
			entries.Add(r.IntN(rows), r.IntN(cols), r.Float64())
		}
		m := csr.Assemble(rows, cols, []csr.Triplets{entries}, 0, nil)
		got, want := m.Transpose(pool), m.Transpose(nil)
		if !got.SamePattern(want) || !slices.Equal(got.Val, want.Val) || !slices.Equal(got.Transpose(pool).Val, m.Val) {
			t.Errorf("%d rows: the transposes differ", rows)
		}
	}
}

func TestVeryManyColumnsAreTransposedEntryForEntry(t *testing.T) {
	const rows, cols = 50_000, 1<<17 + 77
	pool := par.New(3)
	defer pool.Stop()
	for _, crowded := range []int{cols, 5000} { // half of the entries lie in so many last columns
		var entries, mirrored csr.Triplets
		r := testkit.Seeded(crowded)
		for k := range 200_000 {
			i, j, v := r.IntN(rows), cols-1-r.IntN([]int{cols, crowded}[k%2]), float64(1+r.IntN(99))
			entries.Add(i, j, v)
			mirrored.Add(j, i, v)
		}
		m, want := csr.Assemble(rows, cols, []csr.Triplets{entries}, 0, nil), csr.Assemble(cols, rows, []csr.Triplets{mirrored}, 0, nil)
		for _, p := range []*par.Pool{nil, pool} {
			if got := m.Transpose(p); !got.SamePattern(want) || !slices.Equal(got.Val, want.Val) {
				t.Errorf("crowded in %d columns, %d threads: the transpose is wrong", crowded, p.Threads())
			}
		}
	}
}

func TestRearrangements(t *testing.T) {
	m := testkit.Rows(3, [][]float64{{1, 0, 2}, {0, 0, 0}, {3, 4, 5}})
	check(t, "Select", m.Select([]int32{0, 2}, []int32{-1, 0, 1}, 2), mat.NewDense(2, 2, []float64{0, 2, 4, 5}))
	check(t, "Stack", csr.Stack(m, testkit.Rows(3, [][]float64{{0, 6, 0}})), mat.NewDense(4, 3, []float64{1, 0, 2, 0, 0, 0, 3, 4, 5, 0, 6, 0}))
	check(t, "Beside", csr.Beside(nil, m, testkit.Rows(1, [][]float64{{0}, {6}, {7}})), mat.NewDense(3, 4, []float64{1, 0, 2, 0, 0, 0, 0, 6, 3, 4, 5, 7}))
	check(t, "Normalize", csr.Normalize(2, 2, []int32{0, 3, 4}, []int32{1, 0, 1, 0}, []float64{1, 2, 3, 5}, nil), mat.NewDense(2, 2, []float64{2, 4, 5, 0}))
	if diagonal, alone := m.Diagonal(nil); alone || !slices.Equal(diagonal, []float64{1, 0, 5}) {
		t.Errorf("diagonal %v, alone: %v", diagonal, alone)
	}
	moved := testkit.Rows(3, [][]float64{{1, 2, 0}, {0, 0, 0}, {3, 4, 5}})
	if !m.SamePattern(m.WithValues(make([]float64, 5))) || m.SamePattern(moved) {
		t.Error("SamePattern must depend on the places alone")
	}
}

func TestBandsShareTheWork(t *testing.T) {
	const rows, cols = 200, 10
	r := testkit.Seeded(1)
	m := testkit.Rows(cols, slices.Concat(r.Rows(rows/2, cols, 1), r.Rows(rows/2, cols, 0.1)))
	for count := 1; count < 9; count++ {
		bands := m.Bands(count)
		if len(bands) != count+1 || bands[0] != 0 || bands[count] != rows {
			t.Fatalf("%d bands: %v", count, bands)
		}
		for b := range count {
			if work := int(m.Ptr[bands[b+1]]-m.Ptr[bands[b]]) + bands[b+1] - bands[b]; work > (len(m.Idx)+rows)/count+cols+2 {
				t.Errorf("band %d of %v has the work %d", b, bands, work)
			}
		}
	}
}

func TestAtFindsEveryEntryOfSparseAndFullRows(t *testing.T) {
	for seed := range 100 {
		r := testkit.Seeded(seed)
		cols := 1 + r.IntN(20)
		rows := r.Rows(5, cols, 1.2*r.Float64())
		m := testkit.Rows(cols, rows)
		for i, row := range rows {
			for j, want := range row {
				if got := m.At(i, j); got != want {
					t.Fatalf("seed %d: row %d, column %d holds %g, want %g", seed, i, j, got, want)
				}
			}
		}
	}
}
