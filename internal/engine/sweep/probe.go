package sweep

// This file looks at single blocks of S + R, each in time proportional to the block's entries.

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
)

// orthogonal is the cosine below which two columns count as orthogonal: a few roundings.
const orthogonal = 1e-14

// A probe is the workspace for looking at blocks.
type probe struct {
	*Plan
	labels []int32
	place  []int32 // −1 for each entry of v, between calls

	whole, image []float64 // shared by the blocks' parts of operators
}

func (pl *Plan) newProbe(labels []int32) *probe { return &probe{Plan: pl, labels: labels} }

func (pr *probe) places() []int32 {
	if pr.place == nil {
		pr.place = slices.Repeat([]int32{-1}, pr.coupling.Cols)
	}
	return pr.place
}

// disjoint reports whether no two variables of the block share a row or an entry of H + R.
func (pr *probe) disjoint(label int32, members []int32) bool {
	for _, j := range members {
		columns, _ := pr.own.matrix.Row(int(j))
		for _, i := range columns {
			if i != j && pr.labels[i] == label {
				return false
			}
		}
	}
	place, seen, shared := pr.places(), 0, false
	for ; seen < len(members) && !shared; seen++ {
		for _, i := range pr.coupling.rows(members[seen]) {
			shared = shared || place[i] >= 0
			place[i] = 0
		}
	}
	for _, j := range members[:seen] {
		for _, i := range pr.coupling.rows(j) {
			place[i] = -1
		}
	}
	return !shared
}

// A part is a block's own matrices, without the rows that are empty there.
type part struct {
	form.Matrices
	rows []int32 // of the problem's M; nil for all
}

// extract returns the block's part of h, F and M.
func (pr *probe) extract(h *csr.Matrix, members []int32, pool *par.Pool) part {
	p := pr.problem
	if len(members) == p.N && pool == p.Pool {
		return part{Matrices: form.Matrices{H: linop.FromSymmetric(h, pool), F: p.F, M: p.M}}
	}
	f, _ := pr.columns(p.F.ByColumns(), members)
	m, rows := pr.columns(p.M.ByColumns(), members)
	own := pr.restrict(h, members, members)
	return part{form.Matrices{H: linop.FromSymmetric(own, pool), F: linop.FromColumns(f, pool), M: linop.FromColumns(m, pool)}, rows}
}

// columns returns the listed rows of a transpose t without its empty columns, and the columns kept.
func (pr *probe) columns(t *csr.Matrix, members []int32) (*csr.Matrix, []int32) {
	place, used := pr.places(), []int32{}
	for _, j := range members {
		rows, _ := t.Row(int(j))
		for _, i := range rows {
			if place[i] < 0 {
				place[i], used = 0, append(used, i)
			}
		}
	}
	slices.Sort(used)
	return pr.restrict(t, members, used), used
}

func (pr *probe) restrict(m *csr.Matrix, rows, columns []int32) *csr.Matrix {
	place := pr.places()
	for at, j := range columns {
		place[j] = int32(at)
	}
	selected := m.Select(rows, place, len(columns))
	for _, j := range columns {
		place[j] = -1
	}
	return selected
}

// weights returns the penalties of the part's rows.
func (p *part) weights(all []float64) []float64 {
	if p.rows == nil {
		return slices.Clone(all)
	}
	own := make([]float64, len(p.rows))
	for at, k := range p.rows {
		own[at] = all[k]
	}
	return own
}

// times returns (H + FᵀF + Mᵀdiag(weight)M + shift·I)x.
func (p *part) times(x, weight []float64, shift float64) []float64 {
	image, fit, rows := make([]float64, len(x)), make([]float64, p.F.Rows), make([]float64, p.M.Rows)
	p.H.AddMul(image, 1, x)
	p.F.AddMul(fit, 1, x)
	p.F.AddMulT(image, 1, fit)
	p.M.AddMul(rows, 1, x)
	kernels.Multiply(rows, rows, weight)
	p.M.AddMulT(image, 1, rows)
	kernels.Axpy(shift, x, image)
	return image
}

// diagonal returns that of the matrix of times.
func (p *part) diagonal(weight []float64, shift float64) []float64 {
	d, _ := p.H.Diagonal()
	p.F.AddColumnSquares(d, nil)
	p.M.AddColumnSquares(d, weight)
	for j := range d {
		d[j] += shift
	}
	return d
}

// randomIn returns a fixed random vector whose entries weigh alike in the metric d.
func randomIn(d []float64) []float64 {
	random, v := rand.New(rand.NewPCG(1, 2)), make([]float64, len(d))
	for j := range v {
		v[j] = random.NormFloat64() / math.Sqrt(orOne(d[j]))
	}
	return v
}

// cancels reports whether the part's Hessian is diagonal although its variables share rows, as
// with orthogonal columns.
func (p *part) cancels(weight []float64) bool {
	d := p.diagonal(weight, 0)
	v := randomIn(d)
	for j, image := range p.times(v, weight, 0) {
		if math.Abs(image-d[j]*v[j]) > orthogonal*math.Sqrt(d[j]*float64(len(d))) {
			return false
		}
	}
	return true
}
