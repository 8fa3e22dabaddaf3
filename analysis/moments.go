package analysis

// This file keeps running means and variances, by the updates of Welford and of Chan, Golub and
// LeVeque, and merges them in a fixed tree so that their bits depend on the replicas alone.

// historyValues bounds the numbers kept for the mean iterates of the history.
const historyValues = 1 << 22

// A timetable says which sweeps the history has: every stride-th, counted back from the last.
type timetable struct{ last, stride, entries int }

func newTimetable(sweeps, size int) timetable {
	stride := (sweeps-1)/max(1, historyValues/size) + 1
	return timetable{last: sweeps, stride: stride, entries: (sweeps-1)/stride + 1}
}

func (t timetable) sweep(entry int) int { return t.last - (t.entries-1-entry)*t.stride }

// A series is the mean of some vectors and, unless that is nil, their summed squared deviations.
type series struct{ mean, squares []float64 }

// add takes in the values as the count-th sample of the entries from offset on.
func (s series) add(offset int, values []float64, count int) {
	share := 1 / float64(count)
	for k, value := range values {
		deviation := value - s.mean[offset+k]
		s.mean[offset+k] += deviation * share
		if s.squares != nil {
			s.squares[offset+k] += deviation * deviation * (1 - share)
		}
	}
}

// merge takes in another series, given the numbers of samples of both.
func (s series) merge(other series, own, others int) {
	share := float64(others) / float64(own+others)
	for k, mean := range other.mean {
		deviation := mean - s.mean[k]
		s.mean[k] += deviation * share
		if s.squares != nil {
			s.squares[k] += other.squares[k] + deviation*deviation*float64(own)*share
		}
	}
}

// moments sums up a run of consecutive replicas.
type moments struct {
	first, count             int
	values                   []float64 // holds the three series
	earlier, last, residuals series    // the iterates of the history but the last; that; the residuals
}

func newMoments(size, entries int) *moments {
	m := &moments{values: make([]float64, (entries+1)*size+2*entries)}
	rest := m.values
	take := func(length int) (part []float64) {
		part, rest = rest[:length:length], rest[length:]
		return part
	}
	m.earlier = series{mean: take((entries - 1) * size)}
	m.last = series{take(size), take(size)}
	m.residuals = series{take(entries), take(entries)}
	return m
}

// iterate returns the mean iterate of an entry of the history.
func (m *moments) iterate(entry int) []float64 {
	if size := len(m.last.mean); entry*size < len(m.earlier.mean) {
		return m.earlier.mean[entry*size:][:size]
	}
	return m.last.mean
}

// add takes in the iterate z and its residual, for an entry of the count-th replica's history.
func (m *moments) add(entry int, z []float64, residual float64) {
	if offset := entry * len(z); offset < len(m.earlier.mean) {
		m.earlier.add(offset, z, m.count)
	} else {
		m.last.add(0, z, m.count)
	}
	m.residuals.add(entry, []float64{residual}, m.count)
}

// merge takes in the replicas that come before m's.
func (m *moments) merge(before *moments) {
	m.earlier.merge(before.earlier, m.count, before.count)
	m.last.merge(before.last, m.count, before.count)
	m.residuals.merge(before.residuals, m.count, before.count)
	m.first, m.count = before.first, m.count+before.count
}

func (m *moments) reset(first int) {
	m.first, m.count = first, 0
	clear(m.values)
}

func (m *moments) copyFrom(other *moments) {
	m.first, m.count = other.first, other.count
	copy(m.values, other.values)
}

// A tree takes whole subtrees of replicas in order, and merges each with its sibling as soon as it
// has both. The storage grows with the logarithm of the replicas.
type tree struct {
	subtrees []*moments // the first used are the largest whole ones so far, and the rest is spare
	used     int
}

// push adds the next subtree, and overwrites it.
func (t *tree) push(run *moments) {
	for ; t.used > 0; t.used-- {
		before := t.subtrees[t.used-1]
		if before.count != run.count || before.first%(2*run.count) != 0 {
			break
		}
		run.merge(before)
	}
	if t.used == len(t.subtrees) {
		t.subtrees = append(t.subtrees, newMoments(len(run.last.mean), len(run.residuals.mean)))
	}
	t.subtrees[t.used].copyFrom(run)
	t.used++
}

// sum sets dst to the total, merging from the last subtree to the first.
func (t *tree) sum(dst *moments) {
	dst.count = 0
	if t.used > 0 {
		dst.copyFrom(t.subtrees[t.used-1])
	}
	for k := t.used - 2; k >= 0; k-- {
		dst.merge(t.subtrees[k])
	}
}

func (t *tree) reset() { t.used = 0 }
