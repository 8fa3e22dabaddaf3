package batch

// This file shares out threads and memory. Each thread comes with an equal share of the memory, so
// one queue serves both, and a problem waits in it with empty hands: nothing can deadlock or starve.

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"golang.org/x/sync/semaphore"

	"github.com/blockqp/blockqp/internal/sys/codec"
	"github.com/blockqp/blockqp/internal/sys/memory"
)

const (
	// bytesPerThread is the size of solve that keeps one more thread busy.
	bytesPerThread = 64 << 20
	// A solve takes about textFactor times the bytes of its files, and compression shrinks those by compressionFactor.
	textFactor        = 4
	compressionFactor = 4
)

type budget struct {
	threads int
	bytes   int64
	least   int // threads for each problem, which is more than one if the problems are few
	free    *semaphore.Weighted
}

func newBudget(threads int, bytes int64, problems int) *budget {
	b := &budget{threads: cmp.Or(threads, runtime.GOMAXPROCS(0)), bytes: cmp.Or(bytes, memory.Available())}
	b.least, b.free = max(1, b.threads/max(1, problems)), semaphore.NewWeighted(int64(b.threads))
	return b
}

// share returns the memory that comes with a thread.
func (b *budget) share() int64 { return max(1, b.bytes/int64(b.threads)) }

// threadsFor returns the threads that a solve of the given bytes gets.
func (b *budget) threadsFor(bytes int64) int {
	each := min(b.share(), bytesPerThread)
	return int(min(int64(b.threads), max(int64(b.least), (bytes+each-1)/each)))
}

// A grant is the threads that one problem holds, with their memory.
type grant struct {
	budget  *budget
	threads int
}

// acquire waits until a solve of the given bytes fits.
func (b *budget) acquire(ctx context.Context, bytes int64) (*grant, error) {
	g := &grant{budget: b}
	return g, g.exchange(ctx, bytes)
}

// exchange gives back what is held, and waits for what a solve of the given bytes needs.
func (g *grant) exchange(ctx context.Context, bytes int64) error {
	g.release()
	threads := g.budget.threadsFor(bytes)
	err := g.budget.free.Acquire(ctx, int64(threads))
	if err == nil {
		g.threads = threads
	}
	return err
}

func (g *grant) release() {
	g.budget.free.Release(int64(g.threads))
	g.threads = 0
}

// memory returns the bytes that come with the grant's threads.
func (g *grant) memory() int64 {
	if g.threads == g.budget.threads {
		return g.budget.bytes
	}
	return int64(g.threads) * g.budget.share()
}

// ample returns the bytes up to which a solve would ask for no more than the grant.
func (g *grant) ample() int64 {
	if g.threads == g.budget.threads {
		return g.budget.bytes
	}
	return int64(g.threads) * min(g.budget.share(), bytesPerThread)
}

// serves reports whether a solve of the given bytes fits, and would not get twice the threads by waiting.
func (g *grant) serves(bytes int64) bool {
	return bytes <= g.ample() || bytes <= g.memory() && g.budget.threadsFor(bytes) < 2*g.threads
}

// guessBytes estimates a solve's memory from its files, before they are read. A file that cannot be
// seen counts for nothing, and reading will say why.
func guessBytes(job Job) (bytes int64) {
	if job.Load != nil {
		return 0
	}
	entries, err := os.ReadDir(job.Name)
	if err != nil {
		return textFactor * textBytes(job.Name)
	}
	for _, entry := range entries {
		if strings.Contains(entry.Name(), ".mtx") {
			bytes += textFactor * textBytes(filepath.Join(job.Name, entry.Name()))
		}
	}
	return bytes
}

func textBytes(path string) int64 {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return 0
	case codec.ByName(path) != nil:
		return compressionFactor * info.Size()
	}
	return info.Size()
}
