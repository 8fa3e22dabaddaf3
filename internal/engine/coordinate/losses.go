package coordinate

// This file holds the smooth losses. It writes them as more rows of F: those of K, and a row of the
// identity for each variable under a smooth term. The entry of Fx − y on such a row is the loss's
// argument, and its slope takes that entry's place in the gradient.

import (
	"math"
	"slices"
	"sort"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/par"
	"github.com/blockqp/blockqp/kernels"
	"github.com/blockqp/blockqp/prox"
)

// A loss is a smooth term on the rows [lo, hi) of the longer F.
type loss struct {
	lo, hi int
	term   prox.Smooth
}

type losses struct {
	list    []loss
	first   int          // the first row that has a loss
	problem form.Problem // with the longer F, no rows and no smooth terms

	source    form.Matrices
	variables []int32 // those under a smooth term

	// By row of the longer F. A row of the user's F has the root 1, and no other entry is used.
	argument, slope []float64
	root            []float64 // of the curvature
	value           float64

	damping   float64   // see mostDamping
	direction []float64 // of the arguments, during excess
	length    float64

	derivePass, trialPass func(lo, hi int) par.Tally
}

func isSmooth(g form.Group) bool {
	_, smooth := g.Term.(prox.Smooth)
	return smooth
}

// hasLosses reports whether p has a smooth term, given that it has no other kind on rows.
func hasLosses(p *form.Problem) bool {
	return p.HasRowTerms() || slices.ContainsFunc(p.Theta.Groups, isSmooth)
}

// rowsAreSmooth reports whether every row of M has a smooth term.
func rowsAreSmooth(p *form.Problem) bool {
	covered := 0
	for _, g := range p.Phi.Groups {
		if isSmooth(g) {
			covered += g.Hi - g.Lo
		}
	}
	return covered == p.M.Rows
}

// load returns p with its losses as rows of F. That matrix stays the same while its entries do.
func (l *losses) load(p *form.Problem) *form.Problem {
	l.list, l.first, l.damping = l.list[:0], p.F.Rows, mostDamping
	if !hasLosses(p) {
		*l = losses{first: p.F.Rows}
		return p
	}
	for _, g := range p.Phi.Groups {
		l.list = append(l.list, loss{l.first + g.Lo, l.first + g.Hi, g.Term.(prox.Smooth)})
	}
	var variables []int32
	for _, g := range p.Theta.Groups {
		if term, smooth := g.Term.(prox.Smooth); smooth {
			row := l.first + p.M.Rows + len(variables)
			l.list = append(l.list, loss{row, row + g.Hi - g.Lo, term})
			for j := g.Lo; j < g.Hi; j++ {
				variables = append(variables, int32(j))
			}
		}
	}
	if l.source != p.Matrices() || !slices.Equal(l.variables, variables) {
		l.reset(p, variables)
	}
	q := &l.problem
	q.G, q.Theta = p.G, p.Theta.Without(isSmooth)
	copy(q.Y, p.Y)
	kernels.Combine(q.Y[l.first:][:len(p.E)], -1, p.E, 0, p.E)
	return q
}

func (l *losses) reset(p *form.Problem, variables []int32) {
	starts := make([]int32, len(variables)+1)
	for i := range starts {
		starts[i] = int32(i)
	}
	identity := csr.New(len(variables), p.N, starts, variables, form.Filled(len(variables), 1))
	f := linop.Stack(linop.Stack(p.F, p.M), linop.FromRows(identity, p.Pool))
	l.problem = form.Problem{N: p.N, H: p.H, F: f, M: linop.Zero(0, p.N), Y: make([]float64, f.Rows), Pool: p.Pool}
	l.source, l.variables = p.Matrices(), variables
	l.argument, l.root = make([]float64, f.Rows), form.Filled(f.Rows, 1)
	l.derivePass, l.trialPass = l.deriveChunk, l.trialChunk
}

// exist reports whether the problem has a loss.
func (l *losses) exist() bool { return len(l.list) > 0 }

// differentiate replaces the arguments in fit by the slopes, and sets the value and the curvatures.
func (l *losses) differentiate(fit []float64) {
	l.slope = fit
	copy(l.argument, fit)
	l.value = l.problem.Pool.Reduce(len(fit), l.derivePass).Sum[0]
}

// each visits the rows from lo up to hi that have a loss, with their place in its term.
func (l *losses) each(lo, hi int, visit func(term prox.Smooth, at, row int)) {
	first := sort.Search(len(l.list), func(k int) bool { return l.list[k].hi > lo })
	for _, s := range l.list[first:] {
		if s.lo >= hi {
			return
		}
		for row := max(lo, s.lo); row < min(hi, s.hi); row++ {
			visit(s.term, row-s.lo, row)
		}
	}
}

func (l *losses) deriveChunk(lo, hi int) (t par.Tally) {
	l.each(lo, hi, func(term prox.Smooth, at, row int) {
		z := l.argument[row]
		slope, curvature := term.Derivatives(at, z)
		l.slope[row] = slope
		l.root[row] = math.Sqrt(max(curvature, l.damping*math.Abs(slope)/max(1, math.Abs(z))))
		t.Sum[0] += term.ValueAt(at, z)
	})
	return t
}

// excess returns how far the losses rise above their tangent, at the given length along a direction
// of their arguments.
func (l *losses) excess(direction []float64, length float64) float64 {
	l.direction, l.length = direction, length
	value := l.problem.Pool.Reduce(len(direction), l.trialPass).Sum[0]
	return value - l.value - length*kernels.Dot(l.slope[l.first:], direction[l.first:])
}

func (l *losses) trialChunk(lo, hi int) (t par.Tally) {
	l.each(lo, hi, func(term prox.Smooth, at, row int) {
		t.Sum[0] += term.ValueAt(at, l.argument[row]+l.length*l.direction[row])
	})
	return t
}
