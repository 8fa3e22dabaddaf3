package convex_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/problem/convex"
	"github.com/blockqp/blockqp/internal/testkit"
)

func hessian(rows [][]float64) *linop.Matrix {
	return linop.FromSymmetric(testkit.Rows(len(rows), rows), nil)
}

func indefinite(err error) bool {
	_, ok := errors.AsType[*convex.Error](err)
	return ok
}

// A singular matrix that loses a share of its diagonal has, scaled to a unit diagonal, an
// eigenvalue of about minus that share.
func TestCheckAllowsOnlyRoundingInAnyUnits(t *testing.T) {
	const n = 12
	for seed := range 20 {
		for _, share := range []float64{0, convex.Allowance / 10, convex.Allowance * 10} {
			r := testkit.Seeded(seed)
			rows, unit := r.Gram(n/2, n, 1, 0), r.Vector(n)
			for i, row := range rows {
				row[i] *= 1 - share
				for j := range row {
					row[j] *= math.Exp(unit[i]+unit[j]) * math.Pow(10, float64(seed-10))
				}
			}
			for bytes, proved := range map[int64]bool{1 << 30: true, 0: false} {
				got, err := convex.Check(t.Context(), nil, hessian(rows), func(int) int64 { return bytes })
				if share > convex.Allowance {
					if !indefinite(err) {
						t.Errorf("seed %d, %d bytes: an indefinite matrix gives %v", seed, bytes, err)
					}
				} else if want := (convex.Finding{Proved: proved, Rounded: share > 0, Layout: got.Layout}); err != nil || got != want || (got.Layout != nil) != (proved && share > 0) {
					t.Errorf("seed %d, %d bytes, share %g: %+v, %v; want %+v", seed, bytes, share, got, err, want)
				}
			}
		}
	}
}

func TestTheDiagonalSettlesPlainCasesWithoutAFactor(t *testing.T) {
	none := func(int) int64 { return 0 }
	if got, err := convex.Check(t.Context(), nil, hessian([][]float64{{1, -1}, {-1, 1}}), none); err != nil || !got.Proved {
		t.Errorf("a dominant diagonal gives %+v, %v", got, err)
	}
	if _, err := convex.Check(t.Context(), nil, hessian([][]float64{{1, 0}, {0, -1e-6}}), none); !indefinite(err) || !strings.Contains(err.Error(), "entry 2") {
		t.Errorf("a negative diagonal entry gives %v", err)
	}
}

func TestWatchMeasuresCurvatureBetweenPoints(t *testing.T) {
	watch := convex.Watch(nil, hessian([][]float64{{1, 2}, {2, 1}}))
	if err := watch([]float64{5, 5}); err != nil {
		t.Errorf("along (1, 1): %v", err)
	}
	if err := watch([]float64{6, 4}); !indefinite(err) {
		t.Errorf("along (1, −1): %v", err)
	}
}
