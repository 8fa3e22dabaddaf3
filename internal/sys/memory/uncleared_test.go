package memory

import (
	"runtime"
	"slices"
	"testing"
	"unsafe"
)

func TestUnclearedArraysAreAlignedAndOutliveACollection(t *testing.T) {
	for _, n := range []int{0, 5, leastUncleared/8 + 1, HugePage/4 + 3} {
		array := Uncleared[float64](n)
		for i := range array {
			array[i] = 1
		}
		runtime.GC()
		clear(Uncleared[float64](n))
		if address := uintptr(unsafe.Pointer(unsafe.SliceData(array))); len(array) != n || cap(array) != n || address%8 != 0 || slices.Contains(array, 0) {
			t.Errorf("%d elements: length %d, capacity %d, at %#x, overwritten: %v", n, len(array), cap(array), address, slices.Contains(array, 0))
		}
	}
}
