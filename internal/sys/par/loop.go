package par

import "math"

const (
	// Chunk is the length of the pieces that Range and Reduce cut a loop into. Several vectors of
	// this length fit in a core's own cache.
	Chunk = 2048
	// shortLoop is the length below which a pass is over before another core could join it.
	shortLoop = 8 * Chunk
)

// A Tally holds what one pass gathers: sums, and maxima of values that are not negative.
type Tally struct {
	Sum [4]float64
	Max [6]float64
}

// Merge takes in what another pass has gathered.
func (t *Tally) Merge(other *Tally) {
	for i, v := range other.Sum {
		t.Sum[i] += v
	}
	for i, v := range other.Max {
		t.Max[i] = math.Max(t.Max[i], v)
	}
}

// loop is the state of the Range or Reduce in progress.
type loop struct {
	length     int
	each       func(lo, hi int)
	gather     func(lo, hi int) Tally
	parts      []Tally
	eachTask   func(index, worker int)
	gatherTask func(index, worker int)
}

func (l *loop) bind() {
	l.eachTask = func(i, _ int) { l.each(i*Chunk, min(l.length, (i+1)*Chunk)) }
	l.gatherTask = func(i, _ int) { l.parts[i] = l.gather(i*Chunk, min(l.length, (i+1)*Chunk)) }
}

func (p *Pool) alone(length int) bool {
	return p == nil || length < shortLoop || p.threads == 1 && !p.metered()
}

// Range calls body on consecutive chunks that cover [0, length).
func (p *Pool) Range(length int, body func(lo, hi int)) {
	if p.alone(length) {
		for lo := 0; lo < length; lo += Chunk {
			body(lo, min(length, lo+Chunk))
		}
		return
	}
	p.loop.length, p.loop.each = length, body
	p.Run((length+Chunk-1)/Chunk, p.loop.eachTask)
}

// Reduce is Range for a body that gathers sums and maxima. A NaN in either reaches the total,
// unless a maximum is infinite as well.
func (p *Pool) Reduce(length int, body func(lo, hi int) Tally) Tally {
	var total Tally
	switch {
	case length <= Chunk:
		return body(0, length)
	case p.alone(length):
		for lo := 0; lo < length; lo += Chunk {
			part := body(lo, min(length, lo+Chunk))
			total.Merge(&part)
		}
		return total
	}
	chunks := (length + Chunk - 1) / Chunk
	if len(p.loop.parts) < chunks {
		p.loop.parts = make([]Tally, chunks)
	}
	p.loop.length, p.loop.gather = length, body
	p.Run(chunks, p.loop.gatherTask)
	for i := range chunks {
		total.Merge(&p.loop.parts[i])
	}
	return total
}
