package graph

// This file contracts a graph level by level, each in time linear in its edges. A vertex joins the
// neighbour that holds it most strongly for its weight, which pairs most vertices and still shrinks
// stars and graphs without edges.

import (
	"context"
	"math/rand/v2"
	"slices"
)

const (
	// leastShrink is the share of the vertices that a level may keep and still be worth its cost.
	leastShrink = 0.9
	// weakShare is the share of a vertex's strongest edge below which an edge cannot claim it.
	weakShare = 0.25
	// shuffleWindow keeps the order of visits random nearby, but sequential for the cache.
	shuffleWindow = 512
)

// A level is a graph and the vertex of the next coarser graph that each of its vertices went into.
type level struct {
	*Graph
	into []int32
}

// coarsen contracts g to about target vertices, but no fewer than least. It returns the finer
// levels, the finest first, and the coarsest graph.
func coarsen(ctx context.Context, g *Graph, target, least int, rng *rand.Rand) ([]level, *Graph, error) {
	var levels []level
	limit := 2 + 2*g.totalWeight()/target
	for g.Size() > target {
		into, count := cluster(ctx, g, limit, rng)
		if ctx.Err() != nil || count < least || float64(count) > leastShrink*float64(g.Size()) {
			break
		}
		levels = append(levels, level{g, into})
		g = Contract(ctx, g, into, count)
	}
	return levels, g, ctx.Err()
}

// project gives each vertex of a level the label of the coarse vertex that it went into.
func project[T Side | int32](l level, coarse []T) []T {
	fine := make([]T, len(l.into))
	for v, c := range l.into {
		fine[v] = coarse[c]
	}
	return fine
}

// A clustering names each cluster by its first vertex.
type clustering struct {
	*Graph
	limit     int
	leader    []int32 // none while a vertex is alone
	load      []int   // the weight of the cluster that a vertex leads, or its own
	strongest []float32
}

// cluster groups g's vertices into clusters no heavier than limit, and numbers those.
func cluster(ctx context.Context, g *Graph, limit int, rng *rand.Rand) (into []int32, count int) {
	n := g.Size()
	c := clustering{g, limit, filled(n, none), slices.Clone(g.Weight), make([]float32, n)}
	visits := make([]int32, n)
	for v := range int32(n) {
		if Interrupted(ctx, int(v)) {
			return nil, 0
		}
		other := v - rng.Int32N(v%shuffleWindow+1)
		visits[v] = visits[other]
		visits[other] = v
		for _, strength := range g.Strength[g.Ptr[v]:g.Ptr[v+1]] {
			if strength > c.strongest[v] {
				c.strongest[v] = strength
			}
		}
	}
	for _, patient := range []bool{true, false} {
		for step, v := range visits {
			if Interrupted(ctx, step) {
				return nil, 0
			}
			if c.leader[v] == none {
				c.attach(v, patient)
			}
		}
	}
	c.pairLeftovers(visits)
	for v, leader := range c.leader {
		if leader == none {
			c.leader[v] = int32(v)
		}
		if leader == none || int(leader) == v {
			visits[v] = int32(count)
			count++
		}
	}
	for v, leader := range c.leader {
		c.leader[v] = visits[leader]
	}
	return c.leader, count
}

// attach joins v to its best neighbour. If patient, it waits while that has a much better partner.
func (c *clustering) attach(v int32, patient bool) {
	best, bestStrength, bestLoad := int32(none), float32(-1), float32(1)
	room, weak := c.limit-c.load[v], weakShare*c.strongest[v]
	neighbours, strengths := c.edges(v)
	for k, u := range neighbours {
		if leader := c.leader[u]; leader != none {
			u = leader
		}
		load, strength := c.load[u], strengths[k]
		if strength*bestLoad > bestStrength*float32(load) && load <= room && strength >= weak {
			best, bestStrength, bestLoad = u, strength, float32(load)
		}
	}
	if best == none || patient && c.leader[best] == none && bestStrength < weakShare*c.strongest[best] {
		return
	}
	c.join(v, best)
}

func (c *clustering) join(v, leader int32) {
	c.leader[v], c.leader[leader] = leader, leader
	c.load[leader] += c.load[v]
}

// pairLeftovers pairs lone vertices whose strongest edges lead to the same vertex, or that have none.
func (c *clustering) pairLeftovers(waiting []int32) {
	for v := range waiting {
		waiting[v] = none
	}
	isolated := int32(none)
	for v := range int32(c.Size()) {
		if c.leader[v] != none || 2*c.load[v] > c.limit {
			continue
		}
		partner := &isolated
		if neighbours, strengths := c.edges(v); len(neighbours) > 0 {
			partner = &waiting[neighbours[max(slices.Index(strengths, c.strongest[v]), 0)]]
		}
		if *partner == none {
			*partner = v
		} else {
			c.join(v, *partner)
			*partner = none
		}
	}
}

// Contract merges each vertex v into vertex into[v] of a graph with count vertices, adding up
// weights and parallel edges. g may repeat edges. The result is unfinished if the context has ended.
func Contract(ctx context.Context, g *Graph, into []int32, count int) *Graph {
	first, next := filled(count, none), make([]int32, g.Size())
	for v := g.Size() - 1; v >= 0; v-- {
		next[v], first[into[v]] = first[into[v]], int32(v)
	}
	coarse := withRoom(count, len(g.Idx))
	idx, sum := coarse.Idx[:len(g.Idx)], coarse.Strength[:len(g.Idx)]
	slot, end := filled(count, none), int32(0)
	for c := range int32(count) {
		if Interrupted(ctx, int(c)) {
			break
		}
		start := end
		for v := first[c]; v != none; v = next[v] {
			coarse.Weight[c] += g.Weight[v]
			neighbours, strengths := g.edges(v)
			for k, u := range neighbours {
				d := into[u]
				if at := slot[d]; at >= start {
					sum[at] += strengths[k]
				} else if d != c {
					slot[d], idx[end], sum[end] = end, d, strengths[k]
					end++
				}
			}
		}
		coarse.Ptr[c+1] = end
	}
	coarse.Idx, coarse.Strength = idx[:end], sum[:end]
	return coarse
}
