package graph

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// build returns the graph with the given edges of strength 1, on vertices of weight 1.
func build(t *testing.T, n int, edges [][2]int32) *Graph {
	lists, itself := make([][]int32, n), make([]int32, n)
	for _, e := range edges {
		lists[e[0]], lists[e[1]] = append(lists[e[0]], e[1]), append(lists[e[1]], e[0])
	}
	g := &Graph{Ptr: []int32{0}, Weight: slices.Repeat([]int{1}, n)}
	for v, list := range lists {
		g.Idx, itself[v] = append(g.Idx, list...), int32(v)
		g.Ptr = append(g.Ptr, int32(len(g.Idx)))
	}
	g.Strength = slices.Repeat([]float32{1}, len(g.Idx))
	return Contract(t.Context(), g, itself, n)
}

func randomEdges(rng *rand.Rand, first, n int32, count int) (edges [][2]int32) {
	for range count {
		edges = append(edges, [2]int32{first + rng.Int32N(n), first + rng.Int32N(n)})
	}
	return edges
}

func TestSeparatorSeparatesAndReportsItsScore(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for seed := range uint64(200) {
		n := 2 + rng.IntN(500)
		edges := randomEdges(rng, 0, int32(n), rng.IntN(4*n))
		g := build(t, n, edges)
		sides, score := Separator(t.Context(), g, seed)
		for _, e := range edges {
			if sides[e[0]] == Left && sides[e[1]] == Right || sides[e[0]] == Right && sides[e[1]] == Left {
				t.Fatalf("seed %d: edge %v crosses the separator", seed, e)
			}
		}
		if w := sideWeights(g, sides); score != SeparatorScore(w[Left], w[Right], w[Middle]) {
			t.Fatalf("seed %d: score %g for weights %v", seed, score, w)
		}
	}
}

func TestSeparatorFindsAPlantedNeck(t *testing.T) {
	const half, neck = 1000, 10
	rng := rand.New(rand.NewPCG(2, 2))
	edges := append(randomEdges(rng, 0, half+neck, 6*half), randomEdges(rng, half, half+neck, 6*half)...)
	g := build(t, 2*half+neck, edges)
	sides, _ := Separator(t.Context(), g, 0)
	if w := sideWeights(g, sides); w[Middle] > neck || min(w[Left], w[Right]) < half-neck {
		t.Errorf("the sides weigh %v", w)
	}
}

func TestStarsAndLoneVerticesShrink(t *testing.T) {
	var star [][2]int32
	for v := range int32(3000) {
		star = append(star, [2]int32{0, v})
	}
	_, coarse, err := coarsen(t.Context(), build(t, 6000, star), 100, 2, rand.New(rand.NewPCG(3, 3)))
	if err != nil || coarse.Size() > 200 || coarse.totalWeight() != 6000 {
		t.Errorf("%d vertices of weight %d are left (%v)", coarse.Size(), coarse.totalWeight(), err)
	}
}
