package conic

// This file computes the entries of the sparse system at each iteration.

// transform writes a run's rows of L⁻¹A and u.
func (l *layout) transform(r *run, h *hessian) {
	if h.size == 1 {
		return
	}
	for at := 0; at < r.hi-r.lo; at += h.size {
		if h.isLong() {
			l.transformLong(r.lo+at, h.arrow[at:][:h.size], h.update[at:][:h.size])
		} else {
			l.transformShort(r.lo+at, h.size, h.inverse[at*h.size:][:h.size*h.size])
		}
	}
}

func (l *layout) transformShort(first, size int, inverse []float64) {
	k := int(l.place[first]) - l.columns
	lo, width := int(l.rows.Ptr[k]), l.rows.Len(k)
	source, values := l.source[lo:][:size*width], l.rows.Val[lo:][:size*width]
	if size == 3 {
		t := (*[9]float64)(inverse)
		for j := range width {
			x, y, z := source[j], source[width+j], source[2*width+j]
			values[j], values[width+j], values[2*width+j] = t[0]*x+t[1]*y+t[2]*z, t[3]*x+t[4]*y+t[5]*z, t[6]*x+t[7]*y+t[8]*z
		}
		return
	}
	for i := range size {
		row := inverse[i*size:][:size]
		for j := range width {
			sum := 0.0
			for k, t := range row {
				sum += t * source[k*width+j]
			}
			values[i*width+j] = sum
		}
	}
}

func (l *layout) transformLong(first int, arrow, update []float64) {
	union, head, source := l.row(first)
	copy(head, source)
	for i := 1; i < len(arrow); i++ {
		columns, values, _ := l.row(first + i)
		last := len(columns) - 1
		addSparse(head, union, -arrow[i], columns[:last], values)
		values[last] = update[i]
	}
}

// assemble computes the matrix to factor, given 1/D on the eliminated rows.
func (l *layout) assemble(inverse []float64) {
	l.short.refreshColumns()
	l.keptIsStale = true
	out, targets := l.matrix.Val, l.targets
	top := l.matrix.Ptr[l.columns]
	clear(out[:top])
	copy(out[top:], l.rows.Val)
	if p := l.p.ByRows(); len(p.Idx) > 0 {
		for i := range int32(p.Rows) {
			for at := p.Ptr[i]; at < p.Ptr[i+1] && p.Idx[at] <= i; at++ {
				out[targets[0]], targets = p.Val[at], targets[1:]
			}
		}
	}
	for _, c := range l.cliques {
		lo, width := int(l.rows.Ptr[c.first]), l.rows.Len(int(c.first))
		weights := inverse[int(c.first)-l.kept.Rows:][:c.count]
		addClique(out, targets, l.rows.Val[lo:][:len(weights)*width], weights, width)
		targets = targets[width*(width+1)/2:]
	}
}

// addClique adds the lower triangle of Σ weightₖ·rowₖ·rowₖᵀ to its targets.
func addClique(out []float64, targets []int32, rows, weights []float64, width int) {
	if len(weights) == 3 {
		a, b, c := rows[:width], rows[width:][:width], rows[2*width:][:width]
		for i := range a {
			x, y, z := weights[0]*a[i], weights[1]*b[i], weights[2]*c[i]
			for j, target := range targets[:i+1] {
				out[target] += x*a[j] + y*b[j] + z*c[j]
			}
			targets = targets[i+1:]
		}
		return
	}
	for k, weight := range weights {
		row, left := rows[k*width:][:width], targets
		for i, v := range row {
			for j, target := range left[:i+1] {
				out[target] += weight * v * row[j]
			}
			left = left[i+1:]
		}
	}
}

// refreshKeptColumns updates the columns of the kept rows, which only refinement reads.
func (l *layout) refreshKeptColumns() {
	if l.keptIsStale {
		l.kept.refreshColumns()
		l.keptIsStale = false
	}
}
