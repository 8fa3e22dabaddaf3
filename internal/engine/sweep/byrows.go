package sweep

// This file serves a large block whose variables share rows. Its moves are spread row by row, so
// that each entry of v has one owner and the cores can work at once.

import (
	"math"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/linop"
)

// A rowView holds a block's columns of F and of M, without the rows that are empty there.
type rowView struct {
	*csr.Matrix
	place []int32 // of each row in v
	bands []int
}

// viewByRows returns the view of the block's columns.
func (pr *probe) viewByRows(b *block) *rowView {
	p := pr.problem
	f, fitRows := pr.columns(p.F.ByColumns(), b.members)
	m, rows := pr.columns(p.M.ByColumns(), b.members)
	view := &rowView{Matrix: csr.Stack(f.Transpose(p.Pool), m.Transpose(p.Pool))}
	for _, i := range fitRows {
		view.place = append(view.place, i+int32(p.N))
	}
	for _, i := range rows {
		view.place = append(view.place, i+int32(p.N+p.F.Rows))
	}
	view.bands = view.Bands(pr.taskCount(len(view.Idx) + view.Rows))
	return view
}

// rowScale returns the factor by which K multiplies the row at the given place in v.
func (pl *Plan) rowScale(place int32) float64 {
	if k := int(place) - pl.problem.N - pl.problem.F.Rows; k >= 0 {
		return pl.root[k]
	}
	return 1
}

func (s *State) spreadByRows(b *block, alone bool) {
	if !alone || s.pool == nil {
		s.addRows(b, 0, b.byRows.Rows)
		return
	}
	s.current = b
	s.pool.Spread(len(b.byRows.bands)-1, s.rowTask)
}

func (s *State) runRowTask(t, _ int) {
	bands := s.current.byRows.bands
	s.addRows(s.current, bands[t], bands[t+1])
}

func (s *State) addRows(b *block, lo, hi int) {
	view, moves := coupling{Matrix: b.byRows.Matrix}, b.share(s.result)
	for i := lo; i < hi; i++ {
		place := b.byRows.place[i]
		s.v[place] += s.rowScale(place) * view.dot(int32(i), view.Ptr[i], view.Ptr[i+1], moves)
	}
}

// prepareMajorized gives a class that shares long rows a diagonal that majorizes its Sᵢᵢ. With d
// the diagonal of Sᵢᵢ, a row a has aaᵀ ⪯ Σₖ|aₖ|/√dₖ · diag(|aⱼ|√dⱼ), by Cauchy's inequality. That
// is exact for a row with one entry in the class, and the same in any units of the variables.
func (pl *Plan) prepareMajorized(b *block) {
	pool, k := pl.problem.Pool, pl.coupling
	size, sums := make([]float64, len(b.members)), make([]float64, k.Cols)
	pool.Range(len(size), func(lo, hi int) {
		for at := lo; at < hi; at++ {
			size[at] = math.Sqrt(pl.diagonal(b.members[at]))
		}
	})
	linop.EachBand(pool, b.byRows.Matrix, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			columns, values := b.byRows.Row(i)
			place := b.byRows.place[i]
			for at, j := range columns {
				sums[place] += math.Abs(values[at]) * pl.rowScale(place) / orOne(size[j])
			}
		}
	})
	pool.Range(len(size), func(lo, hi int) {
		for at, j := range b.members[lo:hi] {
			curvature := pl.own.diagonal(j)
			for e := k.tail[j]; e < k.Ptr[j+1]; e++ {
				curvature += math.Abs(k.Val[e]) * size[lo+at] * sums[k.Idx[e]]
			}
			pl.setCurvature(j, curvature)
		}
	})
	b.curvature = 1
}
