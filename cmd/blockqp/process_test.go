//go:build unix

package main

// These tests need a process of its own, to kill it or to measure it. The test binary stands in for
// the program.

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

const asProgram = "BLOCKQP_TEST_AS_PROGRAM"

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		main()
	}
	os.Exit(m.Run())
}

func process(t *testing.T, args ...string) *exec.Cmd {
	command := exec.CommandContext(t.Context(), os.Args[0], args...)
	command.Env = append(os.Environ(), asProgram+"=1")
	return command
}

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// filesOf returns the content of a folder's files by name, without the hidden drafts of a killed writer.
func filesOf(t *testing.T, dir string) map[string]string {
	files := map[string]string{}
	entries, err := os.ReadDir(dir)
	if !errors.Is(err, fs.ErrNotExist) {
		noError(t, err)
	}
	for _, entry := range entries {
		if name := entry.Name(); !entry.IsDir() && name[0] != '.' {
			content, err := os.ReadFile(filepath.Join(dir, name))
			noError(t, err)
			files[name] = string(content)
		}
	}
	return files
}

// times matches those of result.json and summary.jsonl, and the last figure of a line of summary.csv.
var times = regexp.MustCompile(`(?m)"(read|setup|solve|seconds)": ?[-+.e0-9]+|,[.0-9]+,,$`)

func sameButForTimes(a, b map[string]string) bool {
	return maps.EqualFunc(a, b, func(x, y string) bool {
		return x == y || times.ReplaceAllString(x, "") == times.ReplaceAllString(y, "")
	})
}

// killAfter runs a batch until it has announced some results and a little more time has passed. It
// returns the folders of all that it announced, and whether the kill came before its end.
func killAfter(t *testing.T, results int, delay time.Duration, args []string) (announced []string, killed bool) {
	command := process(t, args...)
	pipe, err := command.StdoutPipe()
	noError(t, errors.Join(err, command.Start()))
	for lines := bufio.NewScanner(pipe); lines.Scan(); {
		var o struct{ Folder string }
		noError(t, json.Unmarshal(lines.Bytes(), &o))
		announced = append(announced, o.Folder)
		if len(announced) == results {
			time.Sleep(delay)
			_ = command.Process.Kill() // it may have ended already
		}
	}
	err = command.Wait()
	killed = command.ProcessState.Sys().(syscall.WaitStatus).Signaled()
	if !killed {
		noError(t, err)
	}
	return announced, killed
}

// The moments are seeded, but where they fall depends on the machine. What is asserted holds at any.
func TestBatchSurvivesFiftyKills(t *testing.T) {
	const kills, problems = 50, 24
	root, random := t.TempDir(), rand.New(rand.NewPCG(7, 7))
	args, names := []string{"batch", "--json", "--threads", "2"}, []string{}
	for k := range problems {
		names = append(names, fmt.Sprint("p", k))
		args = append(args, filepath.Join(root, names[k]))
		noError(t, os.CopyFS(args[len(args)-1], os.DirFS(samplePath([]string{"two-block", "three-block", "portfolio"}[k%3]))))
	}
	into := func(out string) []string { return slices.Concat(args, []string{"--out", out}) }
	want, older := filepath.Join(root, "undisturbed"), filepath.Join(root, "older")
	invoke(t, exitDone, into(want)...)
	invoke(t, exitStopped, append(into(older), "--max-iter", "1", "--method", "rpadmm")...)

	for done, round := 0, 0; done < kills; round++ {
		out, finished := filepath.Join(root, fmt.Sprint("round", round)), map[string]map[string]string{}
		if round%2 == 1 { // every other round replaces older results, which have other files
			noError(t, os.CopyFS(out, os.DirFS(older)))
		}
		for len(finished) < problems && done < kills {
			results := min(problems, len(finished)+random.IntN(2))
			announced, killed := killAfter(t, max(1, results), time.Duration(random.IntN(2000))*time.Microsecond, into(out))
			if killed {
				done++
			}
			for _, name := range names {
				got := filesOf(t, filepath.Join(out, name))
				isNew := sameButForTimes(got, filesOf(t, filepath.Join(want, name)))
				switch before := finished[name]; {
				case before != nil && !maps.Equal(got, before), !isNew && slices.Contains(announced, name):
					t.Fatalf("kill %d: the finished result of %s was lost or done again: %q", done, name, got)
				case isNew:
					finished[name] = got
				case got["result.json"] != "" && !maps.Equal(got, filesOf(t, filepath.Join(older, name))):
					t.Fatalf("kill %d: the result of %s is half written: %q", done, name, got)
				}
			}
		}
		invoke(t, exitDone, into(out)...)
		for _, name := range append(names, ".") {
			if got := filesOf(t, filepath.Join(out, name)); !sameButForTimes(got, filesOf(t, filepath.Join(want, name))) {
				t.Fatalf("round %d: %s differs from an undisturbed run's: %q", round, name, got)
			}
		}
	}
}

// stopOnceSaved starts a command, and sends it the signal once the checkpoint exists.
func stopOnceSaved(t *testing.T, signal syscall.Signal, checkpoint string, args ...string) *os.ProcessState {
	command := process(t, append(args, "--checkpoint", checkpoint, "--checkpoint-interval", "5ms")...)
	noError(t, command.Start())
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if _, err := os.Stat(checkpoint); err == nil {
			break
		}
	}
	noError(t, command.Process.Signal(signal))
	_ = command.Wait() // the state tells how it ended
	return command.ProcessState
}

func TestSolveGoesOnAfterASignal(t *testing.T) {
	args := []string{"solve", samplePath("portfolio"), "--method", "rpadmm", "--plain", "--eps-abs", "0", "--eps-rel", "0", "--json"}
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGINT} {
		got, want, checkpoint := t.TempDir(), t.TempDir(), filepath.Join(t.TempDir(), "state")
		state := stopOnceSaved(t, signal, checkpoint, append(args, "--max-iter", "1000000000", "--out", got)...)
		var result struct {
			Status     string
			Iterations int
		}
		noError(t, json.Unmarshal([]byte(filesOf(t, got)["result.json"]), &result))
		if state.ExitCode() != int(exitStopped) || result.Status != "interrupted" {
			t.Fatalf("%v gave %v and %+v", signal, state, result)
		}
		limit := fmt.Sprint(result.Iterations + 10)
		invoke(t, exitStopped, append(args, "--max-iter", limit, "--out", want)...)
		_, log := invoke(t, exitStopped, append(args, "--max-iter", limit, "--out", got, "--checkpoint", checkpoint, "--verbose")...)
		if !sameButForTimes(filesOf(t, got), filesOf(t, want)) || !strings.Contains(log, "resuming after iteration") {
			t.Errorf("after %v and %q, got %q", signal, log, filesOf(t, got))
		}
	}
}

// refused runs a command that must fail with one line which has the given words, in under 1 GB.
func refused(t *testing.T, command *exec.Cmd, words string) {
	t.Helper()
	var errs bytes.Buffer
	command.Stderr = &errs
	_ = command.Run() // the state tells how it ended
	if text := errs.String(); command.ProcessState.ExitCode() != int(exitBadInput) || strings.Count(text, "\n") != 1 || !strings.Contains(text, words) {
		t.Errorf("%v: %v with %q, want one line with %q", command.Args[1:], command.ProcessState, text, words)
	}
	if peak := peakBytes(command.ProcessState); peak > 1e9 {
		t.Errorf("%v took %d bytes", command.Args[1:], peak)
	}
}

func peakBytes(state *os.ProcessState) int64 {
	peak := int64(state.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS == "darwin" {
		return peak
	}
	return peak << 10
}
