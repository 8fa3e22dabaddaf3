package graph

// This file cuts a graph into many parts. It contracts the graph once, bisects the coarse graph
// recursively, and refines all parts together on the way back, so the fine levels cost the same
// for any number of parts.

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/blockqp/blockqp/internal/sys/par"
)

const (
	// coarsePerPart is how many coarse vertices a part is made of, and coarseLeast their least total.
	coarsePerPart, coarseLeast = 8, 4096
	// partSlack is the share by which refinement lets a part's weight stray from the mean.
	partSlack = 0.05
	// partPasses bounds the passes at one level; later ones gain little.
	partPasses = 3
	// parallelSize is the least graph that is worth starting goroutines for.
	parallelSize = 2048
)

// Parts labels the vertices with count parts of about equal weight, joined by weak edges. No part
// is empty, so count must be from 1 to the number of vertices.
func Parts(ctx context.Context, pool *par.Pool, g *Graph, count int) ([]int32, error) {
	if g.Size() < parallelSize {
		pool = nil
	}
	rng := rand.New(rand.NewPCG(0, 0))
	levels, coarse, err := coarsen(ctx, g, max(coarsePerPart*count, coarseLeast), count, rng)
	if err != nil {
		return nil, err
	}
	labels := bisectRecursively(ctx, pool, coarse, count)
	refineParts(ctx, coarse, labels, count)
	for _, l := range slices.Backward(levels) {
		if ctx.Err() != nil {
			break
		}
		labels = project(l, labels)
		refineParts(ctx, l.Graph, labels, count)
	}
	return labels, ctx.Err()
}

// A region is a subgraph that is to become the parts from first up to first+count.
type region struct {
	*Graph
	vertices     []int32
	first, count int
}

func bisectRecursively(ctx context.Context, pool *par.Pool, g *Graph, count int) []int32 {
	labels, all := make([]int32, g.Size()), make([]int32, g.Size())
	for v := range all {
		all[v] = int32(v)
	}
	for wave := []region{{g, all, 0, count}}; len(wave) > 0; {
		next := make([][]region, len(wave))
		pool.Run(len(wave), func(i, _ int) {
			if r := wave[i]; r.count > 1 {
				next[i] = r.split(ctx)
			} else {
				for _, v := range r.vertices {
					labels[v] = int32(r.first)
				}
			}
		})
		wave = slices.Concat(next...)
	}
	return labels
}

// split returns the two halves of a region, or nothing if the context has ended.
func (r region) split(ctx context.Context) []region {
	if ctx.Err() != nil {
		return nil
	}
	rng := rand.New(rand.NewPCG(uint64(r.first), uint64(r.count)))
	sides, err := bisect(ctx, r.Graph, float64(r.count/2)/float64(r.count), rng)
	if err != nil {
		return nil
	}
	if !slices.Contains(sides, sides[0].opposite()) {
		sides[0] = sides[0].opposite()
	}
	halves := make([]region, 2)
	for side := range halves {
		h, vertices := r.half(ctx, sides, Side(side))
		for i, v := range vertices {
			vertices[i] = r.vertices[v]
		}
		halves[side] = region{Graph: h, vertices: vertices}
	}
	// Parts follow the weight that each half really got, as far as it has vertices for them.
	left, right := &halves[Left], &halves[Right]
	fair := int(math.Round(float64(r.count) * float64(left.totalWeight()) / float64(r.totalWeight())))
	left.first, left.count = r.first, min(max(fair, 1, r.count-right.Size()), r.count-1, left.Size())
	right.first, right.count = r.first+left.count, r.count-left.count
	return halves
}

// A partition is the state of refinement at one level.
type partition struct {
	*Graph
	labels      []int32
	load        []int
	least, most int       // the loads that a move may leave
	connection  []float32 // the strength from the vertex in hand to each part
}

// refineParts moves vertices to the neighbouring parts that hold them most strongly.
func refineParts(ctx context.Context, g *Graph, labels []int32, count int) {
	mean := float64(g.totalWeight()) / float64(count)
	p := partition{
		Graph: g, labels: labels, load: make([]int, count), connection: make([]float32, count),
		least: max(int((1-partSlack)*mean), 1), most: int(math.Ceil((1 + partSlack) * mean)),
	}
	for v, label := range labels {
		p.load[label] += g.Weight[v]
	}
	settled := make([]bool, g.Size())
	for range partPasses {
		for v := range int32(g.Size()) {
			if Interrupted(ctx, int(v)) {
				return
			}
			if settled[v] {
				continue
			}
			settled[v] = true
			if to := p.bestPart(v); to != labels[v] {
				p.load[labels[v]] -= g.Weight[v]
				p.load[to] += g.Weight[v]
				labels[v] = to
				for _, u := range g.neighbours(v) {
					settled[u] = false
				}
			}
		}
	}
}

// bestPart returns where v belongs. To restore balance, a move may lose up to half of v's hold.
func (p *partition) bestPart(v int32) int32 {
	home, weight := p.labels[v], p.Weight[v]
	if p.load[home]-weight < p.least {
		return home
	}
	neighbours, strengths := p.edges(v)
	for k, u := range neighbours {
		p.connection[p.labels[u]] += strengths[k]
	}
	best, bestConnection, bestLoad := home, p.connection[home], p.load[home]-weight
	most := p.most - weight
	if p.load[home] > p.most {
		bestConnection, most = bestConnection/2, bestLoad-1
	}
	p.connection[home] = 0
	for _, u := range neighbours {
		part := p.labels[u]
		connection, load := p.connection[part], p.load[part]
		p.connection[part] = 0
		if load <= most && (connection > bestConnection || connection == bestConnection && load < bestLoad) {
			best, bestConnection, bestLoad = part, connection, load
		}
	}
	return best
}
