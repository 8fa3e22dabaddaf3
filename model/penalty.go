package model

import (
	"cmp"
	"math"
	"slices"

	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

// A Penalty is a [Lasso], an [ElasticNet] or a [GroupLasso].
type Penalty interface {
	layOut(features count) (*layout, error)
}

// Lasso is the penalty Σⱼ vⱼ·|βⱼ|.
type Lasso struct {
	// Factors holds the vⱼ, which are used as given. Nil is all ones, and 0 leaves a coefficient free.
	Factors []float64
}

// ElasticNet is the penalty Σⱼ vⱼ·(L1Ratio·|βⱼ| + ½(1 − L1Ratio)·βⱼ²).
type ElasticNet struct {
	// L1Ratio is scikit-learn's l1_ratio and glmnet's alpha: 1 is the lasso, and 0 is ridge regression.
	L1Ratio float64
	Factors []float64 // as in Lasso
}

// GroupLasso is the penalty Σₖ vₖ·‖the coefficients of group k‖₂.
type GroupLasso struct {
	// Groups gives each feature's group, counted from 0. A group need not be consecutive.
	Groups []int
	// Factors holds the vₖ. Nil gives each group the square root of its size.
	Factors []float64
}

// A layout is a checked penalty on the solver's variables.
type layout struct {
	order   []int // the feature of each variable
	blocks  []block
	grouped bool
	l1Ratio float64
}

// A block is a run of variables that is zero as a whole, or not.
type block struct {
	lo, hi int
	factor float64
}

func (p Lasso) layOut(features count) (*layout, error) {
	return ElasticNet{L1Ratio: 1, Factors: p.Factors}.layOut(features)
}

func (p ElasticNet) layOut(features count) (*layout, error) {
	if !(0 <= p.L1Ratio && p.L1Ratio <= 1) {
		return nil, faultf("Penalty.L1Ratio", "is %g, and must lie in [0, 1]", p.L1Ratio)
	}
	if err := checkAmounts("Penalty.Factors", p.Factors, features); err != nil {
		return nil, err
	}
	l := &layout{order: upTo[int](features.n), blocks: make([]block, features.n), l1Ratio: p.L1Ratio}
	for j := range l.blocks {
		l.blocks[j] = block{j, j + 1, entryOr(p.Factors, j, 1)}
	}
	return l, nil
}

func (p GroupLasso) layOut(features count) (*layout, error) {
	if err := features.check("Penalty.Groups", len(p.Groups)); err != nil {
		return nil, err
	}
	if j := slices.IndexFunc(p.Groups, func(k int) bool { return k < 0 }); j >= 0 {
		return nil, faultf("Penalty.Groups", "entry %d is %d, and must not be negative", j+1, p.Groups[j])
	}
	if err := checkAmounts("Penalty.Factors", p.Factors, count{slices.Max(p.Groups) + 1, "group"}); err != nil {
		return nil, err
	}
	l := &layout{order: upTo[int](features.n), grouped: true, l1Ratio: 1}
	slices.SortStableFunc(l.order, func(a, b int) int { return cmp.Compare(p.Groups[a], p.Groups[b]) })
	for lo, hi := 0, 0; lo < features.n; lo = hi {
		group := p.Groups[l.order[lo]]
		for hi < features.n && p.Groups[l.order[hi]] == group {
			hi++
		}
		l.blocks = append(l.blocks, block{lo, hi, entryOr(p.Factors, group, math.Sqrt(float64(hi-lo)))})
	}
	return l, nil
}

// terms returns alpha times the penalty of z/unit. A nil unit is all ones, as it is for groups.
func (l *layout) terms(alpha float64, unit []float64) []solve.Term {
	if !l.grouped {
		return []solve.Term{{Func: &scaledNet{l.blocks, unit, alpha * l.l1Ratio, alpha * (1 - l.l1Ratio)}, Size: len(l.order)}}
	}
	terms := make([]solve.Term, 0, len(l.blocks))
	for _, b := range l.blocks {
		var term prox.Term = prox.GroupL2{Weight: alpha * b.factor}
		if b.hi-b.lo == 1 || alpha*b.factor == 0 {
			term = prox.L1{Weight: alpha * b.factor} // the same function, which more methods take
		}
		terms = append(terms, solve.Term{Func: term, Offset: b.lo, Size: b.hi - b.lo})
	}
	return terms
}

// scaledNet is the elastic net of z/unit, whose two parts scale differently.
type scaledNet struct {
	blocks []block
	unit   []float64
	l1, l2 float64
}

func (t *scaledNet) Piece(i int) prox.Piece {
	unit := entryOr(t.unit, i, 1)
	weight := t.blocks[i].factor / unit
	return prox.Piece{Quadratic: weight * t.l2 / unit, Left: -weight * t.l1, Right: weight * t.l1}
}

func (t *scaledNet) ProxAt(i int, v, step float64) float64 { return new(t.Piece(i)).Prox(v, step) }

func (t *scaledNet) Prox(dst, v []float64, step float64) {
	for i := range v {
		dst[i] = t.ProxAt(i, v[i], step)
	}
}

func (t *scaledNet) Value(x []float64) (sum float64) {
	for i, v := range x {
		sum += new(t.Piece(i)).Value(v)
	}
	return sum
}
