package atomicfile

import (
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func checkFolder(t *testing.T, dir string, want map[string]string) {
	t.Helper()
	listing, err := os.ReadDir(dir)
	got := map[string]string{}
	for _, entry := range listing {
		text, _ := os.ReadFile(filepath.Join(dir, entry.Name()))
		got[entry.Name()] = string(text)
	}
	if err != nil || !maps.Equal(got, want) {
		t.Fatalf("the folder holds %v (%v), want %v", got, err, want)
	}
}

func text(name, content string) File { return File{name, Bytes([]byte(content))} }

func fullDisk(w io.Writer) error {
	_, err := w.Write(make([]byte, 1<<16))
	return errors.Join(err, syscall.ENOSPC)
}

func TestFailedWriteLeavesTheOldFiles(t *testing.T) {
	dir, owned := filepath.Join(t.TempDir(), "a", "b"), []string{"x", "y"}
	if err := WriteSet(dir, []File{text("x", "1"), text("y", "1"), text("seal", "1")}, owned); err != nil {
		t.Fatal(err)
	}
	for _, err := range []error{
		WriteSet(dir, []File{text("x", "2"), {"y", fullDisk}, text("seal", "2")}, owned),
		Write(filepath.Join(dir, "y"), fullDisk),
	} {
		if !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), filepath.Join(dir, "y")) {
			t.Errorf("got %v", err)
		}
	}
	checkFolder(t, dir, map[string]string{"x": "1", "y": "1", "seal": "1"})
}

func TestNewSetRemovesStaleMembersAndDraftsOnly(t *testing.T) {
	dir := t.TempDir()
	old := []File{text("y.mtx", "1"), text(".x.mtx.0123.partial", "1"), text("notes", "mine"), text("seal", "1")}
	for _, files := range [][]File{old, {text("x.mtx", "2"), text("seal", "2")}} {
		if err := WriteSet(dir, files, []string{"x.mtx", "y.mtx"}); err != nil {
			t.Fatal(err)
		}
	}
	checkFolder(t, dir, map[string]string{"x.mtx": "2", "notes": "mine", "seal": "2"})
}

func TestSealIsGoneWhenAMemberCannotBeReplaced(t *testing.T) {
	dir := t.TempDir()
	if err := WriteSet(dir, []File{text("x", "1"), text("seal", "1")}, nil); err != nil {
		t.Fatal(err)
	}
	obstruct := func(io.Writer) error { return os.MkdirAll(filepath.Join(dir, "y", "z"), 0o777) }
	if WriteSet(dir, []File{text("x", "2"), text("y", "2"), {"seal", obstruct}}, nil) == nil {
		t.Fatal("a file replaced a folder")
	}
	checkFolder(t, dir, map[string]string{"x": "2", "y": ""})
}
