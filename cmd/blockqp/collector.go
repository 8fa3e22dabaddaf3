package main

// The garbage collector's default pace suits neither end of our range: it interrupts a solve of a
// few megabytes, and lets one of many gigabytes double. So the heap may grow between collections
// by a fixed allowance or by a share of its size, whichever is more. A collection is cheap, since
// nearly all of the heap is numbers without pointers.

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
	"time"

	"github.com/blockqp/blockqp/internal/sys/memory"
)

const (
	heapAllowance = 128 << 20
	heapPercent   = 20
	// heapTenths is the share of a limit that garbage may fill. The rest is for the arrays that are
	// allocated while a collection runs.
	heapTenths = 8
	// runtimeMinimum is the heap that the runtime assumes when the real one is smaller.
	runtimeMinimum = 4 << 20
	// After a longRead, touching fresh pages would cost a solve more than collecting first does.
	longRead = 4 * time.Millisecond
	// A solve that factors fills up to one huge page for each readPerPage that its files take to read.
	readPerPage = time.Millisecond
	// With less than ampleMemory, the garbage that asking for huge pages leaves could matter to the limit.
	ampleMemory = 1 << 30
)

// tuneCollector sets the pace now and after every collection, unless the user has set it.
func tuneCollector() {
	limitHeap(memory.Available())
	if os.Getenv("GOGC") == "" {
		keepPace(0)
		useHugePages()
	}
}

// useHugePages spares reading and solving most of their page faults. Clearing the first huge page
// takes about as long as the faults of the smallest solve.
func useHugePages() {
	if os.Getenv("GOMEMLIMIT") == "" && memory.Available() >= ampleMemory {
		memory.ExtendHeap()
	}
}

// limitHeap has garbage collected before the process reaches so many bytes, unless the user has set a
// limit. It returns a function that puts the earlier limit back.
func limitHeap(bytes int64) (restore func()) {
	earlier := debug.SetMemoryLimit(-1)
	if os.Getenv("GOMEMLIMIT") == "" && bytes > 0 {
		debug.SetMemoryLimit(min(earlier, bytes/10*heapTenths))
	}
	return func() { debug.SetMemoryLimit(earlier) }
}

func keepPace(live uint64) {
	debug.SetGCPercent(int(max(heapPercent, 100*heapAllowance/max(live, runtimeMinimum))))
	runtime.AddCleanup(new(*int), func(struct{}) { keepPace(liveBytes()) }, struct{}{})
}

// prepareHeapWhileReading is called as a read begins, and what it returns as the read ends. After a long
// read the solver then gets the parser's pages, which are touched already. The runtime hands out the
// lowest free pages, so an early collection moves the parser to those that useHugePages has left.
func prepareHeapWhileReading(threads int) (end func()) {
	var ended atomic.Bool
	start := time.Now()
	early := time.AfterFunc(longRead, func() {
		runtime.GC()
		if threads != 1 && runtime.GOMAXPROCS(0) > 1 {
			touchAhead(start, &ended)
		}
	})
	return func() {
		ended.Store(true)
		if !early.Stop() {
			runtime.GC()
		}
	}
}

// touchAhead maps pages for as long as the read lasts, since a longer one means a larger solve, and
// decompressing a file leaves the other cores idle. A virtual machine whose host takes back free pages
// can need a millisecond for each megabyte.
func touchAhead(start time.Time, ended *atomic.Bool) {
	for page := 0; !ended.Load() && memory.TouchHeap(page); page++ {
		time.Sleep(time.Until(start.Add(time.Duration(page) * readPerPage)))
	}
}

func liveBytes() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}
