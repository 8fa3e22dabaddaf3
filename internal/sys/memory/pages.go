package memory

// This file asks for huge pages behind large arrays. They take far fewer faults to fill, and random
// access to them misses the address cache less often.

import (
	"runtime"
	"unsafe"
)

// HugePage is the size of the pages that an operating system may give on request.
const HugePage = 2 << 20

// Make is make([]T, n), on huge pages if the array is large.
func Make[T any](n int) []T {
	array := make([]T, n)
	var element T
	if size := n * int(unsafe.Sizeof(element)); size >= 2*HugePage {
		AskForHugePages(unsafe.Slice((*byte)(unsafe.Pointer(&array[0])), size))
	}
	return array
}

// AskForHugePages asks for them in the part of bytes that whole ones cover. That is at least one
// page, as bytes must have the length of two.
func AskForHugePages(bytes []byte) {
	bytes = bytes[-uintptr(unsafe.Pointer(&bytes[0]))%HugePage:]
	adviseHugePages(uintptr(unsafe.Pointer(&bytes[0])), len(bytes)/HugePage*HugePage)
}

const (
	// heapStep is the unit in which the Go runtime extends its heap.
	heapStep = 4 << 20
	// mostSteps bounds an extension, whose garbage grows with the square of their number.
	mostSteps = 4
)

// ExtendHeap puts about the next so many bytes of allocations on huge pages, small ones too, up to 16 MiB.
// It touches no memory, and leaves up to 40 MiB of garbage that is on huge pages as well.
//
// The runtime maps its heap as it grows, which forgets any earlier advice. So this makes it grow, by
// arrays that are never used. Each just exceeds a multiple of the step, and leaves one more step free.
func ExtendHeap(bytes int64) {
	for steps := 1; steps <= mostSteps && int64(steps-1)*heapStep < bytes; steps++ {
		unused := make([]byte, steps*heapStep+1)
		adviseHugePages(uintptr(unsafe.Pointer(&unused[0])), (2*steps+1)*heapStep)
		runtime.KeepAlive(unused)
	}
}
