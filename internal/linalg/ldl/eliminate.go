package ldl

// This file is the arithmetic of one panel: load the matrix, subtract the updates, factor the
// diagonal block, and solve for the rows below it.

import (
	"math"

	"github.com/blockqp/blockqp/kernels"
)

const (
	// diagonalBlock is the order of the triangles that are left to scalar loops.
	diagonalBlock = 8
	// An update from a single column with fewer than scalarColumns targets is over before it could
	// be packed.
	scalarColumns = 12
	// Entries of L decay with distance where the diagonal dominates, and arithmetic on subnormal numbers
	// is many times slower. An entry under tinyEntry is set to zero, since its square would be one. Only
	// panels of decayHeight rows span such distances.
	tinyEntry, decayHeight = 0x1p-500, 64
)

// An eliminator is one worker's scratch space.
type eliminator struct {
	*panelStore
	*worker
	tiles             *kernels.Tiles
	relative, columns []int32 // the places of an update's rows and columns
}

// load sets a panel to the entries of the matrix.
func (w *eliminator) load(target int32) {
	p := &w.panels[target]
	values, val := w.valuesOf(p), w.d.val
	clear(values)
	for _, in := range w.inputs[w.inputPtr[target]:w.inputPtr[target+1]] {
		values[in.place] = val[in.source]
	}
	for j, entry := range w.d.pivots[p.first:][:p.width] {
		values[j*int(p.width+1)] = entry
	}
}

// gatherThin subtracts the updates of the thin columns from some of a panel's columns.
func (w *eliminator) gatherThin(p *panel, columns span) {
	if w.thin == nil || w.thin.entriesIn(columns) == 0 {
		return
	}
	values, last := w.valuesOf(p), int32(len(w.place)-1)
	for k, i := range w.rowsOf(p) {
		w.place[last-i] = int32(k) * p.width
	}
	for k := columns.lo; k < columns.hi; k++ {
		entries, column := w.thin.rowEntries(k), values[k-p.first:]
		if w.expired(w.d.ctx, thinEntryPrice*float64(entries.hi-entries.lo)) {
			return
		}
		if entries.lo < entries.hi {
			column[(k-p.first)*p.width] -= w.thin.subtractColumns(column, w.place, entries)
		}
	}
}

// gather subtracts updates from a block of a panel's rows.
func (w *eliminator) gather(p *panel, block span, updates []update) {
	targetRows, c := w.rowsOf(p)[block.lo:block.hi], w.valuesOf(p)
	for k, i := range targetRows {
		w.place[i] = block.lo + int32(k)
	}
	whole := len(targetRows) == int(p.height)
	for _, u := range updates {
		source := &w.panels[u.source]
		rows, part := w.rowsOf(source), span{u.lo, source.height}
		if !whole {
			part.lo += search(rows[part.lo:], targetRows[0])
			part.hi = part.lo + search(rows[part.lo:], targetRows[len(targetRows)-1]+1)
		}
		if w.expired(w.d.ctx, u.price(source, part)) {
			return
		}
		switch {
		case part.lo == part.hi:
		case source.width == 1 && u.hi-u.lo < scalarColumns:
			w.subtractColumn(c, p, source, u.span, part)
		default:
			w.subtractPanel(p, u, part)
		}
	}
}

// subtractPanel applies the part of an update that comes from some of its source's rows.
func (w *eliminator) subtractPanel(p *panel, u update, part span) {
	source := &w.panels[u.source]
	rows, l, depth := w.rowsOf(source), w.valuesOf(source), int(source.width)
	columns := w.columns[:u.hi-u.lo]
	for k, j := range rows[u.lo:u.hi] {
		columns[k] = j - p.first
	}
	w.tiles.SubtractProduct(w.valuesOf(p), int(p.width), lookUp(w.relative, w.place, rows[part.lo:part.hi]), columns,
		l[int(part.lo)*depth:], l[int(u.lo)*depth:], depth, w.d.pivots[source.first:][:depth])
}

// factorDiagonal factors a panel's diagonal block, a few rows at a time from the top.
func (w *eliminator) factorDiagonal(p *panel) {
	values, width, first := w.valuesOf(p), int(p.width), int(p.first)
	for lo := 0; lo < width; lo += diagonalBlock {
		size, band := min(diagonalBlock, width-lo), values[lo*width:]
		if lo > 0 {
			rows := w.columns[:size]
			for k := range rows {
				rows[k] = int32(lo + k)
			}
			w.tiles.Substitute(band, size, values, width, w.d.inverse[first:][:lo])
			w.tiles.SubtractProduct(values, width, rows, rows, band, band, width, w.d.pivots[first:][:lo])
		}
		w.factorTriangle(band[lo:], width, first+lo, size)
		if p.height >= decayHeight {
			dropTiny(band[:size*width])
		}
	}
}

// factorTriangle factors the small triangle whose first column is the factor's column first.
func (w *eliminator) factorTriangle(a []float64, stride, first, size int) {
	var unscaled [diagonalBlock]float64
	for j := range size {
		inverse := w.settle(w.d, first+j, a[j*stride+j])
		for i := j + 1; i < size; i++ {
			row := a[i*stride:][:i+1]
			unscaled[i] = row[j]
			l := row[j] * inverse
			row[j] = l
			for k := j + 1; k < len(row); k++ {
				row[k] -= l * unscaled[k]
			}
		}
	}
}

// solveLower turns rows below a factored diagonal block into rows of L.
func (w *eliminator) solveLower(p *panel, rows span) {
	values, width, inverse := w.valuesOf(p), int(p.width), w.d.inverse[p.first:][:p.width]
	w.tiles.Substitute(values[int(rows.lo)*width:], int(rows.hi-rows.lo), values, width, inverse)
	if p.height >= decayHeight {
		dropTiny(values[int(rows.lo)*width : int(rows.hi)*width])
	}
}

func dropTinyGeneric(x []float64) {
	for i, v := range x {
		if math.Abs(v) < tinyEntry {
			x[i] = 0
		}
	}
}
