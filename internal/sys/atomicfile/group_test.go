package atomicfile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"
)

// A fakeSystem is a function in place of Sync.
type fakeSystem func() error

func (f fakeSystem) Sync() error { return f() }
func (fakeSystem) Close() error  { return nil }

func TestWritersShareASyncButNoneThatHasStarted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var written, lasting, syncs atomic.Int32
		g := newGroup(fakeSystem(func() error {
			covered := written.Load()
			time.Sleep(10 * time.Second)
			lasting.Store(covered)
			syncs.Add(1)
			return nil
		}))
		var all sync.WaitGroup
		for range 25 {
			all.Go(func() {
				mine := written.Add(1)
				if err := g.sync(); err != nil || lasting.Load() < mine {
					t.Errorf("write %d was passed when %d had lasted (%v)", mine, lasting.Load(), err)
				}
			})
			time.Sleep(1001 * time.Millisecond)
		}
		all.Wait()
		if syncs.Load() != 4 {
			t.Errorf("there were %d syncs", syncs.Load())
		}
	})
}

func TestAGroupSyncsBetweenTheStepsOfASet(t *testing.T) {
	dir := t.TempDir()
	if err := WriteSet(dir, []File{text("x", "1"), text("seal", "1")}, nil); err != nil {
		t.Fatal(err)
	}
	var states []string
	g := newGroup(fakeSystem(func() error {
		listing, err := os.ReadDir(dir)
		var files []string
		for _, entry := range listing {
			content, _ := os.ReadFile(filepath.Join(dir, entry.Name()))
			name := draftTarget(entry.Name())
			if name != entry.Name() {
				name += "?"
			}
			files = append(files, name+string(content))
		}
		states = append(states, strings.Join(files, " "))
		return err
	}))
	err := writeSet(dir, []File{text("x", "2"), text("seal", "2")}, nil, g)
	if want := []string{"seal?2 x?2 seal1 x1", "seal?2 x?2 x1", "seal?2 x2", "seal2 x2"}; err != nil || !slices.Equal(states, want) {
		t.Errorf("the syncs saw %q (%v)", states, err)
	}
}

func TestAFailedSyncFailsEveryMemberAndPublishesNothing(t *testing.T) {
	dir, failure := t.TempDir(), error(syscall.EIO)
	g := newGroup(fakeSystem(func() error {
		err := failure
		failure = nil // the system reports it once
		return err
	}))
	for range 2 {
		if err := writeSet(dir, []File{text("seal", "1")}, nil, g); !errors.Is(err, syscall.EIO) {
			t.Errorf("got %v", err)
		}
	}
	checkFolder(t, dir, map[string]string{})
}

func TestACrowdWritesEverySetAndLeavesNoGroup(t *testing.T) {
	root := t.TempDir()
	var all sync.WaitGroup
	for k := range 3 * crowd {
		all.Go(func() {
			if err := WriteSet(filepath.Join(root, "new", fmt.Sprint(k)), []File{text("x", fmt.Sprint(k)), text("seal", "")}, nil); err != nil {
				t.Error(err)
			}
		})
	}
	all.Wait()
	for k := range 3 * crowd {
		checkFolder(t, filepath.Join(root, "new", fmt.Sprint(k)), map[string]string{"x": fmt.Sprint(k), "seal": ""})
	}
	if len(groups.byDevice) > 0 || writers.Load() != 0 {
		t.Errorf("%d groups and %d writers are left", len(groups.byDevice), writers.Load())
	}
}
