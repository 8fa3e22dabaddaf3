//go:build unix

package main

// These tests run the command as a job script does: with redirections, signals, limits and a twin.

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/blockqp/blockqp/internal/sys/memory"
)

// shell runs a script in dir, in which "$0" is the program and the arguments follow.
func shell(t *testing.T, dir, script string, args ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), "sh", append([]string{"-c", script, absolute(os.Args[0])}, args...)...)
	command.Dir, command.Env = dir, append(os.Environ(), asProgram+"=1")
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v: %s", script, err, output)
	}
	return string(output)
}

func TestOutputsAreWrittenThrough(t *testing.T) {
	const solve = `"$0" solve "$1" --quiet --history `
	for _, script := range []string{
		`echo before > log; ` + solve + `/dev/stdout >> log; echo after >> log`,
		`{ echo before; ` + solve + `/dev/stdout; echo after; } > log`,
		`{ echo before; ` + solve + `/dev/stdout; echo after; } | cat > log`,
		`{ echo before >&2; ` + solve + `/dev/stderr; echo after >&2; } 2> log`,
		`{ echo before >&3; ` + solve + `/dev/fd/3; echo after >&3; } 3> log`,
		`echo before > log; ` + solve + `log >> log; echo after >> log`,
		`ln -s /dev/stdout link; echo before > log; ` + solve + `link >> log; echo after >> log`,
		`mkfifo pipe; { echo before; cat pipe; echo after; } > log & ` + solve + `pipe; wait`,
		`mkdir a b; ln -s ../b/new a/link; ` + solve + `a/link; test -L a/link && { echo before; cat b/new; echo after; } > log`,
	} {
		dir := t.TempDir()
		shell(t, dir, script, absolute(workshop))
		log, err := os.ReadFile(filepath.Join(dir, "log"))
		if text := string(log); err != nil || !strings.HasPrefix(text, "before\niteration,method,") || !strings.HasSuffix(text, "\nafter\n") {
			t.Errorf("%s left %q (%v)", script, text, err)
		}
	}
}

var endless = []string{"--method", "rpadmm", "--plain", "--eps-abs", "0", "--eps-rel", "0", "--max-iter", "2000000000", "--checkpoint-interval", "5ms"}

// startUntil starts a command, and returns once it has written a file.
func startUntil(t *testing.T, path string, args ...string) *exec.Cmd {
	t.Helper()
	command := process(t, args...)
	noError(t, command.Start())
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if _, err := os.Stat(path); err == nil {
			return command
		}
	}
	t.Fatalf("%v did not write %s", args, path)
	return nil
}

// No one reads the history's pipe, so only a signal can end this process. A busy machine only makes
// that later.
func TestSignalsWithinASecondCountAsOne(t *testing.T) {
	t.Parallel()
	state, pipe := filepath.Join(t.TempDir(), "state"), filepath.Join(t.TempDir(), "pipe")
	noError(t, syscall.Mkfifo(pipe, 0o600))
	command := startUntil(t, state, append([]string{"solve", samplePath("portfolio"), "--checkpoint", state, "--history", pipe}, endless...)...)
	began := time.Now()
	go func() {
		for command.Process.Signal(syscall.SIGTERM) == nil {
			time.Sleep(5 * time.Millisecond)
		}
	}()
	_ = command.Wait() // the state tells how it ended
	if lived := time.Since(began); lived < signalBurst || !command.ProcessState.Sys().(syscall.WaitStatus).Signaled() {
		t.Errorf("%v after %v", command.ProcessState, lived)
	}
}

func TestASecondWriterIsRefusedUntilTheFirstIsKilled(t *testing.T) {
	dir, problem := t.TempDir(), samplePath("portfolio")
	out, state, link := filepath.Join(dir, "out"), filepath.Join(dir, "state"), filepath.Join(dir, "link")
	noError(t, os.Symlink("state", link))
	shard := filepath.Join(dir, "shard")
	invoke(t, exitDone, "batch", problem, "--out", shard)
	sample := []string{"expect", samplePath("three-block"), "--iterations", "2", "--replicas", "2"}
	for written, args := range map[string][]string{
		state: {"solve", problem, "--out", out, "--checkpoint", state},
		filepath.Join(out, "portfolio", "checkpoint"): {"batch", problem, "--out", out},
	} {
		first := startUntil(t, written, append(args, endless...)...)
		others := [][]string{{"solve", problem, "--out", out}, {"batch", problem, "--out", out}, {"merge", shard, "--out", out}, append(sample, "--out", out)}
		if written == state {
			others = append(others, []string{"solve", problem, "--checkpoint", link}, append(sample, "--checkpoint", state))
		}
		for _, other := range others {
			if _, errs := invoke(t, exitBadInput, other...); !strings.Contains(errs, "another run is writing") {
				t.Errorf("%v beside %v: got %q", other, args, errs)
			}
		}
		noError(t, first.Process.Kill())
		_ = first.Wait() // it was killed
		invoke(t, exitStopped, append(append(args, endless...), "--max-iter", "1")...)
	}
}

func TestTheJobsMemoryLimitIsFound(t *testing.T) {
	limits := map[string]int64{"export SLURM_MEM_PER_NODE=300": 300 << 20}
	if runtime.GOOS == "linux" && !withRaceDetector() {
		limits["ulimit -v 3000000"], limits["ulimit -d 1000000"] = 3000000<<10, 1000000<<10
	}
	for setting, limit := range limits {
		_, text, _ := strings.Cut(shell(t, t.TempDir(), setting+`; "$0" version`), "memory")
		text, _, _ = strings.Cut(text, "\n")
		if got, err := memory.Parse(text); err != nil || got > limit || got < min(memory.Available(), limit)/4 {
			t.Errorf("after %s, the memory is %s (%v)", setting, text, err)
		}
	}
}

// withRaceDetector reports whether the program reserves terabytes of addresses, and so cannot start under ulimit.
func withRaceDetector() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}
