package gram

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/par"
)

// randomColumns returns Fᵀ twice. Its columns' densities range from the given one down to zero.
func randomColumns(rows, cols int, density float64, indicators bool) (*csr.Matrix, *mat.Dense) {
	random, dense := rand.New(rand.NewPCG(1, 2)), mat.NewDense(cols, rows, nil)
	ptr, idx, val := []int32{0}, []int32{}, []float64{}
	for j := range cols {
		share, value := density*[]float64{1, 0.002, 0.5, 0}[j%4], random.NormFloat64()
		for i := range rows {
			if random.Float64() < share {
				if !indicators {
					value = random.NormFloat64()
				}
				idx, val = append(idx, int32(i)), append(val, value)
				dense.Set(j, i, value)
			}
		}
		ptr = append(ptr, int32(len(idx)))
	}
	return csr.New(cols, rows, ptr, idx, val), dense
}

func TestEachMethodAgreesWithDenseAlgebra(t *testing.T) {
	pool := par.New(4)
	defer pool.Stop()
	for _, c := range []struct {
		rows, cols int
		density    float64
		indicators bool
	}{{1, 1, 1, false}, {5, 9, 0, false}, {20001, 30, 1, false}, {20001, 60, 0.3, false}, {20001, 30, 1, true}, {70, 13, 0.5, true}} {
		columns, dense := randomColumns(c.rows, c.cols, c.density, c.indicators)
		var list []int32
		var want []float64
		for j := 0; j < c.cols; j += 1 + j%7/6 {
			list = append(list, int32(j))
		}
		for _, j := range list {
			for _, k := range list {
				want = append(want, floats.Dot(dense.RawRowView(int(j)), dense.RawRowView(int(k))))
			}
		}
		got, err := Of(t.Context(), pool, columns, list)
		if err != nil || !floats.EqualApprox(got, want, 1e-11) {
			t.Errorf("%+v: wrong products, with the error %v", c, err)
		}
		if alone, _ := Of(t.Context(), nil, columns, list); !slices.Equal(alone, got) {
			t.Errorf("%+v: the bits depend on the threads", c)
		}
	}
}

func TestChoiceOfMethod(t *testing.T) {
	full := slices.Repeat([]column{{values: []float64{1, 2}}}, 100)
	if _, ok := choose(full, 1000, 100_000).(*denseMethod); !ok {
		t.Error("full columns are not taken as dense")
	}
	if _, ok := choose(full, 1000, 1000).(*sparseMethod); !ok {
		t.Error("thin columns are not taken as sparse")
	}
	if _, ok := choose(slices.Repeat([]column{{values: []float64{2, 2}}}, 100), 1000, 30_000).(*binaryMethod); !ok {
		t.Error("indicators are not counted")
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	columns, _ := randomColumns(10, 1, 1, false)
	if _, err := Of(ctx, nil, columns, []int32{0}); !errors.Is(err, context.Canceled) {
		t.Errorf("got the error %v", err)
	}
}
