package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// In each table y = 2a − 3b.
func TestATableConvertsToItsLeastSquaresFit(t *testing.T) {
	for name, c := range map[string]struct {
		text  string
		flags []string
	}{
		"saved.csv": {"\uFEFFTrial 4\r\n\r\nid;a;y;b\r\np;1,5;0;1\r\n;;;\r\nq;1;2;0\r\nr;0;-6;2\r\n", []string{"--target", "y", "--drop", "id"}},
		"bare.txt":  {"1.5\t1\t0\n1\t0\t2\n0\t2\t-6\n", []string{"--target", "3", "--no-header", "--separator", "tab"}},
		"set.t":     {"0 1:1.5 2:1\n2 1:1\n-6 2:2\n", nil},
	} {
		dir := t.TempDir()
		problem, result := filepath.Join(dir, "problem"), filepath.Join(dir, "result")
		invoke(t, exitDone, append([]string{"convert", scratchFile(t, dir, name, c.text), problem}, c.flags...)...)
		invoke(t, exitDone, "solve", problem, "--out", result)
		if x := storedX(t, result); !floats.EqualApprox(x, []float64{2, -3}, 1e-5) {
			t.Errorf("%s: got %v", name, x)
		}
		if answer, _ := os.ReadFile(filepath.Join(result, "solution_variables.csv")); strings.Contains(string(answer), "\nb,") != (name == "saved.csv") {
			t.Errorf("%s: the answer by name is %q", name, answer)
		}
	}
}

func TestATableNeedsATargetAndNumbers(t *testing.T) {
	const rents = "../../testdata/tables/rents.csv"
	out := filepath.Join(t.TempDir(), "out")
	invoke(t, exitUsage, "convert", rents, out)
	if _, errs := invoke(t, exitBadInput, "convert", rents, out, "--target", "rent"); !strings.Contains(errs, `rents.csv: line 2: column 1 ("street")`) {
		t.Errorf("got %q", errs)
	}
	if _, errs := invoke(t, exitBadInput, "solve", rents); !strings.Contains(errs, "convert") {
		t.Errorf("got %q", errs)
	}
}
