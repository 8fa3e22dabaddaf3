package solve

// This file checks the terms, and joins them to the bounds.

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/blockqp/blockqp/internal/problem/form"
	"github.com/blockqp/blockqp/prox"
)

// A placed term knows its variables and its number in the user's list.
type placed struct {
	term           prox.Term
	lo, hi, number int
}

func (p placed) String() string { return fmt.Sprintf("term %d (%T)", p.number, p.term) }

// placeTerms adds terms to a theta that has only bounds. It returns the terms of the groups as the
// user gave them.
func placeTerms(theta *form.Theta, terms []Term) (groupTerms []prox.Term, err error) {
	list := make([]placed, len(terms))
	for k, t := range terms {
		list[k], err = place(t, k+1, len(theta.LB))
		if err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(list, func(a, b placed) int { return cmp.Compare(a.lo, b.lo) })
	for k, p := range list {
		if k > 0 && p.lo < list[k-1].hi {
			return nil, faultf("Terms", "%v and %v both cover variable %d", list[k-1], p, p.lo+1)
		}
		theta.Add(p.term, p.lo, p.hi)
		if len(theta.Groups) > len(groupTerms) {
			groupTerms = append(groupTerms, p.term)
		} else if err := p.checkPieces(theta); err != nil {
			return nil, err
		}
	}
	return groupTerms, joinBounds(theta, groupTerms)
}

func place(t Term, number, n int) (placed, error) {
	p := placed{t.Func, t.Offset, t.Offset + t.Size, number}
	if t.Size == 0 {
		p.hi = n
	}
	switch {
	case t.Func == nil || isNilPointer(reflect.ValueOf(t.Func)):
		return p, faultf("Terms", "term %d has no function", number)
	case t.Offset < 0 || t.Offset >= n || t.Size < 0 || t.Size > n-t.Offset:
		return p, faultf("Terms", "%v has the offset %d and the size %d, but there are %d variables", p, t.Offset, t.Size, n)
	}
	if checked, ok := t.Func.(prox.Checked); ok {
		if err := checked.Check(p.hi - p.lo); err != nil {
			return p, faultf("Terms", "%v: %v", p, err)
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
	want := make([]float64, p.hi-p.lo)
	for _, v := range [...]float64{-1e3, -0.7, 0.3, 2.5, 1e3} {
		p.term.Prox(want, form.Filled(len(want), v), 1)
		for i, x := range want {
			off := math.Abs(separable.ProxAt(i, v, 1) - x)
			if piecewise != nil {
				piece := piecewise.Piece(i)
				off = max(off, math.Abs(piece.Prox(v, 1)-x))
			}
			if off > rounding*(1+math.Abs(x)) {
				return faultf("Terms", "%v: Prox disagrees with ProxAt or Piece on variable %d; if it embeds another term, override those too", p, p.lo+i+1)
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
			return faultf("Terms", "%v is not finite and convex on variable %d: %+v", p, j+1, *piece)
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
