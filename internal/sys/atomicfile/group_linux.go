package atomicfile

// This file says where syncfs(2) is as safe as a sync of each file, and no slower.

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"golang.org/x/sys/unix"
)

// maxUnwritten bounds the bytes that wait for the machine's disks. Beyond it some other program is
// writing, whose data a shared sync would wait for too.
const maxUnwritten = 64 << 20

// syncfsReportsErrors holds from Linux 5.17 on. Before, a failed write or commit could pass for a success.
var syncfsReportsErrors = sync.OnceValue(func() bool {
	var name unix.Utsname
	var major, minor int
	if unix.Uname(&name) == nil {
		_, _ = fmt.Sscanf(unix.ByteSliceToString(name.Release[:]), "%d.%d", &major, &minor) // or they stay zero
	}
	return major > 5 || major == 5 && minor >= 17
})

// sharableDevice returns the nearest folder at or above dir that exists, and its device.
func sharableDevice(dir string) (existing string, device uint64, ok bool) {
	var info unix.Stat_t
	for existing = dir; unix.Stat(existing, &info) != nil; existing = filepath.Dir(existing) {
		if existing == filepath.Dir(existing) {
			return "", 0, false
		}
	}
	return existing, uint64(info.Dev), syncfsReportsErrors() && isLocal(existing) && !othersAreWriting()
}

// isLocal leaves out network and user-space file systems, whose servers syncfs need not reach.
func isLocal(dir string) bool {
	var info unix.Statfs_t
	if unix.Statfs(dir, &info) != nil {
		return false
	}
	kind := uint32(info.Type)
	return kind == unix.EXT4_SUPER_MAGIC || kind == unix.XFS_SUPER_MAGIC || kind == unix.BTRFS_SUPER_MAGIC
}

// unwritten is the last answer of unwrittenBytes, which costs as much as writing a small file.
var unwritten, questions atomic.Int64

func othersAreWriting() bool {
	const questionsPerLook = 64
	if questions.Add(1)%questionsPerLook == 1 {
		unwritten.Store(unwrittenBytes())
	}
	return unwritten.Load() > maxUnwritten
}

func unwrittenBytes() (bytes int64) {
	text, _ := os.ReadFile("/proc/meminfo") // without it nothing is known of other writers
	for _, key := range []string{"\nDirty:", "\nWriteback:"} {
		_, rest, _ := strings.Cut(string(text), key)
		number, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
		kibibytes, _ := strconv.ParseInt(number, 10, 64)
		bytes += kibibytes << 10
	}
	return bytes
}

// A mounted file system is reached through one of its folders.
type mounted struct{ *os.File }

func openFileSystem(dir string) (fileSystem, error) {
	folder, err := os.Open(dir)
	return mounted{folder}, err
}

// Sync ends with one of the folder, which empties the disk's cache. Without a journal, ext4 writes the
// last of a syncfs after it has done so.
func (m mounted) Sync() error {
	if err := unix.Syncfs(int(m.Fd())); err != nil {
		return err
	}
	return m.File.Sync()
}
