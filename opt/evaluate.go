package opt

// This file works out the rows of expressions. It walks the graph from each entry down to the leaves,
// with the product of the factors on the way, at a cost in proportion to the entries that it writes.

import (
	"fmt"
	"slices"

	"github.com/blockqp/blockqp/internal/linalg/csr"
	"github.com/blockqp/blockqp/internal/sys/memory"
)

// rows holds affine functions: a compressed row and an offset for each.
type rows struct {
	ptr, idx    []int32
	val, offset []float64
}

func newRows(count int) *rows {
	return &rows{ptr: memory.Make[int32](count + 1)[:1], offset: memory.Make[float64](count)[:0]}
}

func (r *rows) reset() { r.ptr, r.idx, r.val, r.offset = r.ptr[:1], r.idx[:0], r.val[:0], r.offset[:0] }

func (r *rows) put(column int32, value float64) {
	if len(r.idx) == cap(r.idx) {
		r.grow(shortRow)
	}
	r.idx, r.val = append(r.idx, column), append(r.val, value)
}

// putAll puts factor times the values, in columns that count from first.
func (r *rows) putAll(first int32, cols []int32, values []float64, factor float64) {
	if len(cols) > cap(r.idx)-len(r.idx) {
		r.grow(max(len(cols), shortRow))
	}
	idx, val := r.idx, r.val
	for k, j := range cols {
		idx, val = append(idx, first+j), append(val, factor*values[k])
	}
	r.idx, r.val = r.idx[:len(idx)], r.val[:len(val)]
}

// reserve makes room for the entries of the rows to come, as the rows so far foretell them. Growing
// by small steps would cost more than all else, in copies and in fresh pages.
func (r *rows) reserve() {
	const (
		fewestRows = 64 // to foretell from
		// mostGrowth times the entries so far, or the rows, bounds the waste if the first rows are the longest.
		mostGrowth = 16
	)
	done, entries := len(r.offset), len(r.idx)
	if done < fewestRows || (cap(r.idx)-entries)*done >= 2*entries {
		return
	}
	more := min(entries*(cap(r.offset)-done)/done+entries/4, mostGrowth*max(entries, cap(r.offset)))
	r.grow(more)
}

func (r *rows) grow(more int) { r.idx, r.val = memory.Grow(r.idx, more), memory.Grow(r.val, more) }

// A mode says what an evaluator makes of a variable.
type mode int

const (
	asEntries mode = iota
	asZero
	asValue
)

type evaluator struct {
	model  *Model
	params []paramValue
	mode   mode
	x      []float64 // for asValue
	err    error

	stack     []visit
	shared    map[*node]*rows
	flattened map[*node]*sequence
	sums      []float64 // by column, zero between rows
}

// A visit adds factor times each of count rows of a node.
type visit struct {
	node       *node
	row, count int32
	factor     float64
}

// restart forgets what depends on the values of parameters, and keeps the workspace.
func (v *evaluator) restart(m *Model, as mode) {
	v.model, v.params, v.mode, v.err, v.shared = m, m.params, as, nil, nil
}

// rowsOf returns the rows of e.
func (v *evaluator) rowsOf(e Expr) *rows {
	out := newRows(e.Len())
	v.appendRows(out, e, 1, 0)
	return out
}

// appendRows appends the rows of factor·e + shift.
func (v *evaluator) appendRows(out *rows, e Expr, factor, shift float64) {
	for i := range e.size {
		v.endRow(out, v.walk(out, e, i, factor)+shift)
	}
}

// walk puts the entries of factor times e's row i, unsorted and with repeats, and returns its offset.
func (v *evaluator) walk(out *rows, e Expr, i int32, factor float64) float64 {
	base := len(v.stack)
	v.push(e, i, factor)
	return v.drain(out, base)
}

func (v *evaluator) push(e Expr, i int32, factor float64) {
	if factor != 0 && e.scale != 0 && (v.mode != asZero || e.node.constant) {
		v.stack = append(v.stack, visit{e.node, e.row(i), 1, factor * e.scale})
	}
}

// drain makes the visits above base, and returns the sum of their offsets.
func (v *evaluator) drain(out *rows, base int) (offset float64) {
	for len(v.stack) > base {
		top := &v.stack[len(v.stack)-1]
		n, row, factor := top.node, top.row, top.factor
		top.row, top.count = row+1, top.count-1
		if top.count == 0 {
			v.stack = v.stack[:len(v.stack)-1]
		}
		if n.uses.Load() > 1 {
			offset += v.sharedRows(n).addTo(out, row, factor)
		} else {
			offset += v.expand(out, n, row, factor)
		}
	}
	return offset
}

// expand puts the row of a leaf, or pushes the operands of another node, the last first.
func (v *evaluator) expand(out *rows, n *node, row int32, factor float64) (offset float64) {
	switch n.kind {
	case constantNode, paramNode:
		return factor * v.datum(n, row)
	case variableNode:
		return v.putVariables(out, n.variable, row, []int32{0}, []float64{1}, factor)
	case chainNode:
		return v.putChain(out, n.model, row, factor)
	case plusNode:
		v.push(n.b, row, factor)
		v.push(n.a, row, factor)
	case timesNode:
		v.push(n.a, row, factor*n.b.scale*v.datum(n.b.node, n.b.row(row)))
	case sumNode:
		if n.a.size > 0 && n.a.scale != 0 {
			v.stack = append(v.stack, visit{n.a.node, n.a.first, n.a.size, factor * n.a.scale})
		}
	case productNode:
		return v.expandProduct(out, n, row, factor)
	case concatNode:
		part, i := v.partOf(n, row)
		v.push(part, i, factor)
	}
	return 0
}

func (v *evaluator) expandProduct(out *rows, n *node, row int32, factor float64) (offset float64) {
	matrix := n.matrix
	if matrix == nil {
		matrix = v.valueOf(n.param).matrix
	}
	if v.err != nil {
		return 0
	}
	cols, values := matrix.Row(int(row))
	if n.a.node.kind == variableNode {
		return v.putVariables(out, n.a.node.variable, n.a.first, cols, values, factor*n.a.scale)
	}
	for k, j := range slices.Backward(cols) {
		v.push(n.a, j, factor*values[k])
	}
	return 0
}

// putVariables adds factor times Σ values[k]·x[first + cols[k]].
func (v *evaluator) putVariables(out *rows, x *variable, first int32, cols []int32, values []float64, factor float64) (offset float64) {
	first += int32(x.column)
	switch {
	case x.model != v.model || v.mode == asValue && x.column+x.size > len(v.x):
		v.refuse(x.family.String())
	case v.mode == asEntries:
		out.putAll(first, cols, values, factor)
	case v.mode == asValue:
		for k, j := range cols {
			offset += factor * values[k] * v.x[first+j]
		}
	}
	return offset
}

func (v *evaluator) datum(n *node, row int32) float64 {
	if n.kind == constantNode {
		return n.values[row]
	}
	if vector := v.valueOf(n.param).vector; vector != nil {
		return vector[row]
	}
	return 0
}

// valueOf returns p's value, or none and keeps an error.
func (v *evaluator) valueOf(p *parameter) *paramValue {
	if p.model != v.model || p.index >= len(v.params) {
		v.refuse(p.name)
		return new(paramValue)
	}
	return &v.params[p.index]
}

func (v *evaluator) weigh(w weight) float64 {
	for _, p := range w.params {
		w.factor *= v.datum(p.expr.node, 0)
	}
	return w.factor
}

func (v *evaluator) refuse(name string) {
	if v.err == nil {
		v.err = fmt.Errorf("%s is no part of the model that is solved", name)
	}
}

func (v *evaluator) sharedRows(n *node) *rows {
	r := v.shared[n]
	if r != nil {
		return r
	}
	r = newRows(int(n.size))
	for i := range n.size {
		base := len(v.stack)
		offset := v.expand(r, n, i, 1)
		v.endRow(r, offset+v.drain(r, base))
	}
	if v.shared == nil {
		v.shared = make(map[*node]*rows)
	}
	v.shared[n] = r
	return r
}

func (r *rows) addTo(out *rows, row int32, factor float64) (offset float64) {
	lo, hi := r.ptr[row], r.ptr[row+1]
	out.putAll(0, r.idx[lo:hi], r.val[lo:hi], factor)
	return factor * r.offset[row]
}

// endRow closes the open row, with its columns in order, each once, and no zeros.
func (v *evaluator) endRow(out *rows, offset float64) {
	start := int(out.ptr[len(out.ptr)-1])
	if len(out.idx)-start <= shortRow {
		sortShort(out.idx[start:], out.val[start:])
	}
	if !isNormal(out.idx[start:], out.val[start:]) {
		v.merge(out, start)
	}
	if len(out.idx) > csr.MaxSize {
		v.err, out.idx, out.val = fmt.Errorf("a matrix has more than %d entries", csr.MaxSize), out.idx[:start], out.val[:start]
	}
	out.ptr, out.offset = append(out.ptr, int32(len(out.idx))), append(out.offset, offset)
	if len(out.offset) < cap(out.offset) {
		out.reserve()
	}
}

// shortRow is the length up to which sorting a row in place beats the cache misses of merge.
const shortRow = 16

func sortShort(cols []int32, values []float64) {
	for k := 1; k < len(cols); k++ {
		j, value, at := cols[k], values[k], k
		for ; at > 0 && cols[at-1] > j; at-- {
			cols[at], values[at] = cols[at-1], values[at-1]
		}
		cols[at], values[at] = j, value
	}
}

func isNormal(cols []int32, values []float64) bool {
	for k, j := range cols {
		if values[k] == 0 || k > 0 && j <= cols[k-1] {
			return false
		}
	}
	return true
}

// merge sums the repeats among the entries from start on, in the order of their arrival.
func (v *evaluator) merge(out *rows, start int) {
	if v.sums == nil {
		v.sums = make([]float64, v.model.size)
	}
	cols := out.idx[start:start]
	for k, j := range out.idx[start:] {
		if v.sums[j] == 0 {
			cols = append(cols, j)
		}
		v.sums[j] += out.val[start+k]
	}
	slices.Sort(cols)
	out.idx, out.val = out.idx[:start], out.val[:start]
	for _, j := range cols {
		if v.sums[j] != 0 {
			out.put(j, v.sums[j])
			v.sums[j] = 0
		}
	}
}
