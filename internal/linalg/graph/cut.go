package graph

// This file drives a multilevel cut in two, whether along edges or through vertices.

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// A Side says where a cut puts a vertex.
type Side uint8

// Only a separator has a Middle.
const (
	Left Side = iota
	Right
	Middle
)

func (s Side) opposite() Side { return s ^ 1 }

// A refiner improves a cut in place, and returns a score of which less is better.
type refiner func(g *Graph, sides []Side) float64

// A plan says how hard to look for a cut.
type plan struct {
	coarsest int     // vertices at which to stop contracting
	starts   int     // cuts of the coarsest graph to try
	share    float64 // of the weight, for the left side of those
}

// cut returns the best cut found and its score, which mean nothing if the context has ended.
func (p plan) cut(ctx context.Context, g *Graph, rng *rand.Rand, refine refiner) ([]Side, float64) {
	levels, coarse, err := coarsen(ctx, g, p.coarsest, 2, rng)
	if err != nil {
		return nil, math.Inf(1)
	}
	var sides []Side
	score := math.Inf(1)
	for range p.starts {
		trial := grow(coarse, rng.Int32N(int32(coarse.Size())), p.share)
		if s := refine(coarse, trial); sides == nil || s < score {
			sides, score = trial, s
		}
		if ctx.Err() != nil {
			break
		}
	}
	for _, l := range slices.Backward(levels) {
		if ctx.Err() != nil {
			break
		}
		sides = project(l, sides)
		score = refine(l.Graph, sides)
	}
	return sides, score
}

// grow puts on the left the vertices nearest to a seed, until they have a share of the weight.
// Neither side is empty if g has two vertices.
func grow(g *Graph, seed int32, share float64) []Side {
	n := g.Size()
	sides, queue, queued := slices.Repeat([]Side{Right}, n), make([]int32, 0, n), make([]bool, n)
	missing := share * float64(g.totalWeight())
	for head := 0; head < n-1; head++ {
		for ; head == len(queue); seed = (seed + 1) % int32(n) {
			if !queued[seed] {
				queue, queued[seed] = append(queue, seed), true
			}
		}
		v := queue[head]
		if head > 0 && missing < float64(g.Weight[v])/2 {
			break
		}
		sides[v] = Left
		missing -= float64(g.Weight[v])
		for _, u := range g.neighbours(v) {
			if !queued[u] {
				queue, queued[u] = append(queue, u), true
			}
		}
	}
	return sides
}

func sideWeights(g *Graph, sides []Side) (weights [3]int) {
	for v, side := range sides {
		weights[side] += g.Weight[v]
	}
	return weights
}
