package main

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/blockqp/blockqp/format"
	"github.com/blockqp/blockqp/solve"
)

const arrayBanner = "%%MatrixMarket matrix array real general\n"

// twoDiscs writes the problem of the highest point in two discs of radius 5, around (±distance, 0).
func twoDiscs(t *testing.T, distance string) string {
	dir := t.TempDir()
	scratchFile(t, dir, "K.mtx", "%%MatrixMarket matrix coordinate real general\n6 2 4\n2 1 1\n3 2 1\n5 1 1\n6 2 1\n")
	scratchFile(t, dir, "e.mtx", arrayBanner+"6 1\n5\n"+distance+"\n0\n5\n-"+distance+"\n0\n")
	scratchFile(t, dir, "g.mtx", arrayBanner+"2 1\n0\n-8\n")
	scratchFile(t, dir, "problem.json", `{"row_terms": [{"type": "cone", "size": 3, "count": 2}]}`)
	return dir
}

func storedPoint(t *testing.T, dir string) solve.Point {
	t.Helper()
	point, _, err := format.ReadResult(dir)
	if err != nil {
		t.Fatal(err)
	}
	return point
}

func requireTopOfDiscs(t *testing.T, dir string) {
	t.Helper()
	z := storedPoint(t, dir)
	if !floats.EqualApprox(z.X, []float64{0, 4}, 1e-4) || !floats.EqualApprox(z.V, []float64{-5, 3, 4, -5, -3, 4}, 1e-2) {
		t.Errorf("%s holds x = %v and v = %v", dir, z.X, z.V)
	}
}

func TestTermsOnRowsPassThroughEveryCommand(t *testing.T) {
	problem, out, copied, all := twoDiscs(t, "3"), t.TempDir(), filepath.Join(t.TempDir(), "copy"), t.TempDir()
	if stdout, _ := invoke(t, exitDone, "info", problem); !strings.Contains(stdout, "row terms   2 of type cone") {
		t.Errorf("info prints %s", stdout)
	}
	invoke(t, exitDone, "convert", problem, copied)
	invoke(t, exitDone, "solve", copied, "--out", out)
	requireTopOfDiscs(t, out)
	invoke(t, exitDone, "verify", problem, out)
	if stdout, _ := invoke(t, exitDone, "solve", problem, "--start", out, "--json"); !strings.Contains(strings.ReplaceAll(stdout, " ", ""), `"iterations":0`) {
		t.Errorf("a start at the solution gives %s", stdout)
	}
	invoke(t, exitDone, "batch", copied, "--out", all)
	requireTopOfDiscs(t, filepath.Join(all, "copy"))

	scratchFile(t, copied, "e.mtx", arrayBanner+"6 1\n5\n4\n0\n5\n-4\n0\n")
	invoke(t, exitStopped, "verify", copied, out)
	invoke(t, exitDone, "batch", copied, "--out", all)
	if x := storedX(t, filepath.Join(all, "copy")); math.Abs(x[1]-3) > 1e-4 {
		t.Errorf("after a change of e, the batch holds %v", x)
	}

	apart := twoDiscs(t, "6")
	if stdout, _ := invoke(t, exitInfeasible, "solve", apart, "--out", out); !strings.Contains(stdout, "of K") {
		t.Errorf("the conflict is described as %s", stdout)
	}
	invoke(t, exitDone, "verify", apart, out)
	invoke(t, exitStopped, "verify", problem, out)
}

func TestCheckpointsKeepTheMultipliersOfRowTerms(t *testing.T) {
	problem := twoDiscs(t, "3")
	for _, method := range [][]string{{"split"}, {"interior"}, {"rpadmm", "--plain"}} {
		resumed, fresh := t.TempDir(), t.TempDir()
		args := append([]string{"solve", problem, "--verbose", "--method"}, method...)
		invoke(t, exitDone, append(args, "--out", fresh)...)
		args = append(args, "--checkpoint", filepath.Join(t.TempDir(), "saved"), "--out", resumed)
		invoke(t, exitStopped, append(args, "--max-iter", "2")...)
		if _, log := invoke(t, exitDone, args...); !strings.Contains(log, "resuming after iteration") {
			t.Errorf("%v does not resume: %s", method, log)
		}
		requireTopOfDiscs(t, resumed)
		if len(method) > 1 && !reflect.DeepEqual(storedPoint(t, resumed), storedPoint(t, fresh)) {
			t.Error("the plain sweep resumes to other bits")
		}
	}
}

func TestTheMeanIterateHasV(t *testing.T) {
	out := t.TempDir()
	invoke(t, exitDone, "expect", twoDiscs(t, "3"), "--iterations", "300", "--replicas", "4", "--out", out)
	requireTopOfDiscs(t, out)
}

func TestKIsReadByNameOnlyWithRowTerms(t *testing.T) {
	dir := twoDiscs(t, "3")
	requireError := func(words string, flags ...string) {
		t.Helper()
		if _, log := invoke(t, exitBadInput, append([]string{"solve", dir}, flags...)...); !strings.Contains(log, words) {
			t.Errorf("the error is %q, without %q", log, words)
		}
	}
	scratchFile(t, dir, "problem.json", `{"row_terms": [{"type": "cone", "size": 3}]}`)
	requireError("problem.json: row_terms: row 4 of K has no term")
	scratchFile(t, dir, "problem.json", `{"row_terms": [{"type": "cone", "size": 3, "count": 0}]}`)
	requireError("row_terms: term 1: the count is 0")
	if err := os.Remove(filepath.Join(dir, "problem.json")); err != nil {
		t.Fatal(err)
	}
	requireError("K is read only where problem.json has row_terms: if it is H")
	requireError("row 1 of K has no term", "--K", "K.mtx")

	scratchFile(t, dir, "K.mtx", arrayBanner+"2 2\n2\n0\n0\n2\n")
	out := t.TempDir()
	invoke(t, exitDone, "solve", dir, "--H", "K.mtx", "--out", out)
	if x := storedX(t, out); !floats.EqualApprox(x, []float64{0, 4}, 1e-6) {
		t.Errorf("with K.mtx as H, and e.mtx left alone, x is %v", x)
	}
}
