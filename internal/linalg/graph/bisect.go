package graph

// This file cuts a graph in two along weak edges, refining by the moves of Fiduccia and Mattheyses
// (1982): move the best vertex even at a loss, then go back to the best cut seen.

import (
	"context"
	"math"
	"math/rand/v2"
)

const (
	// bisectSlack is the share of the lighter side's target by which a bisection may miss it.
	bisectSlack = 0.03
	// bisectPasses bounds the passes at one level; later ones gain little.
	bisectPasses = 4
	// The moves without gain in a pass grow with the graph, between these bounds.
	leastPatience, mostPatience = 12, 200
	// bisectCoarsest is small enough to cut several times, and large enough to balance.
	bisectCoarsest = 48
)

// A bisection is the state of refinement at one level.
type bisection struct {
	*Graph
	ctx           context.Context
	sides         []Side
	gain          []float32 // by how much moving a vertex would weaken the cut
	locked        []bool
	movable       [2]heap
	moves         []int32
	cut           float64
	share         float64 // of the weight that belongs on the left
	excess, slack float64 // the left's weight above its target, and how much is tolerated
}

// bisect puts about a share of the weight on the left.
func bisect(ctx context.Context, g *Graph, share float64, rng *rand.Rand) ([]Side, error) {
	n := g.Size()
	b := bisection{
		ctx: ctx, share: share, gain: make([]float32, n), locked: make([]bool, n),
		movable: [2]heap{newHeap(n), newHeap(n)},
	}
	sides, _ := plan{coarsest: bisectCoarsest, starts: min(2+n/64, 8), share: share}.cut(ctx, g, rng, b.refine)
	return sides, ctx.Err()
}

func (b *bisection) refine(g *Graph, sides []Side) float64 {
	b.Graph, b.sides = g, sides
	weights := sideWeights(g, sides)
	total := float64(weights[Left] + weights[Right])
	b.excess = float64(weights[Left]) - b.share*total
	// A coarse graph cannot be balanced more finely than its vertices allow.
	b.slack = max(bisectSlack*min(b.share, 1-b.share)*total, total/float64(2*g.Size()))
	for range bisectPasses {
		if !b.pass() {
			break
		}
	}
	return b.cut * (1 + b.imbalance()/b.slack)
}

func (b *bisection) imbalance() float64 { return max(math.Abs(b.excess)-b.slack, 0) }

// pass moves vertices off the heavier side, and reports whether that improved the balance, or the
// cut at equal balance.
func (b *bisection) pass() bool {
	b.findGains()
	b.moves = b.moves[:0]
	kept, bestCut, bestExcess, bestImbalance := 0, b.cut, b.excess, b.imbalance()
	patience := min(max(b.Size()/16, leastPatience), mostPatience)
	for len(b.moves) < kept+patience && !Interrupted(b.ctx, len(b.moves)) {
		heavier := &b.movable[Left]
		if b.excess < 0 {
			heavier = &b.movable[Right]
		}
		if heavier.empty() {
			break
		}
		b.move(heavier.pop())
		if imbalance := b.imbalance(); imbalance < bestImbalance || imbalance == bestImbalance && b.cut < bestCut {
			kept, bestCut, bestExcess, bestImbalance = len(b.moves), b.cut, b.excess, imbalance
		}
	}
	for _, v := range b.moves[kept:] {
		b.sides[v] = b.sides[v].opposite()
	}
	b.cut, b.excess = bestCut, bestExcess
	return kept > 0
}

// findGains measures the cut and offers the vertices on it, or all of them if balance needs that.
func (b *bisection) findGains() {
	b.movable[Left].reset()
	b.movable[Right].reset()
	b.cut = 0
	unbalanced := b.imbalance() > 0
	for v := range int32(b.Size()) {
		if Interrupted(b.ctx, int(v)) {
			return
		}
		var towards [2]float32
		neighbours, strengths := b.edges(v)
		for k, u := range neighbours {
			towards[b.sides[u]&1] += strengths[k]
		}
		side := b.sides[v]
		across := towards[side.opposite()]
		b.gain[v], b.locked[v] = across-towards[side], false
		b.cut += float64(across) / 2
		if across > 0 || unbalanced {
			b.movable[side].set(v, b.gain[v])
		}
	}
}

func (b *bisection) move(v int32) {
	from := b.sides[v]
	b.sides[v], b.locked[v] = from.opposite(), true
	b.moves = append(b.moves, v)
	b.cut -= float64(b.gain[v])
	if from == Left {
		b.excess -= float64(b.Weight[v])
	} else {
		b.excess += float64(b.Weight[v])
	}
	neighbours, strengths := b.edges(v)
	for k, u := range neighbours {
		if b.locked[u] {
			continue
		}
		if b.sides[u] == from {
			b.gain[u] += 2 * strengths[k]
		} else {
			b.gain[u] -= 2 * strengths[k]
		}
		b.movable[b.sides[u]].set(u, b.gain[u])
	}
}
