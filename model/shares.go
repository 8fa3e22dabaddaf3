package model

// This file takes weighted means and deviations of sparse columns, in two passes over their entries.

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/kernels"
)

// shares holds the samples' weights as shares of 1.
type shares struct {
	weight, root  []float64
	used          int       // samples of positive weight
	even          bool      // all weights are equal
	ones, scratch []float64 // for evenMoments
}

func newShares(weights []float64) *shares {
	s, total := &shares{weight: make([]float64, len(weights)), root: make([]float64, len(weights))}, floats.Sum(weights)
	for i, w := range weights {
		s.weight[i] = w / total
		s.root[i] = math.Sqrt(s.weight[i])
		if s.weight[i] > 0 {
			s.used++
		}
	}
	s.even = slices.Min(weights) == slices.Max(weights)
	if s.even {
		s.ones, s.scratch = form.Filled(len(weights), 1), make([]float64, len(weights))
	}
	return s
}

// evenMoments is moments for equal weights, on the vector kernels.
func (s *shares) evenMoments(values []float64) (mean, deviation float64) {
	count, ones, offsets := float64(s.used), s.ones[:len(values)], s.scratch[:len(values)]
	if len(values) == s.used && slices.Min(values) == slices.Max(values) {
		return values[0], 0
	}
	mean = kernels.Dot(values, ones) / count
	kernels.Combine(offsets, 1, values, -mean, ones)
	return mean, math.Sqrt((kernels.Dot(offsets, offsets) + float64(s.used-len(values))*mean*mean) / count)
}

// moments returns a column's mean and standard deviation, which is exactly zero for a constant.
func (s *shares) moments(rows []int32, values []float64) (mean, deviation float64) {
	if s.even {
		return s.evenMoments(values)
	}
	covered, used, first, constant := 0.0, 0, 0.0, true
	for k, i := range rows {
		if w := s.weight[i]; w > 0 {
			if used == 0 {
				first = values[k]
			}
			mean, covered, used, constant = mean+w*values[k], covered+w, used+1, constant && values[k] == first
		}
	}
	variance := 0.0
	if used < s.used {
		variance = max(1-covered, 0) * mean * mean
	} else if constant {
		return first, 0
	}
	for k, i := range rows {
		variance += s.weight[i] * (values[k] - mean) * (values[k] - mean)
	}
	return mean, math.Sqrt(variance)
}
