// Package atomicfile replaces files so that a crash, a kill or a full disk leaves the old content
// or the new, and never a part. New content goes to a hidden file beside its place, is synced,
// and is then renamed.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"

	"github.com/klauspost/compress/gzip"
)

// draftSuffix ends the name of a file that has not been renamed yet.
const draftSuffix = ".partial"

// Content writes what a file holds. The writer is buffered, and keeps its first error.
type Content func(io.Writer) error

// Bytes returns the Content that is data.
func Bytes(data []byte) Content {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

// Write replaces the file at path, compressed if the name ends in ".gz". It follows a symbolic
// link, and writes straight into a device or a pipe.
func Write(path string, content Content) error {
	if isStream(path) {
		return describe(path, writeThrough(path, content))
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	d, err := newDraft(path)
	if err != nil {
		return err
	}
	defer d.discard()
	if err := d.fill(content); err != nil {
		return err
	}
	if err := d.publish(); err != nil {
		return err
	}
	return syncFolder(filepath.Dir(path))
}

func isStream(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

func writeThrough(path string, content Content) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	defer file.Close()
	return encode(file, path, content)
}

func encode(file io.Writer, name string, content Content) error {
	var zipped *gzip.Writer
	if strings.EqualFold(filepath.Ext(name), ".gz") {
		zipped = gzip.NewWriter(file)
		file = zipped
	}
	buffered := bufio.NewWriter(file)
	if err := content(buffered); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil || zipped == nil {
		return err
	}
	return zipped.Close()
}

// Probe returns the error that Write would meet in creating path, and leaves nothing behind.
func Probe(path string) error {
	if isStream(path) {
		return nil
	}
	d, err := newDraft(path)
	if err == nil {
		d.discard()
	}
	return err
}

// A draft is the hidden file that will become path.
type draft struct {
	path      string
	file      *os.File
	published bool
}

func newDraft(path string) (*draft, error) {
	old, err := os.Stat(path)
	if err == nil && old.IsDir() {
		return nil, describe(path, syscall.EISDIR)
	}
	dir, name := filepath.Split(path)
	hidden := filepath.Join(dir, fmt.Sprintf(".%s.%016x%s", name, rand.Uint64(), draftSuffix))
	file, err := os.OpenFile(hidden, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, describe(path, err)
	}
	if old != nil {
		_ = file.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	return &draft{path: path, file: file}, nil
}

func (d *draft) fill(content Content) error {
	err := encode(d.file, d.path, content)
	if err == nil {
		err = d.file.Sync()
	}
	if err == nil {
		err = d.file.Close()
	}
	return describe(d.path, err)
}

func (d *draft) publish() error {
	err := os.Rename(d.file.Name(), d.path)
	d.published = err == nil
	return describe(d.path, err)
}

// discard removes the draft, unless it was published.
func (d *draft) discard() {
	if !d.published {
		_ = d.file.Close()
		_ = os.Remove(d.file.Name())
	}
}

// syncFolder makes renames and removals last. Windows and some network file systems cannot.
func syncFolder(dir string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	folder, err := os.Open(dir)
	if err != nil {
		return describe(dir, err)
	}
	defer folder.Close()
	if err := folder.Sync(); !errors.Is(err, syscall.EINVAL) && !errors.Is(err, errors.ErrUnsupported) {
		return describe(dir, err)
	}
	return nil
}

// describe names the user's path in err, in place of a draft's.
func describe(path string, err error) error {
	var onPath *fs.PathError
	var onLink *os.LinkError
	switch {
	case err == nil:
		return nil
	case errors.As(err, &onPath):
		err = onPath.Err
	case errors.As(err, &onLink):
		err = onLink.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
