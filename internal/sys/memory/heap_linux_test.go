package memory

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// isAdvised reports whether the mapping that holds the address has asked for huge pages.
func isAdvised(t *testing.T, address uintptr) bool {
	text, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Skip(err)
	}
	inside := false
	for line := range strings.Lines(string(text)) {
		var from, to uintptr
		if fields, _ := fmt.Sscanf(line, "%x-%x", &from, &to); fields == 2 {
			inside = from <= address && address < to
		} else if inside && strings.HasPrefix(line, "VmFlags:") {
			return slices.Contains(strings.Fields(line), "hg")
		}
	}
	return false
}

func TestAnExtendedHeapGivesOrdinaryArraysHugePages(t *testing.T) {
	if _, err := os.Stat("/sys/kernel/mm/transparent_hugepage"); err != nil {
		t.Skip("the system has no transparent huge pages")
	}
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	ExtendHeap()
	advised := 0
	for range 8 { // the first may fill gaps in the earlier heap
		array := make([]byte, HugePage)
		if isAdvised(t, uintptr(unsafe.Pointer(&array[0]))) {
			advised++
		}
		runtime.KeepAlive(array)
	}
	if advised < 4 {
		t.Errorf("%d of 8 arrays are on huge pages", advised)
	}
}

// resident reports whether the system has mapped the page that holds the address.
func resident(t *testing.T, address uintptr) bool {
	var state [1]byte
	page := address - address%uintptr(os.Getpagesize())
	if _, _, errno := unix.Syscall(unix.SYS_MINCORE, page, 1, uintptr(unsafe.Pointer(&state))); errno != 0 {
		t.Skip(errno)
	}
	return state[0]&1 != 0
}

func TestTouchingTheHeapMapsItsPagesAndKeepsTheirBytes(t *testing.T) {
	array, err := unix.Mmap(-1, 0, 8*HugePage, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = unix.Munmap(array) }()
	if err := unix.Madvise(array[:os.Getpagesize()], unix.MADV_POPULATE_WRITE); err != nil {
		t.Skip(err)
	}
	saved := extension
	defer func() { extension = saved }()
	extension.start, extension.end = addressOf(array), addressOf(array)+7*HugePage
	const written, unwritten = 2 * HugePage, 6 * HugePage
	array[written] = 7
	pages := 0
	for TouchHeap(pages) {
		pages++
	}
	if pages != 7 || !resident(t, addressOf(array[unwritten:])) || array[written] != 7 {
		t.Errorf("%d of 7 pages were touched, one is not mapped, or the 7 has become %d", pages, array[written])
	}
}
