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
	fillerBytes         = 40 << 10
)

// fillers keep small objects out of the part of the earlier heap that the runtime has set aside for them.
var fillers [13][]byte

// extension is the addresses that ExtendHeap has put on huge pages.
var extension struct{ start, end uintptr }

// ExtendHeap puts about the next 16 MiB of allocations on huge pages, on Linux. It leaves some
// 40 MiB of garbage below them, which are on huge pages as well once they are collected.
func ExtendHeap() {
	if runtime.GOOS != "linux" {
		return
	}
	var start, end uintptr
	for steps := 1; steps <= heapSteps; steps++ {
		size := uintptr(steps*heapStep + 1)
		if steps == heapSteps {
			size += -(end + size) % HugePage // so that all of the first page is of use
		}
		start = allocateUnused(size)
		end = start + roundToPages(size)
		adviseHugePages(start, (2*steps+1)*heapStep)
		if steps == 1 {
			extension.start = start
		}
	}
	extension.end = end + heapSteps*heapStep
	for k := range fillers {
		filler := make([]byte, fillerBytes)
		if addressOf(filler) > start {
			break
		}
		fillers[k] = filler
	}
}

// TouchHeap has the system map one huge page of the extension, counted from its start, and reports whether
// there is such a page. It changes no byte, and may run beside the code that uses the page. It maps no more
// at once, as it holds back the runtime's own mappings meanwhile.
func TouchHeap(page int) (exists bool) {
	address := extension.start + -extension.start%HugePage + uintptr(page)*HugePage
	if address >= extension.end {
		return false
	}
	populate(address, HugePage)
	return true
}

func roundToPages(bytes uintptr) uintptr {
	const runtimePage = 8 << 10
	return bytes + -bytes%runtimePage
}

// allocateUnused takes its length from the caller, which keeps the array off the stack.
//
//go:noinline
func allocateUnused(bytes uintptr) (address uintptr) { return addressOf(make([]byte, bytes)) }

func addressOf(bytes []byte) uintptr { return uintptr(unsafe.Pointer(&bytes[0])) }
