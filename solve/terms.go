package solve

// This file checks the terms, and joins them to the bounds.

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/internal/sys/plural"
	"github.com/blockqp/blockqp/prox"
)

// A termList says what a list of terms is called, and what its terms cover.
type termList struct{ field, unit string }

var onVariables, onRows = termList{"Terms", "variable"}, termList{"RowTerms", "row"}

// A placed term knows what it covers, in runs of size, and its number in the user's list.
type placed struct {
	termList
	term                 prox.Term
	lo, hi, size, number int
}

func (p placed) String() string { return fmt.Sprintf("term %d (%T)", p.number, p.term) }

// placeTerms adds terms to a theta that has only bounds. It returns the terms of the groups as the
// user gave them.
func placeTerms(theta *form.Theta, terms []Term) (groupTerms []prox.Term, err error) {
	if _, err := onVariables.addTo(theta, terms); err != nil {
		return nil, err
	}
	groupTerms = make([]prox.Term, len(theta.Groups))
	for k, g := range theta.Groups {
		groupTerms[k] = g.Term
	}
	return groupTerms, joinBounds(theta, groupTerms)
}

// placeRowTerms adds terms to a phi that has none. They must cover every row.
func placeRowTerms(phi *form.Theta, terms []Term) error {
	if len(terms) > 0 && len(phi.LB) == 0 {
		return faultf("RowTerms", "are given without their matrix K")
	}
	list, err := onRows.addTo(phi, terms)
	if err != nil {
		return err
	}
	covered := 0
	for _, p := range list {
		if p.lo == covered {
			covered = p.hi
		}
	}
	if covered < len(phi.LB) {
		return faultf("RowTerms", "row %d of K has no term; every row needs one", covered+1)
	}
	return nil
}

// addTo checks the terms and adds them to theta. It returns them in order of place.
func (l termList) addTo(theta *form.Theta, terms []Term) (list []placed, err error) {
	list = make([]placed, len(terms))
	for k, t := range terms {
		list[k], err = l.place(t, k+1, len(theta.LB))
		if err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(list, func(a, b placed) int { return cmp.Compare(a.lo, b.lo) })
	for k, p := range list {
		if k > 0 && p.lo < list[k-1].hi {
			return nil, faultf(l.field, "%v and %v both cover %s %d", list[k-1], p, l.unit, p.lo+1)
		}
		theta.Repeat(p.term, p.lo, p.size, (p.hi-p.lo)/p.size)
		if err := p.checkPieces(theta); err != nil {
			return nil, err
		}
	}
	return list, nil
}

func (l termList) place(t Term, number, n int) (placed, error) {
	size, count := cmp.Or(t.Size, n-t.Offset), cmp.Or(t.Count, 1)
	p := placed{l, t.Func, t.Offset, t.Offset + size*count, size, number}
	switch {
	case t.Func == nil || isNilPointer(reflect.ValueOf(t.Func)):
		return p, faultf(l.field, "term %d has no function", number)
	case t.Offset < 0 || t.Offset >= n || t.Size < 0 || t.Size > n-t.Offset:
		return p, faultf(l.field, "%v has the offset %d and the size %d, but there %s", p, t.Offset, t.Size, plural.Are(n, l.unit))
	case count > 1 && t.Size == 0:
		return p, faultf(l.field, "%v has the count %d, and so needs a size", p, count)
	case count < 0 || count > (n-t.Offset)/size:
		return p, faultf(l.field, "%v has the offset %d, the size %d and the count %d, but there %s", p, t.Offset, size, count, plural.Are(n, l.unit))
	}
	if checked, ok := t.Func.(prox.Checked); ok {
		if err := checked.Check(size); err != nil {
			return p, faultf(l.field, "%v: %v", p, err)
		}
	}
	return p, p.checkAgreement()
}

// checkAgreement tests, on a few vectors, that the optional methods of a user's term describe the
// same function as its Prox. They may not if it embeds another term and overrides only some.
func (p placed) checkAgreement() error {
	const rounding = 1e-6
	separable, ok := p.term.(prox.Separable)
	if !ok || reflect.TypeOf(p.term).PkgPath() == reflect.TypeFor[prox.Piece]().PkgPath() {
		return nil
	}
	piecewise, _ := p.term.(prox.Piecewise)
	smooth, _ := p.term.(prox.Smooth)
	want := make([]float64, p.size)
	for _, v := range [...]float64{-1e3, -0.7, 0.3, 2.5, 1e3} {
		p.term.Prox(want, form.Filled(len(want), v), 1)
		for i, x := range want {
			off := math.Abs(separable.ProxAt(i, v, 1) - x)
			if piecewise != nil {
				piece := piecewise.Piece(i)
				off = max(off, math.Abs(piece.Prox(v, 1)-x))
			}
			if smooth != nil {
				slope, curvature := smooth.Derivatives(i, x)
				off = max(off, math.Abs(x-v+slope)/(1+curvature))
			}
			if off > rounding*(1+math.Abs(x)) {
				return faultf(p.field, "%v: Prox disagrees with ProxAt, Piece or Derivatives on %s %d; if it embeds another term, override those too", p, p.unit, p.lo+i+1)
			}
		}
	}
	return nil
}

func (p placed) checkPieces(theta *form.Theta) error {
	var last *prox.Piece
	for j := p.lo; j < p.hi; j++ {
		piece := theta.Piece(j)
		if piece != last && !(finiteAndNotNegative(piece.Quadratic) && finiteAndNotNegative(piece.Smoothing) &&
			finiteAndNotNegative(piece.Right-piece.Left) && finiteAndNotNegative(math.Abs(piece.Kink))) {
			return faultf(p.field, "%v is not finite and convex on %s %d: %+v", p, p.unit, j+1, *piece)
		}
		last = piece
	}
	return nil
}

// joinBounds restricts each group that is not separable to its variables' bounds.
func joinBounds(theta *form.Theta, groupTerms []prox.Term) error {
	for k := range theta.Groups {
		g := &theta.Groups[k]
		lb, ub := theta.LB[g.Lo:g.Hi], theta.UB[g.Lo:g.Hi]
		g.Term = groupTerms[k]
		if g.Separable != nil || math.IsInf(slices.Max(lb), -1) && math.IsInf(slices.Min(ub), 1) {
			continue
		}
		where := fmt.Sprintf("the term %T on variables %d to %d", g.Term, g.Lo+1, g.Hi)
		bounded, ok := g.Term.(prox.Bounded)
		if !ok {
			return faultf("Terms", "%s cannot be combined with bounds; state them as rows of C", where)
		}
		var err error
		g.Term, err = bounded.Within(slices.Clone(lb), slices.Clone(ub))
		if err != nil {
			return faultf("Terms", "%s cannot be combined with these bounds: %v", where, err)
		}
	}
	return nil
}
