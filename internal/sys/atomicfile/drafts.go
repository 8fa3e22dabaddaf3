package atomicfile

import (
	"os"
	"path/filepath"
)

// RemoveDrafts removes what killed writers of path have left beside it, as far as it can.
func RemoveDrafts(path string) {
	path = targetOf(path).path
	dir, name := filepath.Dir(path), filepath.Base(path)
	entries, _ := os.ReadDir(dir) // a write there will report any fault
	for _, entry := range entries {
		if entry.Name() != name && draftTarget(entry.Name()) == name {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}
