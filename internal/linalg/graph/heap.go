package graph

// A heap yields the vertex of greatest gain, and lets gains change, in logarithmic time. Of equal
// gains the latest tends to come first, which keeps a series of moves in one place.
type heap struct {
	entries []entry
	place   []int32 // one more than a vertex's index in entries, or 0
}

type entry struct {
	gain   float32
	vertex int32
}

func newHeap(vertices int) heap { return heap{place: make([]int32, vertices)} }

func (h *heap) empty() bool { return len(h.entries) == 0 }

func (h *heap) reset() {
	for _, e := range h.entries {
		h.place[e.vertex] = 0
	}
	h.entries = h.entries[:0]
}

// set inserts v or changes its gain.
func (h *heap) set(v int32, gain float32) {
	i, e := int(h.place[v])-1, entry{gain, v}
	switch {
	case i == none:
		h.entries = append(h.entries, e)
		h.rise(len(h.entries)-1, e)
	case gain < h.entries[i].gain:
		h.sink(i, e)
	default:
		h.rise(i, e)
	}
}

// raise adds to the gain of v, if v is in the heap.
func (h *heap) raise(v int32, by float32) {
	if i := int(h.place[v]) - 1; i != none {
		h.rise(i, entry{h.entries[i].gain + by, v})
	}
}

func (h *heap) pop() int32 {
	top, last := h.entries[0].vertex, h.entries[len(h.entries)-1]
	h.entries = h.entries[:len(h.entries)-1]
	if !h.empty() {
		h.sink(0, last)
	}
	h.place[top] = 0
	return top
}

func (h *heap) rise(i int, e entry) {
	for i > 0 && h.entries[(i-1)/2].gain <= e.gain {
		h.put(i, h.entries[(i-1)/2])
		i = (i - 1) / 2
	}
	h.put(i, e)
}

func (h *heap) sink(i int, e entry) {
	for child := 2*i + 1; child < len(h.entries); child = 2*i + 1 {
		if child+1 < len(h.entries) && h.entries[child+1].gain > h.entries[child].gain {
			child++
		}
		if h.entries[child].gain <= e.gain {
			break
		}
		h.put(i, h.entries[child])
		i = child
	}
	h.put(i, e)
}

func (h *heap) put(i int, e entry) {
	h.entries[i] = e
	h.place[e.vertex] = int32(i + 1)
}
