package sweep

// This file holds the user's proximal terms Rᵢ.

import (
	"fmt"

	"github.com/blockqp/blockqp/internal/engine"
	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/plural"
)

// A proximalHessian is H + R = matrix + shift·I. Only its diagonal blocks are used.
type proximalHessian struct {
	matrix *csr.Matrix
	shift  float64
}

func newProximalHessian(p *form.Problem, s *engine.SweepSettings) proximalHessian {
	if s.ProximalMatrix == nil {
		return proximalHessian{entriesOfH(p), s.Proximal}
	}
	return proximalHessian{add(p.H.ByRows(), s.ProximalMatrix), s.Proximal}
}

func (h proximalHessian) diagonal(j int32) float64 { return h.matrix.At(int(j), int(j)) + h.shift }

// add returns a + b by merging their rows.
func add(a, b *csr.Matrix) *csr.Matrix {
	ptr, idx, val := make([]int32, a.Rows+1), []int32(nil), []float64(nil)
	for i := range a.Rows {
		left, right := a.Ptr[i], b.Ptr[i]
		for left < a.Ptr[i+1] || right < b.Ptr[i+1] {
			j, sum := int32(a.Cols), 0.0
			if right < b.Ptr[i+1] {
				j = b.Idx[right]
			}
			if left < a.Ptr[i+1] && a.Idx[left] <= j {
				j, sum = a.Idx[left], a.Val[left]
				left++
			}
			if right < b.Ptr[i+1] && b.Idx[right] == j {
				sum += b.Val[right]
				right++
			}
			idx, val = append(idx, j), append(val, sum)
		}
		ptr[i+1] = int32(len(idx))
	}
	return csr.New(a.Rows, a.Cols, ptr, idx, val)
}

// Proximal reports whether the user gave a proximal term.
func (pl *Plan) Proximal() bool {
	return pl.settings.Sweep.Proximal > 0 || pl.settings.Sweep.ProximalMatrix != nil
}

// checkProximal tests that the user's Rᵢ and rᵢ fit the blocks.
func (pl *Plan) checkProximal() error {
	s := &pl.settings.Sweep
	if given := len(s.Curvature); given > 1 && given != pl.count {
		return &engine.InputError{Field: "Sweep.Curvature", Reason: fmt.Sprintf(
			"has %s for %s; give one for each block, or one for all", plural.Of(given, "value"), plural.Of(pl.count, "block"))}
	}
	if s.Curvature != nil && pl.Proximal() && pl.linearizesAll() {
		return &engine.InputError{Field: "Sweep.Curvature", Reason: "already fixes the proximal terms, as Rᵢ = rᵢI − Sᵢᵢ; give the one or the other"}
	}
	if s.ProximalMatrix == nil {
		return nil
	}
	for i, label := range pl.labels {
		columns, values := s.ProximalMatrix.Row(i)
		for k, j := range columns {
			if values[k] != 0 && pl.labels[j] != label {
				return &engine.InputError{Field: "Sweep.ProximalMatrix", Reason: fmt.Sprintf(
					"is not block diagonal: entry (%d, %d) joins blocks %d and %d", i+1, j+1, label+1, pl.labels[j]+1)}
			}
		}
	}
	return nil
}

// givenCurvature returns the user's rᵢ for a block, or 0.
func (pl *Plan) givenCurvature(label int32) float64 {
	given := pl.settings.Sweep.Curvature
	if len(given) == 0 {
		return 0
	}
	return given[min(int(label), len(given)-1)]
}
