package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestBatchGivesTheFirstExitStatusOfAnyProblem(t *testing.T) {
	dir := t.TempDir()
	crossed := scratchFile(t, dir, "crossed.mps", "NAME\nROWS\n N c\nCOLUMNS\n x c 1\nBOUNDS\n LO b x 2\n UP b x 1\nENDATA\n")
	portfolio, missing := samplePath("portfolio"), filepath.Join(dir, "missing")
	invoke(t, exitDone, "batch", portfolio, workshop, "--out", t.TempDir())
	invoke(t, exitInfeasible, "batch", portfolio, crossed, "--out", t.TempDir())
	invoke(t, exitStopped, "batch", crossed, portfolio, "--max-iter", "1", "--out", t.TempDir())
	_, errs := invoke(t, exitBadInput, "batch", crossed, portfolio, missing, "--max-iter", "1", "--out", t.TempDir())
	if !strings.Contains(errs, missing) {
		t.Errorf("the failure is not reported: %q", errs)
	}
	invoke(t, exitUsage, "batch", portfolio)
	invoke(t, exitUsage, "batch", portfolio, "--out", dir, "--gamma", "2")
	invoke(t, exitUsage, "batch", portfolio, "--out", dir, "--shard", "2/2")
}

func TestBatchReadsAListInShardsThatMerge(t *testing.T) {
	dir := t.TempDir()
	list := scratchFile(t, dir, "list.txt", "\uFEFF# saved on Windows\r\n"+samplePath("lasso")+"\r\n\r\n"+workshop+"\r\n"+samplePath("two-block"))
	first, second, merged := filepath.Join(dir, "0"), filepath.Join(dir, "1"), filepath.Join(dir, "merged")
	invoke(t, exitDone, "batch", "--list", list, "--shard", "0/2", "--out", first)
	if _, errs := invoke(t, exitBadInput, "merge", first, "--out", merged); !strings.Contains(errs, "shard 1/2 is missing") {
		t.Errorf("got %q", errs)
	}
	invoke(t, exitDone, "batch", "--list", list, "--shard", "1/2", "--out", second)
	out, _ := invoke(t, exitDone, "merge", second, first, "--out", merged, "--json")
	stored, err := os.ReadFile(filepath.Join(merged, "summary.jsonl"))
	if err != nil || string(stored) != out || strings.Count(out, "\n") != 3 {
		t.Fatalf("printed %q, and stored %q (%v)", out, stored, err)
	}
	for line := range strings.Lines(out) {
		var o struct{ Problem, Folder string }
		if err := json.Unmarshal([]byte(line), &o); err != nil {
			t.Fatal(err)
		}
		invoke(t, exitDone, "verify", o.Problem, filepath.Join(merged, o.Folder))
	}
}

func TestBatchShowsWarningsWhenItSolvesKeepsAndMerges(t *testing.T) {
	dir := t.TempDir()
	freed := scratchFile(t, dir, "freed.mps", "NAME\nROWS\n N c\nCOLUMNS\n x c -1\nBOUNDS\n UP b x -1\nENDATA\n")
	_, warning := invoke(t, exitDone, "solve", freed, "--quiet")
	out, merged := filepath.Join(dir, "out"), filepath.Join(dir, "merged")
	for range 2 {
		if _, errs := invoke(t, exitDone, "batch", freed, workshop, "--quiet", "--out", out); errs != warning || errs == "" {
			t.Errorf("got %q, want %q", errs, warning)
		}
	}
	if tally, _ := invoke(t, exitDone, "merge", out, "--out", merged); !strings.Contains(tally, "with warnings      1") {
		t.Errorf("got %q", tally)
	}
	for _, name := range []string{"out/summary.csv", "out/summary.jsonl", "merged/summary.csv", "merged/summary.jsonl"} {
		if text, err := os.ReadFile(filepath.Join(dir, name)); err != nil || strings.Count(string(text), "freed.mps: line 7") != 1 {
			t.Errorf("%s holds %q (%v), and should have %q", name, text, err, warning)
		}
	}
}
