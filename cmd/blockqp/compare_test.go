package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestCompareShowsCyclicADMMDivergeWherePermutedConverges(t *testing.T) {
	picture := filepath.Join(t.TempDir(), "errors.svg")
	stdout, _ := invoke(t, exitDone, "compare", samplePath("three-block"), "--methods", "admm,rpadmm,interior", "--plain", "--seeds", "1,2", "--plot", picture, "--json")
	var results []struct {
		Status string
		Labels struct{ Variant string }
	}
	if err := json.Unmarshal([]byte(stdout), &results); err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, r := range results {
		got = append(got, r.Labels.Variant+": "+r.Status)
	}
	if want := []string{"admm: diverged", "rpadmm, seed 1: solved", "rpadmm, seed 2: solved", "interior: solved"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if svg, err := os.ReadFile(picture); err != nil || strings.Count(string(svg), "rpadmm, seed 2") != 2 {
		t.Errorf("the picture lacks a curve in one of its panels: %v", err)
	}
}

func TestCompareKeepsWhatRanBeforeAMethodThatIsRefused(t *testing.T) {
	stdout, stderr := invoke(t, exitUsage, "compare", samplePath("three-block"), "--methods", "rpadmm,bcd", "--block-counts", "1,3")
	if strings.Count(stdout, "solved") != 2 || !strings.Contains(stderr, "bcd, blocks 1") {
		t.Errorf("it prints %q, and the error %q", stdout, stderr)
	}
}
