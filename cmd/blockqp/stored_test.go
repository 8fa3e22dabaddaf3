package main

// What a release stored must open in every later one. The files under testdata/stored are never
// written again: a new format gets a new folder.

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// storedFormat returns a scratch copy of one format's files, since resuming rewrites a checkpoint.
func storedFormat(t *testing.T, version string) (path func(name string) string) {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(filepath.Join("../../testdata/stored", version))); err != nil {
		t.Fatal(err)
	}
	return func(name string) string { return filepath.Join(dir, name) }
}

func TestFormat1ProblemAndResultOpen(t *testing.T) {
	path := storedFormat(t, "1")
	invoke(t, exitDone, "verify", path("workshop"), path("result"))
	invoke(t, exitDone, "solve", path("workshop"), "--start", path("result"))
}

func TestFormat1CheckpointsResume(t *testing.T) {
	path := storedFormat(t, "1")
	for checkpoint, args := range map[string][]string{
		"interior.checkpoint":   {"solve", path("workshop"), "--verbose"},
		"plain.checkpoint":      {"solve", path("three-block"), "--verbose", "--method", "rpadmm", "--plain"},
		"split.checkpoint":      {"solve", path("workshop"), "--verbose", "--method", "split"},
		"newton.checkpoint":     {"solve", path("portfolio"), "--verbose", "--method", "newton"},
		"coordinate.checkpoint": {"solve", path("lasso"), "--verbose", "--method", "coordinate"},
		"sweep.checkpoint":      {"solve", path("three-block"), "--verbose", "--method", "rpadmm"},
		"expect.checkpoint":     {"expect", path("three-block"), "--iterations", "5", "--replicas", "200"},
	} {
		resumed, fresh := t.TempDir(), t.TempDir()
		_, log := invoke(t, exitDone, append(args, "--checkpoint", path(checkpoint), "--out", resumed)...)
		invoke(t, exitDone, append(args, "--out", fresh)...)
		if args[0] == "solve" && !strings.Contains(log, "resuming after iteration") {
			t.Errorf("%s was not taken up: %s", checkpoint, log)
		}
		if got, want := storedX(t, resumed), storedX(t, fresh); !floats.EqualApprox(got, want, 1e-4) {
			t.Errorf("%s leads to %v, but a fresh run to %v", checkpoint, got, want)
		}
	}
}

// The problem's path in each expect.json was made relative by hand. All else is as it was written.
func TestFormat1ShardsMerge(t *testing.T) {
	t.Chdir(storedFormat(t, "1")("."))
	invoke(t, exitDone, "merge", "batch-shards/0", "batch-shards/1", "--out", "batch")
	for shard, problem := range map[string]string{"0": "workshop", "1": "three-block"} {
		merged := filepath.Join("batch", problem)
		invoke(t, exitDone, "verify", problem, merged)
		if got, want := storedX(t, merged), storedX(t, filepath.Join("batch-shards", shard, problem)); !floats.Equal(got, want) {
			t.Errorf("%s is merged as %v, but was stored as %v", problem, got, want)
		}
	}
	invoke(t, exitDone, "merge", "expect-shards/0", "expect-shards/1", "--out", "mean")
	invoke(t, exitDone, "expect", "three-block", "--iterations", "5", "--replicas", "200", "--out", "fresh")
	if got, want := storedX(t, "mean"), storedX(t, "fresh"); !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("the shards give the mean %v, but a fresh run %v", got, want)
	}
}
