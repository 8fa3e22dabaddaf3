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
