package order

import (
	"errors"
	"testing"
)

func TestBudgetIsExact(t *testing.T) {
	for seed := range 100 {
		g := assorted(seed)
		free := choose(t, g, Budget{})
		choose(t, g, Budget{Entries: free.Entries, Flops: free.Flops})
		for _, b := range []Budget{{Entries: free.Entries - 1}, {Flops: free.Flops - 0.5}} {
			o, err := Choose(t.Context(), nil, g, b)
			if err == nil && !b.allows(o.cost()) || err != nil && !errors.Is(err, ErrTooDense) {
				t.Fatalf("seed %d, %+v: %v", seed, b, err)
			}
		}
	}
}

func TestWideMeshIsRefused(t *testing.T) {
	if _, err := Choose(t.Context(), nil, gridEdges(25, 25, 25, 1).graph(), Budget{Flops: 1e7}); !errors.Is(err, ErrTooDense) {
		t.Error(err)
	}
}

func TestExpandersAreHopeless(t *testing.T) {
	for _, degree := range []int{4, 8, 20} {
		g := randomEdges(seeded(degree), 20_000, 10_000*degree).withHubs(seeded(0), 3, 1000).graph()
		if !exceedsBudget(t.Context(), nil, g, Budget{Flops: 1e9}) {
			t.Errorf("degree %d was not recognised", degree)
		}
	}
}

// A budget that minimum degree meets is never predicted to be exceeded.
func TestAffordableGraphsAreNotHopeless(t *testing.T) {
	rng := seeded(1)
	var blocks edgeList
	for range 40 {
		blocks = blocks.beside(randomEdges(rng, 100, 1000))
	}
	for name, edges := range map[string]edgeList{
		"tree":            treeEdges(rng, 4000),
		"tree with hubs":  treeEdges(rng, 4000).withHubs(rng, 60, 200),
		"mesh with hubs":  gridEdges(60, 60, 1, 1).withHubs(rng, 100, 40),
		"bipartite":       make(edgeList, 4000).withHubs(rng, 200, 150),
		"linked blocks":   blocks.withHubs(rng, 100, 20),
		"sparse expander": randomEdges(rng, 4000, 6000),
		"expander":        randomEdges(rng, 4000, 12_000),
		"dense expander":  randomEdges(rng, 2000, 30_000),
		"even bipartite":  make(edgeList, 1500).withHubs(rng, 1500, 20),
		"incidence":       make(edgeList, 1000).withHubs(rng, 8000, 2),
	} {
		g := edges.graph()
		if b := (Budget{Flops: byMinimumDegree(t, g).Flops}); exceedsBudget(t.Context(), nil, g, b) {
			t.Errorf("%s was given up", name)
		}
	}
}
