package ldl

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/order"
)

// A fuse is a context that is cancelled once it has been asked often enough.
type fuse struct {
	context.Context
	left atomic.Int64
}

func newFuse(looks int) *fuse {
	f := &fuse{Context: context.Background()}
	f.left.Store(int64(looks))
	return f
}

func (f *fuse) Err() error {
	if f.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellationStopsAFactorizationAndLeavesNoTrace(t *testing.T) {
	eachLayout(t, func(t *testing.T, longest int32) {
		a, pool := grid(15, 15, 15), newPool(t, 2)
		f, b := analyzeAs(t, pool, a.Matrix, longest).NewFactor(pool), randomVector(a.Rows)
		a.factorize(t, f)
		want := solved(f, b)
		for looks := range 4 {
			if _, err := f.Factorize(newFuse(looks), a.Val, nil, Pivots{Positive: a.positive}); !errors.Is(err, context.Canceled) {
				t.Errorf("after %d looks: %v", looks, err)
			}
			a.factorize(t, f)
			if !slices.Equal(solved(f, b), want) {
				t.Errorf("after %d looks: other bits", looks)
			}
		}
	})
}

func TestAnalysisCanBeCancelledAtAnyLook(t *testing.T) {
	for _, a := range []system{grid(8, 8, 8), grid(3000, 2), dense(300)} {
		for looks := 0; ; looks += 1 + looks/8 {
			ctx := newFuse(looks)
			_, err := Analyze(ctx, nil, a.Matrix, Budget{})
			if ctx.left.Load() >= 0 && err == nil {
				break
			}
			if !errors.Is(err, context.Canceled) {
				t.Fatalf("order %d, after %d looks: %v", a.Rows, looks, err)
			}
		}
	}
}

func TestErrors(t *testing.T) {
	a := grid(8, 8, 8)
	if _, err := Analyze(t.Context(), nil, a.Matrix, Budget{Entries: 2000}); !errors.Is(err, order.ErrTooDense) {
		t.Errorf("past the budget: %v", err)
	}
	if _, err := Analyze(t.Context(), nil, csr.Zero(2, 3), Budget{}); err == nil {
		t.Error("took a matrix that is not square")
	}
	s, err := Analyze(t.Context(), nil, a.Matrix, Budget{})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := s.NewFactor(nil).Factorize(t.Context(), a.Val[1:], nil, Pivots{}); err == nil {
		t.Error("took too few values")
	}
	if _, err := s.NewFactor(nil).Share().Factorize(t.Context(), a.Val, nil, Pivots{}); err == nil {
		t.Error("a share factorized")
	}
}
