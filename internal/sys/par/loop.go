package par

const (
	// Chunk is the length of the pieces that Range and Reduce cut a loop into. Several vectors of
	// this length fit in a core's own cache.
	Chunk = 2048
	// ShortLoop is the length below which a pass is over before another core could join it.
	ShortLoop = 8 * Chunk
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
		t.Max[i] = max(t.Max[i], v)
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

	operands Operands
	zip      func(Operands) Tally
	zipPass  func(lo, hi int) Tally
}

func (l *loop) bind() {
	l.eachTask = func(i, _ int) { l.each(i*Chunk, min(l.length, (i+1)*Chunk)) }
	l.gatherTask = func(i, _ int) { l.parts[i] = l.gather(i*Chunk, min(l.length, (i+1)*Chunk)) }
	l.zipPass = func(lo, hi int) Tally { return l.zip(l.operands.cut(lo, hi)) }
}

// Shares reports whether a loop of the given length would be shared between threads.
func (p *Pool) Shares(length int) bool {
	return length >= ShortLoop && p != nil && (p.threads > 1 || p.metered())
}

// Range calls body on consecutive chunks that cover [0, length).
func (p *Pool) Range(length int, body func(lo, hi int)) {
	if !p.Shares(length) {
		for lo := 0; lo < length; lo += Chunk {
			body(lo, min(length, lo+Chunk))
		}
		return
	}
	p.loop.length, p.loop.each = length, body
	p.Spread((length+Chunk-1)/Chunk, p.loop.eachTask)
}

// Reduce is Range for a body that gathers sums and maxima. A NaN in either reaches the total.
func (p *Pool) Reduce(length int, body func(lo, hi int) Tally) Tally {
	var total Tally
	switch {
	case length <= Chunk:
		return body(0, length)
	case !p.Shares(length):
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
	p.Spread(chunks, p.loop.gatherTask)
	for i := range chunks {
		total.Merge(&p.loop.parts[i])
	}
	return total
}

// ReduceIn is Reduce over the given number of equal parts, for a loop whose turns are long. It allocates.
func (p *Pool) ReduceIn(parts, length int, body func(lo, hi int) Tally) (total Tally) {
	tallies := make([]Tally, max(parts, 1))
	p.Spread(len(tallies), func(i, _ int) { tallies[i] = body(length*i/len(tallies), length*(i+1)/len(tallies)) })
	for i := range tallies {
		total.Merge(&tallies[i])
	}
	return total
}

// Operands are the vectors and numbers of a Zip. The vectors after X may be nil.
type Operands struct {
	X, Y, Z []float64
	A, B    float64
}

func (o Operands) cut(lo, hi int) Operands {
	o.X = o.X[lo:hi]
	if o.Y != nil {
		o.Y = o.Y[lo:hi]
	}
	if o.Z != nil {
		o.Z = o.Z[lo:hi]
	}
	return o
}

// Zip is Reduce over the length of X, for a body that sees only its chunk of the vectors. Such a body needs
// no variables of its caller, so it allocates nothing even if it is written in place.
func (p *Pool) Zip(o Operands, body func(Operands) Tally) (total Tally) {
	if !p.Shares(len(o.X)) {
		for lo := 0; lo < len(o.X); lo += Chunk {
			part := body(o.cut(lo, min(len(o.X), lo+Chunk)))
			total.Merge(&part)
		}
		return total
	}
	p.loop.operands, p.loop.zip = o, body
	total = p.Reduce(len(o.X), p.loop.zipPass)
	p.loop.operands = Operands{}
	return total
}
