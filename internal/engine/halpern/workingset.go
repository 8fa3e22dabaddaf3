package halpern

// This file restricts the iteration to a working set. Long before the solve ends, most variables of a
// linear program rest on a bound and most inequalities are slack. Without them an iteration is cheaper, and
// its steps are longer, since the lines' sums are smaller. Each check looks at the whole problem, and
// takes in whatever was left out wrongly.
//
// All lengths here are those of the whole problem's steps, in the norm of its residual.

import (
	"math"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/linalg/linop"
	"github.com/blockqp/blockqp/internal/problem/form"
)

const (
	// A line is needed unless its margin is safeMargin times the longest move of any since the last check.
	safeMargin = 0.02
	// The set is chosen anew if that leaves at most the share shrinkShare of its work.
	shrinkShare = 0.5
	// It grows once the error outside it is the share outsideShare of that inside.
	outsideShare = 0.5
)

// A workingSet holds the variables and rows that the iteration works on. A line is either, and the
// variables come first.
type workingSet struct {
	whole, part    *iteration // the same while nothing is left out
	member, needed []bool     // for each line
	columns, rows  []int32    // the members
	activity       []float64
	// patience is how many checks must pass between two shrinkings. It doubles with each, so that the set
	// settles.
	patience, waited int
}

func newWorkingSet(p *form.Problem) *workingSet {
	lines := p.N + p.M.Rows
	return &workingSet{whole: newIteration(p), member: make([]bool, lines), needed: make([]bool, lines), activity: make([]float64, p.M.Rows)}
}

// load starts from z, on the whole problem.
func (w *workingSet) load(z *form.Point) {
	for c := range w.member {
		w.member[c] = true
	}
	w.part, w.patience, w.waited = w.whole, 1, 0
	w.whole.load(z, w.whole.firstWeight())
}

// export sets z to the last step's result on the whole problem, with the multipliers of the bounds that
// suit it best. It leaves Mᵀλ in the whole iteration's product.
func (w *workingSet) export(z *form.Point) {
	whole := w.whole
	if w.part != whole {
		for k, j := range w.columns {
			whole.x.next[j] = w.part.x.next[k]
		}
		for k, i := range w.rows {
			whole.lambda.next[i] = w.part.lambda.next[k]
		}
	}
	copy(z.X, whole.x.next)
	copy(z.Lambda, whole.lambda.next)
	whole.M.MulT(whole.x.product, z.Lambda)
	for j, x := range z.X {
		least, most := whole.Theta.Subgradients(j, x)
		z.W[j] = form.Clip(whole.x.product[j]-whole.G[j], least, most)
	}
}

// revise changes the set if that pays or is needed, and reports whether it did. z was just exported, and
// earlier was at the check before.
func (w *workingSet) revise(z, earlier *form.Point) (changed bool) {
	inside, outside := w.markNeeded(z, safeMargin*w.longestMove(z, earlier))
	w.waited++
	switch {
	case outside > outsideShare*inside:
		for c, needed := range w.needed {
			w.member[c] = w.member[c] || needed
		}
	case w.waited >= w.patience && w.workOf(w.needed) < shrinkShare*w.workOf(w.member):
		copy(w.member, w.needed)
		w.patience, w.waited = 2*w.patience, 0
	default:
		return false
	}
	w.restrict(z)
	return true
}

func (w *workingSet) longestMove(z, earlier *form.Point) float64 {
	var primal, dual form.Largest
	for j, sum := range w.whole.x.lineSum {
		move := z.X[j] - earlier.X[j]
		primal.See(move * move * sum)
	}
	for i, sum := range w.whole.lambda.lineSum {
		move := z.Lambda[i] - earlier.Lambda[i]
		dual.See(move * move * sum)
	}
	return math.Sqrt(max(primal.Value()*w.part.primalWeight, dual.Value()/w.part.primalWeight))
}

// markNeeded sets needed, and returns the norms of the errors inside the set and outside it. The margin of a
// variable on a bound is its multiplier, and that of a row without a multiplier is its slack.
func (w *workingSet) markNeeded(z *form.Point, leastMargin float64) (inside, outside float64) {
	p, weight := w.whole, w.part.primalWeight
	note := func(line int, margin, residual, scale float64) {
		w.needed[line] = !(margin > 0 && margin*margin*scale > leastMargin*leastMargin)
		if w.member[line] {
			inside += residual * residual * scale
		} else {
			outside += residual * residual * scale
		}
	}
	for j, multiplier := range z.W {
		note(j, math.Abs(multiplier), p.x.product[j]-p.G[j]-multiplier, p.x.stepSize[j]/weight)
	}
	p.M.Mul(w.activity, z.X)
	for i, activity := range w.activity {
		slack := 0.0
		if z.Lambda[i] == 0 {
			slack = min(activity-p.Lo[i], p.Hi[i]-activity)
		}
		asked := form.Clip(activity-z.Lambda[i]*p.lambda.lineSum[i]/weight, p.Lo[i], p.Hi[i])
		note(p.N+i, slack, activity-asked, p.lambda.stepSize[i]*weight)
	}
	return math.Sqrt(inside), math.Sqrt(outside)
}

// workOf returns that of reading the problem on the given lines.
func (w *workingSet) workOf(lines []bool) float64 {
	n, rows, count := w.whole.N, w.whole.M.ByRows(), 0
	for c, in := range lines {
		if !in {
			continue
		}
		count++
		if c >= n {
			cols, _ := rows.Row(c - n)
			for _, j := range cols {
				if lines[j] {
					count++
				}
			}
		}
	}
	return float64(count)
}

// restrict makes part the iteration on the members, with the other variables fixed, and starts it from z.
func (w *workingSet) restrict(z *form.Point) {
	p := w.whole.Problem
	w.columns, w.rows = listMembers(w.columns[:0], w.member[:p.N]), listMembers(w.rows[:0], w.member[p.N:])
	n := len(w.columns)
	m := p.M.ByRows().Select(w.rows, placesOf(w.columns, p.N), n)
	part := &form.Problem{N: n, Pool: p.Pool, H: linop.Zero(n, n), F: linop.Zero(0, n), M: linop.FromRows(m, p.Pool),
		G: pick(p.G, w.columns), Lo: pick(p.Lo, w.rows), Hi: pick(p.Hi, w.rows),
		Theta: form.Theta{LB: pick(p.Theta.LB, w.columns), UB: pick(p.Theta.UB, w.columns)}}
	for k, i := range w.rows {
		fixed := w.fixedActivity(p.M.ByRows(), int(i), z.X)
		part.Lo[k], part.Hi[k] = part.Lo[k]-fixed, part.Hi[k]-fixed
	}
	weight := w.part.primalWeight
	w.part = newIteration(part)
	w.part.load(&form.Point{X: pick(z.X, w.columns), Lambda: pick(z.Lambda, w.rows)}, weight)
}

// fixedActivity returns what the variables outside the set add to a row.
func (w *workingSet) fixedActivity(m *csr.Matrix, row int, x []float64) (sum float64) {
	cols, values := m.Row(row)
	for k, j := range cols {
		if !w.member[j] {
			sum += values[k] * x[j]
		}
	}
	return sum
}

func listMembers(list []int32, member []bool) []int32 {
	for c, in := range member {
		if in {
			list = append(list, int32(c))
		}
	}
	return list
}

// placesOf returns where each of n indices stands in the list, or −1.
func placesOf(list []int32, n int) []int32 {
	places := slices.Repeat([]int32{-1}, n)
	for k, c := range list {
		places[c] = int32(k)
	}
	return places
}

func pick(v []float64, places []int32) []float64 {
	picked := make([]float64, len(places))
	for k, at := range places {
		picked[k] = v[at]
	}
	return picked
}
