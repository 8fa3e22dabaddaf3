package ldl

// This file treats the panels that are a single column. A call to a kernel would cost more than
// their arithmetic.

// factorColumn completes a column that has taken its updates.
func (w *eliminator) factorColumn(p *panel) {
	values := w.values[p.values:][:p.height]
	inverse := w.settle(w.d, int(p.first), values[0])
	for i := 1; i < len(values); i++ {
		values[i] *= inverse
	}
}

// subtractColumn is subtractPanel for a source of one column. c holds the values of p.
func (w *eliminator) subtractColumn(c []float64, p, source *panel, columns, part span) {
	rows := w.rows[source.rows:][:part.hi]
	values, place := w.values[source.values:], w.place
	for j := columns.lo; j < min(columns.hi, part.hi); j++ {
		column, factor := rows[j]-p.first, values[j]*w.d.pivots[source.first]
		for i := int(max(j, part.lo)); i < len(rows); i++ {
			c[place[rows[i]]*p.width+column] -= values[i] * factor
		}
	}
}

// forwardColumn subtracts factor times a column from x.
func forwardColumn(x []float64, rows []int32, values []float64, factor float64) {
	for k, value := range values[:len(rows)] {
		x[rows[k]] -= value * factor
	}
}

// backwardColumn returns sum less a column times x. The nearest row was solved last, so it is used last.
func backwardColumn(sum float64, x []float64, rows []int32, values []float64) float64 {
	values = values[:len(rows)]
	for k := len(rows) - 1; k >= 0; k-- {
		sum -= values[k] * x[rows[k]]
	}
	return sum
}
