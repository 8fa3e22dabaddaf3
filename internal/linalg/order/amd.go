package order

// This file is the approximate minimum degree ordering of Amestoy, Davis and Duff (1996). A pivot
// costs the total length of its neighbours' lists, so dense rows are set aside and hubs sleep.

import (
	"context"
	"math"
	"math/bits"
)

// pollWork is how many list entries are read between looks at the context: about a millisecond.
const pollWork = 1 << 17

// A rule says which variable is the next pivot.
type rule uint8

const (
	leastDegree rule = iota
	// leastMeanFill counts the pairs of neighbours that the latest element has not joined already,
	// and favours large supervariables (Rothberg and Eisenstat, 1998). It is the better rule on
	// most graphs, but far worse on some.
	leastMeanFill
)

// score rates a variable on the scale of degrees.
func (r rule) score(degree, clique, weight int32) int32 {
	if r == leastDegree {
		return degree
	}
	d, c := float64(degree), float64(clique)
	return int32(math.Sqrt((d*d - c*c) / math.Sqrt(float64(weight))))
}

// eliminate appends an order of the loaded graph's inner vertices to order. It gives up as soon as
// the columns so far and the clique that the last one leaves exceed the budget.
func (q *quotient) eliminate(ctx context.Context, order []int32, b Budget) ([]int32, error) {
	q.order = order
	var spent cost
	for end := len(order) + int(q.inner); len(q.order) < end; {
		before := len(q.order)
		p := q.takePivot()
		if q.interrupted(ctx) {
			return nil, ctx.Err()
		}
		q.formElement(p)
		q.measureElements(p)
		if q.interrupted(ctx) {
			return nil, ctx.Err()
		}
		q.updateVariables(p)
		q.mergeTwins(p)
		q.finishElement(p)

		columns, below := len(q.order)-before, int(q.nodes[p].degree)
		if !b.allows(spent.plus(clique(columns + below))) {
			return nil, ErrTooDense
		}
		spent = spent.plus(front(columns, below))
	}
	return q.order, nil
}

// interrupted looks at the context if enough work was done since the last look.
func (q *quotient) interrupted(ctx context.Context) bool {
	if q.work < pollWork {
		return false
	}
	q.reads, q.work = q.reads+q.work, 0
	return ctx.Err() != nil
}

// takePivot orders a variable of least score.
func (q *quotient) takePivot() int32 {
	for q.byScore[q.lowest] == none {
		q.lowest++
		if q.lowest > q.hubLimit {
			q.wakeHubs()
		}
	}
	p := q.byScore[q.lowest]
	pivot := &q.nodes[p]
	q.dequeue(p, pivot)
	q.emit(p)
	q.remaining -= pivot.weight
	pivot.weight = -pivot.weight
	q.work++
	q.rewindClock()
	return p
}

// formElement turns p into an element: the union of its variables and its elements, which it absorbs.
func (q *quotient) formElement(p int32) {
	pivot := &q.nodes[p]
	inPlace := pivot.elements == 0
	start := pivot.start
	if !inPlace {
		q.reserve(pivot.degree)
		start = q.used
	}
	list := q.list(pivot)
	pivot.start, pivot.length, pivot.degree = start, 0, 0
	for _, e := range list[:pivot.elements] {
		if element := &q.nodes[e]; element.stamp != absorbed {
			q.gather(pivot, q.list(element))
			element.stamp = absorbed
		}
	}
	q.gather(pivot, list[pivot.elements:])
	if !inPlace {
		q.used += pivot.length
	}
}

// gather adds to the pivot's element those of the variables that it lacks.
func (q *quotient) gather(pivot *node, variables []int32) {
	nodes, lists := q.nodes, q.lists
	end, weight := pivot.start+pivot.length, pivot.degree
	for _, v := range variables {
		if x := &nodes[v]; x.weight > 0 {
			weight += x.weight
			x.weight = -x.weight
			lists[end] = v
			end++
			q.dequeue(v, x)
		}
	}
	pivot.length, pivot.degree = end-pivot.start, weight
}

// measureElements stamps each element that meets p with the clock plus its weight outside p.
func (q *quotient) measureElements(p int32) {
	nodes, lists, clock := q.nodes, q.lists, q.clock
	for _, v := range q.list(&nodes[p]) {
		x := &nodes[v]
		weight := -x.weight
		q.work += 1 + int(x.elements)
		for _, e := range lists[x.start : x.start+x.elements] {
			element := &nodes[e]
			stamp := element.stamp
			if stamp == absorbed {
				continue
			}
			if stamp < clock {
				stamp = clock + element.degree
			}
			element.stamp = stamp - weight
		}
	}
}

// updateVariables prunes the lists of p's variables, bounds their degrees outside p and hashes
// them. A variable with no neighbour outside p causes no fill, and is eliminated with it.
func (q *quotient) updateVariables(p int32) {
	pivot := &q.nodes[p]
	mask := bucketMask(pivot.length)
	for _, v := range q.list(pivot) {
		x := &q.nodes[v]
		if x.next == asleep {
			continue
		}
		q.work += int(x.length)
		outside, hash := q.prune(x, p)
		if x.length == 1 && v < q.inner {
			pivot.degree += x.weight
			q.remaining += x.weight
			x.weight, x.stamp = 0, absorbed
			q.emit(v)
			continue
		}
		x.degree = int32(min(int(x.degree), outside))
		x.next, x.prev = q.buckets[hash&mask], hash
		q.buckets[hash&mask] = v
	}
	q.widest = max(q.widest, pivot.degree)
	q.clock += q.widest + 1
}

// bucketMask sizes the hash table to an element, so that it stays in cache.
func bucketMask(variables int32) int32 { return 1<<bits.Len32(uint32(variables)) - 1 }

// prune drops from a variable's list all that element p covers, and puts p first. Elements that lie
// wholly within p are absorbed. It returns the total weight outside p, and a hash of the list.
func (q *quotient) prune(x *node, p int32) (outside int, hash int32) {
	nodes, clock, list := q.nodes, q.clock, q.list(x)
	kept := 0
	for _, e := range list[:x.elements] {
		element := &nodes[e]
		if beyond := element.stamp - clock; beyond > 0 {
			outside += int(beyond)
			hash += e
			list[kept] = e
			kept++
		} else {
			element.stamp = absorbed
		}
	}
	elements := kept
	for _, u := range list[x.elements:] {
		if weight := nodes[u].weight; weight > 0 {
			outside += int(weight)
			hash += u
			list[kept] = u
			kept++
		}
	}
	// The list lost p or an element that p absorbed, so there is room.
	list[kept] = list[elements]
	list[elements] = list[0]
	list[0] = p
	x.elements, x.length = int32(elements+1), int32(kept+1)
	return outside, hash
}

// mergeTwins joins those of p's variables that have equal lists into supervariables.
func (q *quotient) mergeTwins(p int32) {
	nodes := q.nodes
	mask := bucketMask(nodes[p].length)
	for _, v := range q.list(&nodes[p]) {
		if nodes[v].weight == 0 {
			continue
		}
		bucket := &q.buckets[nodes[v].prev&mask]
		for u := *bucket; u != none && nodes[u].next != none; u = nodes[u].next {
			q.absorbTwins(u)
		}
		*bucket = none
	}
}

// absorbTwins merges into v its twins further along its hash chain.
func (q *quotient) absorbTwins(v int32) {
	nodes := q.nodes
	x, stamped := &nodes[v], false
	for last := x; last.next != none; {
		u := last.next
		y := &nodes[u]
		alike := y.prev == x.prev && y.length == x.length && y.elements == x.elements && (u < q.inner) == (v < q.inner)
		if alike && !stamped {
			for _, w := range q.list(x)[1:] {
				nodes[w].stamp = q.clock
			}
			stamped = true
		}
		if !alike || !q.allStamped(q.list(y)[1:]) {
			last = y
			continue
		}
		x.weight += y.weight
		y.weight, y.stamp = 0, absorbed
		q.ring[v], q.ring[u] = q.ring[u], q.ring[v]
		last.next = y.next
	}
	if stamped {
		q.clock++
	}
}

func (q *quotient) allStamped(list []int32) bool {
	for _, w := range list {
		if q.nodes[w].stamp != q.clock {
			return false
		}
	}
	return true
}

// finishElement completes the degrees of p's surviving variables, and offers them as pivots again.
func (q *quotient) finishElement(p int32) {
	pivot := &q.nodes[p]
	list, kept := q.list(pivot), int32(0)
	for _, v := range list {
		x := &q.nodes[v]
		if x.weight == 0 {
			continue
		}
		x.weight = -x.weight
		x.degree = min(x.degree, q.remaining-pivot.degree) + pivot.degree - x.weight
		q.enqueue(v, pivot.degree-x.weight)
		list[kept] = v
		kept++
	}
	pivot.weight, pivot.length = 0, kept
}
