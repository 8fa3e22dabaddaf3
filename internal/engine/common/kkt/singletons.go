package kkt

// This file eliminates the singletons: variables that lie in one row and that H joins to no other, such
// as slacks. Each adds to its row's diagonal, and leaves the row shorter.
//
// An ordering would take them first too, and then the rows that have two entries left, since neither makes
// fill. But where these are most of a large system, as with the differences on a grid, the factor would
// visit them in its own order, and miss the cache at each.

import (
	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/linalg/vec"
	"github.com/blockqp/blockqp/internal/sys/par"
)

const (
	// pairRow is the longest row that is eliminated with the singletons.
	pairRow = 2
	// leastUncached is the size below which a system's vectors stay in the cache.
	leastUncached = 1 << 15
)

type singletons struct {
	pool *par.Pool
	kept []int32     // the other variables
	z, c *csr.Matrix // H and B on those
	own  *csr.Matrix // the rest of B

	hessian []float64 // H's diagonal
	inverse []float64 // 1 over the diagonal of the system, for each entry of own
	// The diagonals of the smaller system, and its x.
	shift, slack, x []float64

	wholeX, wholeY                                  []float64 // the arguments of the call in progress
	foldPass, reducePass, recoverPass, keep, expand func(lo, hi int)
}

// findSingletons returns nil unless the system is large, and would lose half of its unknowns.
func findSingletons(pool *par.Pool, h, b *linop.Matrix) *singletons {
	n, size := b.Cols, b.Cols+b.Rows
	if size < leastUncached {
		return nil
	}
	hessian, rows, columns := h.ByRows(), b.ByRows(), b.ByColumns()
	ownPlace := make([]int32, n) // j for a singleton, and otherwise −1
	eliminated := pool.Reduce(n, func(lo, hi int) (t par.Tally) {
		for j := lo; j < hi; j++ {
			ownPlace[j] = -1
			if joined, _ := hessian.Row(j); columns.Len(j) == 1 && (len(joined) == 0 || len(joined) == 1 && int(joined[0]) == j) {
				ownPlace[j] = int32(j)
				t.Sum[0]++
			}
		}
		return t
	}).Sum[0]
	if eliminated == 0 || 2*(eliminated+countPairRows(pool, rows, ownPlace)) < float64(size) {
		return nil
	}
	s := &singletons{pool: pool}
	s.divide(hessian, rows, ownPlace)
	return s
}

func countPairRows(pool *par.Pool, rows *csr.Matrix, ownPlace []int32) float64 {
	return pool.Reduce(rows.Rows, func(lo, hi int) (t par.Tally) {
		for i := lo; i < hi; i++ {
			cols, _ := rows.Row(i)
			left := 0
			for _, j := range cols {
				if ownPlace[j] < 0 {
					left++
				}
			}
			if left <= pairRow {
				t.Sum[0]++
			}
		}
		return t
	}).Sum[0]
}

// divide parts the matrices between the singletons and the kept variables.
func (s *singletons) divide(hessian, rows *csr.Matrix, ownPlace []int32) {
	keptPlace, all := make([]int32, rows.Cols), make([]int32, rows.Rows)
	for j, place := range ownPlace {
		keptPlace[j] = -1
		if place < 0 {
			keptPlace[j] = int32(len(s.kept))
			s.kept = append(s.kept, int32(j))
		}
	}
	for i := range all {
		all[i] = int32(i)
	}
	parts := [...]func(){
		func() { s.c = rows.Select(all, keptPlace, len(s.kept)) },
		func() { s.own = rows.Select(all, ownPlace, rows.Cols) },
		func() { s.z = hessian.Select(s.kept, keptPlace, len(s.kept)) },
	}
	s.pool.Run(len(parts), func(k, _ int) { parts[k]() })
	s.hessian, _ = hessian.Diagonal(s.pool)
}

func (s *singletons) transposed() *csr.Matrix { return s.c.Transpose(s.pool) }

func (s *singletons) allocateWorkspace() {
	vec.Make(s.pool, vec.Of(len(s.kept), &s.x))
	s.foldPass, s.reducePass, s.recoverPass, s.keep, s.expand = s.foldRows, s.reduceRows, s.recoverRows, s.keepChunk, s.expandChunk
}

func (s *singletons) share() *singletons {
	shared := *s
	shared.pool = nil
	shared.allocateWorkspace()
	return &shared
}

// fold returns the diagonals of the smaller system, given those of the whole one.
func (s *singletons) fold(shift, slack []float64) (keptShift, foldedSlack []float64) {
	if s.inverse == nil {
		vec.Make(s.pool, vec.Of(len(s.own.Idx), &s.inverse), vec.Of(len(s.kept), &s.shift), vec.Of(s.own.Rows, &s.slack))
		s.allocateWorkspace()
	}
	s.wholeX, s.wholeY = shift, slack
	s.pool.Range(s.own.Rows, s.foldPass)
	s.pool.Range(len(s.kept), s.keep)
	vec.Copy(s.pool, s.shift, s.x)
	return s.shift, s.slack
}

func (s *singletons) foldRows(lo, hi int) {
	own := s.own
	for i := lo; i < hi; i++ {
		sum := s.wholeY[i]
		for k := own.Ptr[i]; k < own.Ptr[i+1]; k++ {
			j := own.Idx[k]
			s.inverse[k] = 1 / (s.hessian[j] + s.wholeX[j])
			sum += own.Val[k] * own.Val[k] * s.inverse[k]
		}
		s.slack[i] = sum
	}
}

// reduce makes y that of the smaller system's right side, and returns its x.
func (s *singletons) reduce(x, y []float64) (keptX []float64) {
	s.wholeX, s.wholeY = x, y
	s.pool.Range(s.own.Rows, s.reducePass)
	s.pool.Range(len(s.kept), s.keep)
	return s.x
}

func (s *singletons) reduceRows(lo, hi int) {
	own, x, y := s.own, s.wholeX, s.wholeY
	for i := lo; i < hi; i++ {
		for k := own.Ptr[i]; k < own.Ptr[i+1]; k++ {
			y[i] -= own.Val[k] * s.inverse[k] * x[own.Idx[k]]
		}
	}
}

// restore completes the x that reduce was given, once the smaller system has been solved in place.
func (s *singletons) restore() {
	s.pool.Range(s.own.Rows, s.recoverPass)
	s.pool.Range(len(s.kept), s.expand)
}

func (s *singletons) recoverRows(lo, hi int) {
	own, x, y := s.own, s.wholeX, s.wholeY
	for i := lo; i < hi; i++ {
		for k := own.Ptr[i]; k < own.Ptr[i+1]; k++ {
			j := own.Idx[k]
			x[j] = (x[j] - own.Val[k]*y[i]) * s.inverse[k]
		}
	}
}

func (s *singletons) keepChunk(lo, hi int) {
	for k := lo; k < hi; k++ {
		s.x[k] = s.wholeX[s.kept[k]]
	}
}

func (s *singletons) expandChunk(lo, hi int) {
	for k := lo; k < hi; k++ {
		s.wholeX[s.kept[k]] = s.x[k]
	}
}
