package graph

// This file finds small vertex separators. Refinement follows Ashcraft and Liu (1994): a vertex
// leaves the separator for one side, and pulls in its neighbours from the other.

import (
	"context"
	"math"
	"math/rand/v2"
)

const (
	// leastSide is the share of the weight outside a separator below which a side is too light:
	// peeling off small pieces would make a dissection deep and slow.
	leastSide = 0.15
	// separatorPasses bounds the passes at one level, which alternate between the sides.
	separatorPasses = 12
	// A graph of separatorCoarsest vertices is cheap enough to cut from separatorStarts seeds.
	separatorCoarsest, separatorStarts = 100, 5
	// separatorPatience bounds the moves without gain in a pass. Wide separators need long climbs.
	separatorPatience = 1000
)

// SeparatorScore rates a separator by the weights of its three sides; less is better. For a thin
// separator with equal sides it is about the weight of the middle.
func SeparatorScore(left, right, middle int) float64 {
	if left == 0 || right == 0 {
		return math.Inf(1)
	}
	l, r, total := float64(left), float64(right), float64(left+right+middle)
	score := float64(middle+1) * total * total / (4 * l * r)
	if lack := leastSide*(l+r) - min(l, r); lack > 0 {
		score += lack * total / min(l, r)
	}
	return score
}

// A separation is the state of refinement at one level.
type separation struct {
	*Graph
	ctx     context.Context
	sides   []Side
	weights [3]int
	middle  []int32
	movable heap
	changes []int32 // vertices that each went one step: from the far side to the middle, or on to the near side
}

// Separator returns a cut with no edge from Left to Right, and its score. Seeds give different cuts.
// The result means nothing if the context has ended.
func Separator(ctx context.Context, g *Graph, seed uint64) ([]Side, float64) {
	s := separation{ctx: ctx, movable: newHeap(g.Size())}
	return plan{coarsest: separatorCoarsest, starts: separatorStarts, share: 0.5}.cut(ctx, g, rand.New(rand.NewPCG(seed, 0)), s.refine)
}

// RefineSeparator improves a separator in place, and returns its score.
func RefineSeparator(ctx context.Context, g *Graph, sides []Side) float64 {
	s := separation{ctx: ctx, movable: newHeap(g.Size())}
	return s.refine(g, sides)
}

func (s *separation) score() float64 {
	return SeparatorScore(s.weights[Left], s.weights[Right], s.weights[Middle])
}

func (s *separation) refine(g *Graph, sides []Side) float64 {
	s.Graph, s.sides, s.weights = g, sides, sideWeights(g, sides)
	if s.weights[Middle] == 0 {
		s.coverCutEdges()
	}
	s.middle = s.middle[:0]
	for v, side := range sides {
		if side == Middle {
			s.middle = append(s.middle, int32(v))
		}
	}
	near := Left
	if s.weights[Right] < s.weights[Left] {
		near = Right
	}
	for pass, failures := 0, 0; pass < separatorPasses && failures < 2; pass++ {
		failures++
		if s.pass(near) {
			failures = 0
		}
		near = near.opposite()
	}
	return s.score()
}

// coverCutEdges makes a separator of a bisection, from the left ends of the edges that cross it.
func (s *separation) coverCutEdges() {
	for v := range int32(s.Size()) {
		if Interrupted(s.ctx, int(v)) {
			return
		}
		if s.sides[v] == Left && s.weightOn(Right, v) > 0 {
			s.put(v, Middle)
		}
	}
}

func (s *separation) put(v int32, side Side) {
	s.weights[s.sides[v]] -= s.Weight[v]
	s.weights[side] += s.Weight[v]
	s.sides[v] = side
}

// weightOn returns the weight of v's neighbours on one side.
func (s *separation) weightOn(side Side, v int32) int {
	weight := 0
	for _, u := range s.neighbours(v) {
		if s.sides[u] == side {
			weight += s.Weight[u]
		}
	}
	return weight
}

// pass pushes the separator away from the near side, keeps the best state that it went through,
// and reports whether that is a new one.
func (s *separation) pass(near Side) bool {
	far := near.opposite()
	s.movable.reset()
	for step, v := range s.middle {
		if Interrupted(s.ctx, step) {
			return false
		}
		s.movable.set(v, float32(s.Weight[v]-s.weightOn(far, v)))
	}
	s.changes = s.changes[:0]
	kept, best := 0, s.score()
	patience := min(3*len(s.middle), separatorPatience)
	for step, idle := 0, 0; idle < patience && !s.movable.empty() && !Interrupted(s.ctx, step); step++ {
		s.release(s.movable.pop(), near)
		idle++
		if score := s.score(); score < best {
			kept, best, idle = len(s.changes), score, 0
		}
	}
	s.rewind(kept, near)
	return kept > 0
}

// release moves v from the middle to the near side, and its far neighbours to the middle.
func (s *separation) release(v int32, near Side) {
	far := near.opposite()
	s.put(v, near)
	s.changes = append(s.changes, v)
	for _, u := range s.neighbours(v) {
		if s.sides[u] != far {
			continue
		}
		s.put(u, Middle)
		s.changes = append(s.changes, u)
		gain := s.Weight[u]
		for _, w := range s.neighbours(u) {
			switch s.sides[w] {
			case far:
				gain -= s.Weight[w]
			case Middle:
				s.movable.raise(w, float32(s.Weight[u]))
			}
		}
		s.movable.set(u, float32(gain))
	}
}

// rewind undoes all but the first changes, and brings the list of the middle up to date.
func (s *separation) rewind(kept int, near Side) {
	for _, v := range s.changes[kept:] {
		if s.sides[v] == near {
			s.put(v, Middle)
		} else {
			s.put(v, near.opposite())
		}
	}
	candidates := append(s.middle, s.changes[:kept]...)
	s.middle = candidates[:0]
	for _, v := range candidates {
		if s.sides[v] == Middle {
			s.middle = append(s.middle, v)
		}
	}
}
