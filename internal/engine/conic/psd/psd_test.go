package psd

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/dense"
	"github.com/blockqp/blockqp/internal/linalg/ldl"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/linalg/order"
)

func normals(r *rand.Rand, n int, scale float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = scale * r.NormFloat64()
	}
	return v
}

// scaled returns cones that are scaled at a random pair.
func scaled(t *testing.T, r *rand.Rand, order, count int) (k *Cones, s, z []float64) {
	k = New(order, count, nil)
	centre := make([]float64, count*k.size)
	k.Centre(centre)
	s, z = normals(r, len(centre), 0.3/float64(order)), normals(r, len(centre), 0.3/float64(order))
	floats.Add(s, centre)
	floats.Add(z, centre)
	if inside := k.Scale(s, z); !inside {
		t.Fatal("the pair counts as outside")
	}
	return k, s, z
}

// Along (s, z) the second-order term is z itself, and S⁻¹ is the image of the identity under Z = I.
func TestScalingAndCorrector(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, order := range []int{1, 3, 13, 40} {
		k, s, z := scaled(t, r, order, 2)
		got, want, c := make([]float64, len(s)), make([]float64, len(s)), make([]float64, len(s))
		k.Divide(got, s)
		if !floats.EqualApprox(got, z, 1e-13) {
			t.Errorf("order %d: the scaling does not take s to z", order)
		}
		residual := normals(r, len(s), 1)
		for _, right := range [][]float64{residual, floats.AddScaledTo(make([]float64, len(s)), s, 0.3, residual), normals(r, len(s), 1)} {
			k.Divide(want, right)
			k.DivideRight(got, right)
			if !floats.EqualApprox(got, want, 1e-12) {
				t.Errorf("order %d: a right side has the wrong image", order)
			}
		}
		k.Centre(z)
		k.Scale(s, z)
		k.Divide(want, z)
		floats.AddScaledTo(want, floats.ScaleTo(got, 2, z), -0.5, want)
		k.Correct(c, s, z, 0.5)
		k.DivideRight(got, c)
		if !floats.EqualApprox(got, want, 1e-12) || math.Abs(floats.Dot(c, z)-floats.Dot(want, s)) > 1e-12 {
			t.Errorf("order %d: the corrector is wrong", order)
		}
	}
}

func TestMaxStepStopsJustShortOfTheBoundary(t *testing.T) {
	k, s, _ := scaled(t, rand.New(rand.NewPCG(2, 2)), 5, 3)
	for _, want := range []float64{1e-6, 0.3, 0.97, 40, 2e8} {
		d := make([]float64, len(s))
		floats.ScaleTo(k.of(d, 1), -1/want, k.of(s, 1))
		if got := k.MaxStep(s, d, 1e8); got > want || got < min(want, 1e8)/(1+stepPrecision) {
			t.Errorf("got %g, want a little under %g", got, want)
		}
	}
}

// columns returns an A with variables in one cone each, which hold one entry, a few rows, a cross or all.
func columns(r *rand.Rand, k *Cones, perCone int) *csr.Matrix {
	var a csr.Triplets
	for v := range k.count * perCone {
		row, first, second := v/perCone*k.size, r.IntN(k.order), r.IntN(k.order)
		for i := range k.order {
			for j := i; j < k.order; j, row = j+1, row+1 {
				if [...]bool{i == min(first, second) && j == max(first, second), j < 4, i == first || j == first, true}[v%4] {
					a.Add(row, v, r.NormFloat64())
				}
			}
		}
	}
	return csr.Assemble(k.count*k.size, k.count*perCone, []csr.Triplets{a}, 0, nil)
}

func TestFactorSolvesWithTheComplementAndTheOtherRows(t *testing.T) {
	const equalities = 3
	r, formulas, stores := rand.New(rand.NewPCG(3, 3)), map[formula]bool{}, map[bool]bool{}
	for _, c := range []struct{ order, count, perCone int }{{3, 1, 4}, {30, 2, 24}, {4, 200, 5}} {
		k, _, _ := scaled(t, r, c.order, c.count)
		a := columns(r, k, c.perCone)
		n := a.Cols
		var lower csr.Triplets
		for i := range 4 * equalities {
			lower.Add(n+i%equalities, r.IntN(n), r.NormFloat64())
		}
		lower.Add(n-1, 0, 0.1)
		other := csr.Assemble(n+equalities, n+equalities, []csr.Triplets{lower}, 0, nil)
		f, err := Analyze(t.Context(), nil, a, []*Cones{k}, other, n, ldl.Budget{})
		if err != nil {
			t.Fatal(err)
		}
		shift := append(slices.Repeat([]float64{1}, n), slices.Repeat([]float64{-0.5}, equalities)...)
		for range 2 {
			if outcome, err := f.Factorize(t.Context(), other.Val, shift, ldl.Pivots{Positive: n}); err != nil || outcome.Failed > 0 {
				t.Fatal(outcome, err)
			}
		}
		want, image := normals(r, n+equalities, 1), make([]float64, a.Rows)
		x, rows := floats.MulTo(make([]float64, len(want)), shift, want), linop.FromRows(a, nil)
		rows.Mul(image, want[:n])
		k.Divide(image, image)
		rows.AddMulT(x[:n], 1, image)
		linop.FromRows(csr.Assemble(len(x), len(x), []csr.Triplets{lower}, 1, nil), nil).AddMul(x, 1, want)
		f.Solve(x)
		if !floats.EqualApprox(x, want, 1e-10) {
			t.Errorf("%+v: off by %g", c, floats.Distance(x, want, 1))
		}
		_, isDense := f.store.(*denseStore)
		stores[isDense] = true
		for _, shares := range f.schur.shares {
			formulas[shares[0].formula] = true
		}
		if _, err := Analyze(context.Background(), nil, a, []*Cones{k}, other, n, ldl.Budget{Entries: int64(dense.PackedSize(c.perCone))}); !errors.Is(err, order.ErrTooDense) {
			t.Errorf("%+v: a small budget gave %v", c, err)
		}
	}
	if len(formulas) != 3 || len(stores) != 2 {
		t.Errorf("only the formulas %v and the stores %v were used", formulas, stores)
	}
}
