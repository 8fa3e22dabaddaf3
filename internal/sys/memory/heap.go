package memory

// This file puts a new process's heap on huge pages, so that small arrays share them too.
//
// The Go runtime maps its heap as it grows, which forgets any earlier advice. So the heap is made to
// grow first, by arrays that are never touched. Only speed depends on what this assumes of the runtime.

import (
	"runtime"
	"unsafe"
)

const (
	// heapStep is the unit in which the heap grows. An array that just exceeds a multiple of it, and
	// that does not fit in what is free, leaves one more step free.
	heapStep, heapSteps = 4 << 20, 4
	// The runtime has set aside up to so many such arrays' worth of the earlier heap for small objects.
	fillerBytes, fillers = 40 << 10, 13
)

// ExtendHeap puts about the next 16 MiB of allocations on huge pages, on Linux. It returns the bytes
// of garbage that it leaves, some 40 MiB, which are on them as well once they are collected.
func ExtendHeap() (garbage uint64) {
	if runtime.GOOS != "linux" {
		return 0
	}
	var start, end uintptr
	for steps := 1; steps <= heapSteps; steps++ {
		size := uintptr(steps*heapStep + 1)
		if steps == heapSteps {
			size += -(end + size) % HugePage // so that all of the first page is of use
		}
		start = allocateUnused(size)
		end, garbage = start+roundToPages(size), garbage+uint64(size)
		adviseHugePages(start, (2*steps+1)*heapStep)
	}
	for range fillers {
		filler := allocateUnused(fillerBytes)
		garbage += fillerBytes
		if filler > start {
			break
		}
	}
	return garbage
}

func roundToPages(bytes uintptr) uintptr {
	const runtimePage = 8 << 10
	return bytes + -bytes%runtimePage
}

// escaped keeps an unused array off the stack.
var escaped []byte

func allocateUnused(bytes uintptr) (address uintptr) {
	escaped = make([]byte, bytes)
	address, escaped = uintptr(unsafe.Pointer(&escaped[0])), nil
	return address
}
