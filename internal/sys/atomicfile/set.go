package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A File is one member of a set.
type File struct {
	Name    string
	Content Content
}

// WriteSet replaces a set of files in dir, which it creates if need be. The last file is the
// set's seal: it is absent while the others change, so whenever it exists it belongs with them.
// Nothing changes until all new content is safely on disk. owned lists the names that an older
// set may have left; those that are not among the files are removed.
func WriteSet(dir string, files []File, owned []string) error {
	defer writers.Add(-1)
	if writers.Add(1) < crowd {
		return writeSet(dir, files, owned, nil)
	}
	g, leave := join(dir)
	defer leave()
	return writeSet(dir, files, owned, g)
}

// writeSet leaves the syncs to a group, unless that is nil.
func writeSet(dir string, files []File, owned []string, g *group) error {
	s := syncer{dir, g}
	if err := s.makeFolder(); err != nil {
		return err
	}
	present, err := os.ReadDir(dir)
	if err != nil {
		return describe(dir, err)
	}
	var drafts []*draft
	for _, f := range files {
		d, err := newDraft(filepath.Join(dir, f.Name))
		if err != nil {
			return err
		}
		defer d.discard()
		if err := d.fill(f.Content, s.file); err != nil {
			return err
		}
		drafts = append(drafts, d)
	}
	if err := s.drafts(); err != nil {
		return err
	}
	last := len(files) - 1
	if err := removeOld(s, present, files[last].Name, owned); err != nil {
		return err
	}
	if err := publishAll(s, drafts[:last]); err != nil {
		return err
	}
	return publishAll(s, drafts[last:])
}

// A syncer makes each step in a folder last, by syncs of its own or by those of a group.
type syncer struct {
	dir   string
	group *group
}

func (s syncer) makeFolder() error {
	if s.group == nil {
		return MakeFolder(s.dir)
	}
	return describe(s.dir, os.MkdirAll(s.dir, 0o777))
}

// file is called for each draft, and drafts after the last.
func (s syncer) file(f *os.File) error {
	if s.group == nil {
		return f.Sync()
	}
	return nil
}

func (s syncer) drafts() error {
	if s.group == nil {
		return nil
	}
	return s.folder()
}

func (s syncer) folder() error {
	if s.group == nil {
		return syncFolder(s.dir)
	}
	return describe(s.dir, s.group.sync())
}

// MakeFolder creates dir and its parents, so that they survive a crash.
func MakeFolder(dir string) error {
	dir = filepath.Clean(dir)
	if info, err := os.Stat(dir); err == nil && info.IsDir() {
		return nil
	}
	parent := filepath.Dir(dir)
	if _, err := os.Stat(parent); errors.Is(err, fs.ErrNotExist) && parent != dir {
		if err := MakeFolder(parent); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return describe(dir, err)
	}
	return syncFolder(parent)
}

// removeOld removes the old seal first, and then the old members and the drafts of a killed writer.
func removeOld(s syncer, present []fs.DirEntry, seal string, owned []string) error {
	path := filepath.Join(s.dir, seal)
	if err := os.Remove(path); err == nil {
		if err := s.folder(); err != nil {
			return err
		}
	} else if !errors.Is(err, fs.ErrNotExist) {
		return describe(path, err)
	}
	for _, entry := range present {
		if name := draftTarget(entry.Name()); name == seal || slices.Contains(owned, name) {
			path := filepath.Join(s.dir, entry.Name())
			if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return describe(path, err)
			}
		}
	}
	return nil
}

// draftTarget returns the name that a draft was to get, and any other name as it is.
func draftTarget(name string) string {
	if stem, isDraft := strings.CutSuffix(name, draftSuffix); isDraft && strings.HasPrefix(stem, ".") {
		return strings.TrimSuffix(stem[1:], filepath.Ext(stem))
	}
	return name
}

func publishAll(s syncer, drafts []*draft) error {
	for _, d := range drafts {
		if err := d.publish(); err != nil {
			return err
		}
	}
	return s.folder()
}
