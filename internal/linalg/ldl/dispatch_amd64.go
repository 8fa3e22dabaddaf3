//go:build amd64 && !purego

package ldl

import (
	"unsafe"

	"github.com/blockqp/blockqp/kernels"
)

var hasFMA = kernels.Active() != kernels.Generic

// subtractColumns checks no bounds in assembly. Its indices are those of the layout itself.
func (f *columnSolver) subtractColumns(target []float64, place []int32, entries span) float64 {
	if !hasFMA {
		return f.subtractColumnsGeneric(target, place, entries)
	}
	return subtractColumnsAVX2(unsafe.SliceData(target), &place[0], f.byRows[entries.lo:entries.hi], &f.forward.idx[entries.lo], &f.twin[entries.lo],
		&f.backward.ptr[len(place)-1], &f.backward.idx[0], &f.byColumns[0], &f.d.pivots[0])
}

func dropTiny(x []float64) {
	whole := 0
	if hasFMA {
		whole = len(x) &^ 3
		dropTinyAVX2(x[:whole], tinyEntry)
	}
	dropTinyGeneric(x[whole:])
}
