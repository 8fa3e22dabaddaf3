//go:build unix

package main

import (
	"bytes"
	"compress/gzip"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/blockqp/blockqp/internal/sys/memory"
)

const coordinateBanner = "%%MatrixMarket matrix coordinate real general\n"

func zipped(t *testing.T, text string) string {
	var file bytes.Buffer
	w, _ := gzip.NewWriterLevel(&file, gzip.BestCompression)
	_, err := w.Write([]byte(text))
	noError(t, errors.Join(err, w.Close()))
	return file.String()
}

// refusedByBoth checks that solve and batch refuse the problem.
func refusedByBoth(t *testing.T, path, words string) {
	t.Helper()
	refused(t, process(t, "solve", path, "--quiet"), words)
	refused(t, process(t, "batch", path, "--quiet", "--out", t.TempDir()), words)
}

func TestBrokenFilesAreRefusedInOneLine(t *testing.T) {
	whole := zipped(t, coordinateBanner+"9 9 999\n"+strings.Repeat("1 1 1\n", 999))
	refusedByBoth(t, filepath.Dir(scratchFile(t, t.TempDir(), "A.mtx.gz", whole[:len(whole)-12])), "truncated")
	refusedByBoth(t, filepath.Dir(scratchFile(t, t.TempDir(), "A.mtx", coordinateBanner+"2000000000 1 1\n1 1 1\n")), "2000000000")

	checkpoint := filepath.Join(t.TempDir(), "state")
	args := []string{"solve", workshop, "--quiet", "--method", "interior", "--max-iter", "2", "--checkpoint", checkpoint}
	invoke(t, exitStopped, args...)
	noError(t, os.Truncate(checkpoint, 90))
	refused(t, process(t, args...), "damaged")
}

func TestGzipBombIsRefusedInOneLine(t *testing.T) {
	const expanded, member = 100e9, 10_000_000
	if memory.Available() > expanded {
		t.Skip("100 GB fit in this machine's memory")
	}
	// Members of a gzip file join up, so ten thousand copies of one make a file of 100 MB.
	blanks := zipped(t, strings.Repeat("\n", member))
	path := scratchFile(t, t.TempDir(), "A.mtx.gz", zipped(t, coordinateBanner+"9 9 9\n"))
	file, err := os.OpenFile(path, os.O_APPEND|os.O_WRONLY, 0)
	for k := 0; k < expanded/member && err == nil; k++ {
		_, err = file.WriteString(blanks)
	}
	noError(t, errors.Join(err, file.Close()))
	refusedByBoth(t, filepath.Dir(path), "memory")
}

// afterMounting returns the command, to be run after the script in a mount namespace of its own, so
// that what the script mounts goes with it. It skips the test where that cannot be done.
func afterMounting(t *testing.T, script string) func(args ...string) *exec.Cmd {
	wrap := func(args ...string) *exec.Cmd {
		command := process(t, args...)
		wrapped := exec.CommandContext(t.Context(), "unshare", append([]string{"--map-root-user", "--mount", "sh", "-c", script + ` && exec "$0" "$@"`}, command.Args...)...)
		wrapped.Env = command.Env
		return wrapped
	}
	if out, err := wrap("version").CombinedOutput(); err != nil {
		t.Skipf("cannot mount in a namespace here: %v: %s", err, out)
	}
	return wrap
}

func TestFullDiskIsAnErrorOfOneLine(t *testing.T) {
	disk, full := t.TempDir(), syscall.ENOSPC.Error()
	t.Setenv("DISK", disk)
	onFullDisk := afterMounting(t, `mount -t tmpfs -o size=8k tmpfs "$DISK"`)
	portfolio, lasso := samplePath("portfolio"), samplePath("lasso")
	refused(t, onFullDisk("solve", portfolio, "-q", "--out", disk), full)
	refused(t, onFullDisk("batch", portfolio, workshop, lasso, "-q", "--out", disk), full)
	refused(t, onFullDisk("solve", lasso, "-q", "--method", "interior", "--checkpoint", disk+"/state", "--checkpoint-interval", "1ns"), full)
	refused(t, onFullDisk("expect", portfolio, "-q", "--iterations", "50", "--replicas", "8", "--shard", "0/2", "--out", disk), full)
}

func TestProblemBeyondTheMemoryIsRefusedWithTheEstimate(t *testing.T) {
	// A stand-in for the cgroup's files states a limit, in both versions of the hierarchy.
	inLittleMemory := afterMounting(t, `cd /sys/fs && mount -t tmpfs tmpfs cgroup && mkdir cgroup/memory &&
		echo 40000000 | tee cgroup/memory.max >cgroup/memory/memory.limit_in_bytes && cd - >/dev/null`)
	problem := filepath.Dir(scratchFile(t, t.TempDir(), "A.mtx", coordinateBanner+"1 300000 1\n1 1 1\n"))
	refused(t, inLittleMemory("solve", problem, "-q"), "its solve needs about")
	refused(t, inLittleMemory("batch", problem, "-q", "--out", t.TempDir()), "its solve needs about")
}
