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

	"github.com/blockqp/blockqp/internal/sys/memory"
	"github.com/blockqp/blockqp/solve"
	"github.com/blockqp/blockqp/sparse"
)

const (
	heapAllowance = 128 << 20
	heapPercent   = 20
	// heapTenths is the share of a limit that garbage may fill. The rest is for the arrays that are
	// allocated while a collection runs.
	heapTenths = 8
	// runtimeMinimum is the heap that the runtime assumes when the real one is smaller.
	runtimeMinimum = 4 << 20
	// reusableGarbage is the heap above which touching fresh pages costs a solve more than
	// collecting first does.
	reusableGarbage = 3 << 20

	// Clearing one huge page takes as long as the faults of about half a megabyte of small ones.
	worthHugePages = 1 << 21
	// With less than ampleMemory, the garbage that asking for them leaves could matter to the limit.
	ampleMemory = 1 << 30
)

// tuneCollector sets the pace now and after every collection, unless the user has set it.
func tuneCollector() {
	limitHeap(memory.Available())
	if os.Getenv("GOGC") == "" {
		keepPace(0)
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
	runtime.AddCleanup(new(*int), func(struct{}) { keepPace(heapBytes("/gc/heap/live:bytes")) }, struct{}{})
}

// prepareHeap spares a solve most of its page faults. It frees the parser's memory, whose pages are
// touched already, and asks for huge pages for the rest.
func prepareHeap(p *solve.Problem) {
	garbage, needed := heapBytes("/memory/classes/heap/objects:bytes"), workspaceBytes(p)
	if runtime.GOOS == "linux" && needed > worthHugePages && memory.Available() > ampleMemory {
		memory.ExtendHeap(needed)
	}
	if garbage > reusableGarbage {
		runtime.GC()
	}
}

// workspaceBytes guesses what a solve of p allocates.
func workspaceBytes(p *solve.Problem) int64 {
	const lineBytes, entryBytes = 1200, 120
	var bytes, variables int64
	for _, m := range [...]solve.Matrix{p.H, p.F, p.A, p.C, p.K} {
		if stored, ok := m.(sparse.Matrix); ok {
			rows, cols := stored.Dims()
			bytes, variables = bytes+lineBytes*int64(rows)+entryBytes*int64(stored.NNZ()), int64(cols)
		}
	}
	return bytes + lineBytes*variables
}

func heapBytes(metric string) uint64 {
	sample := []metrics.Sample{{Name: metric}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}
