package atomicfile

// This file lets many writers share their syncs, as a database does in a group commit. A set of small
// files takes about eight, each of which waits for the disk. One sync of the whole file system does
// the same for all who wait at the time.

import (
	"sync"
	"sync/atomic"
)

// crowd is the number of writers at once from which they share. Fewer would gain little.
const crowd = 4

// A fileSystem can be synced as a whole. Sync reports every failed write since it was opened.
type fileSystem interface {
	Sync() error
	Close() error
}

// A group is the writers to one file system.
type group struct {
	system  fileSystem
	members int // guarded by groups

	mutex          sync.Mutex
	turn           *sync.Cond
	started, ended int // count the syncs
	// err lasts, since a sync may report the failure of a write whose owner waits for a later one.
	err error
}

func newGroup(system fileSystem) *group {
	g := &group{system: system}
	g.turn = sync.NewCond(&g.mutex)
	return g
}

// sync returns once a sync that started after the call has ended.
func (g *group) sync() error {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	for needed := g.started + 1; g.ended < needed && g.err == nil; {
		if g.started > g.ended {
			g.turn.Wait()
			continue
		}
		g.started++
		g.mutex.Unlock()
		err := g.system.Sync()
		g.mutex.Lock()
		g.ended, g.err = g.started, err
		g.turn.Broadcast()
	}
	return g.err
}

func (g *group) hasFailed() bool {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	return g.err != nil
}

var (
	// writers counts the sets that are being written.
	writers atomic.Int32
	groups  = struct {
		sync.Mutex
		byDevice map[uint64]*group
	}{byDevice: map[uint64]*group{}}
)

// join returns the group for a writer to dir, which need not exist yet, or nil if the writer is to sync
// its own files.
func join(dir string) (g *group, leave func()) {
	existing, device, ok := sharableDevice(dir)
	if !ok {
		return nil, func() {}
	}
	groups.Lock()
	defer groups.Unlock()
	g = groups.byDevice[device]
	if g == nil {
		system, err := openFileSystem(existing)
		if err != nil { // the writer will meet any fault itself
			return nil, func() {}
		}
		g = newGroup(system)
		groups.byDevice[device] = g
	}
	if g.hasFailed() {
		return nil, func() {}
	}
	g.members++
	return g, func() {
		groups.Lock()
		defer groups.Unlock()
		g.members--
		if g.members == 0 {
			delete(groups.byDevice, device)
			_ = g.system.Close() // nothing was written through it
		}
	}
}
