package memory

// This file reads the limits of "ulimit -v" and "ulimit -d". They count addresses and not pages in
// use: also those that the runtime reserves at its start, and the gaps between the heap's arrays.

import (
	"math"
	"os"
	"runtime/metrics"
	"strconv"
	"strings"
	"syscall"
)

const (
	// arena is the step in which the runtime reserves addresses for its heap.
	arena = 64 << 20
	// heapShare is the part of its addresses that a heap of large arrays can be trusted to fill.
	heapShare = 0.7
)

func resourceLimit() int64 {
	return min(roomUnder(syscall.RLIMIT_AS, "VmSize:"), roomUnder(syscall.RLIMIT_DATA, "VmData:"))
}

// roomUnder returns the heap that a limit allows, given the line of /proc/self/status that it bounds.
func roomUnder(resource int, key string) int64 {
	var limit syscall.Rlimit
	if syscall.Getrlimit(resource, &limit) != nil || limit.Cur >= math.MaxInt64 {
		return math.MaxInt64
	}
	heap := []metrics.Sample{{Name: "/memory/classes/total:bytes"}}
	metrics.Read(heap)
	reserved := max(0, statusBytes(key)-int64(heap[0].Value.Uint64()))
	reserved = (reserved + arena - 1) / arena * arena // the last arena is only partly usable
	return max(alwaysFits, int64(heapShare*float64(int64(limit.Cur)-reserved)))
}

func statusBytes(key string) int64 {
	status, _ := os.ReadFile("/proc/self/status") // without it the whole limit counts
	for line := range strings.Lines(string(status)) {
		if fields := strings.Fields(line); len(fields) > 1 && fields[0] == key {
			kibibytes, _ := strconv.ParseInt(fields[1], 10, 64)
			return kibibytes << 10
		}
	}
	return 0
}
