package atomicfile

import (
	"errors"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
)

func TestALockHasOneHolderAndLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	var holders, taken atomic.Int32
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			for range 200 {
				unlock, err := LockFolder(dir)
				if errors.Is(err, ErrLocked) {
					continue
				} else if err != nil {
					t.Error(err)
					return
				}
				taken.Add(1)
				holders.Add(1)
				if _, err := LockFolder(dir); holders.Load() > 1 || !errors.Is(err, ErrLocked) {
					t.Errorf("the lock has two holders (%v)", err)
				}
				holders.Add(-1)
				unlock()
			}
		})
	}
	group.Wait()
	if taken.Load() == 0 {
		t.Error("no one got the lock")
	}
	checkFolder(t, dir, map[string]string{})
}

func TestAFullDiskIsRecognized(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x")
	if !IsDiskFull(Write(path, fullDisk)) || IsDiskFull(Write(filepath.Join(path, "y"), Bytes(nil))) {
		t.Error("a full disk is not told from a missing folder")
	}
}
