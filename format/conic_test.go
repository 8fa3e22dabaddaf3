package format

import (
	"errors"
	"io"
	"maps"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/blockqp/blockqp/prox"
	"github.com/blockqp/blockqp/solve"
)

const cbfStart = "# a comment;VER;3;;OBJSENSE;MIN;;"

// lastTwoFixed minimizes the first of three variables in a cone, whose others are 2 and −3.
func lastTwoFixed(cone string) string {
	return cbfStart + "POWCONES;1 2;2;1;3;POW*CONES;1 2;2;2;6;VAR;3 1;" + cone + " 3;CON;2 1;L= 2;OBJACOORD;1;0 1;ACOORD;2;0 1 1;1 2 1;BCOORD;2;0 -2;1 3"
}

// cbfOptima gives problems with their objectives in closed form.
var cbfOptima = map[string]float64{
	lastTwoFixed("Q"):       math.Sqrt(13),
	lastTwoFixed("QR"):      9.0 / 4,
	lastTwoFixed("EXP"):     2 * math.Exp(-1.5),
	lastTwoFixed("EXP*"):    3 * math.Exp(-2.0/3-1),
	lastTwoFixed("@0:POW"):  81.0 / 8,
	lastTwoFixed("@0:POW*"): 0.25 * 81 / math.Pow(2/0.75, 3),
	// The least eigenvalue of [2 1; 1 2], over matrices of trace 1, with a scalar variable before them.
	cbfStart + "PSDVAR;1;2;VAR;1 1;L+ 1;CON;1 1;L= 1;OBJFCOORD;3;0 0 0 2;0 1 0 1;0 1 1 2;OBJACOORD;1;0 5;FCOORD;2;0 0 0 0 1;0 0 1 1 1;BCOORD;1;0 -1": 1,
	// The greatest t ≥ 0, plus 7, for which [2 1; 1 2] − tI is semidefinite.
	"VER;1;OBJSENSE;MAX;VAR;1 1;F 1;PSDCON;1;2;CON;2 2;L- 1;F 1;OBJACOORD;1;0 1;OBJBCOORD;7;ACOORD;1;0 0 -1;" +
		"HCOORD;2;0 0 0 0 -1;0 0 1 1 -1;DCOORD;3;0 0 0 2;0 0 1 1;0 1 1 2": 8,
}

func TestCBFConesHaveTheirOptima(t *testing.T) {
	for text, want := range cbfOptima {
		p := mustRead(t, "", lines(text))
		checkOptimum(t, p, want)
		checkOptimum(t, rewriteAs(t, "p.cbf", p), want)
	}
}

func TestConesOnVariablesAreWrittenAsRows(t *testing.T) {
	p := &solve.Problem{G: []float64{0, 1, 0, 1, 0}, LB: []float64{1, -inf, 2, -inf, 3}, Terms: []solve.Term{{Func: prox.Cone{}, Offset: 1, Size: 2, Count: 2}}}
	for _, name := range []string{"p.cbf", "p.lp", "p.mps"} {
		checkOptimum(t, rewriteAs(t, name, p), 5)
	}
}

func TestCBFFaults(t *testing.T) {
	const two = cbfStart + "VAR;2 1;F 2;CON;1 1;L+ 1;"
	checkFaults(t, "p.cbf", map[string]string{
		"":                                  "empty",
		"VAR;1 1":                           "starts with VER",
		"VER;9":                             "from 1 to 4",
		"VER;1;VAR;1 1;F 1":                 "no OBJSENSE",
		cbfStart:                            "no variables",
		cbfStart + "VAR;3 1;F 2":            "total size of 3",
		cbfStart + "VAR;2 1;EXP 2":          "cannot have the size 2",
		cbfStart + "VAR;2 1;ONENORM 2":      `"ONENORM" is not F`,
		cbfStart + "VAR;3 1;@0:POW 3":       "none is declared",
		cbfStart + "POWCONES;1 2;2;1;0":     "not a positive number",
		two + "INT;1;0":                     "integer variables",
		two + "ACOORD;2;0 0 1":              "line 16: the file is truncated: it ends in ACOORD",
		two + "ACOORD;1;0 0 1;0 1 1":        "ACOORD has had all the lines",
		two + "ACOORD;2;0 0 1;0 0 1":        "line 17: this entry is given twice, first at line 16",
		two + "ACOORD;1;0 2 1":              `the variable "2" is outside the range from 0 to 1`,
		two + "ACOORD;1;0 1":                "expected 3 fields",
		two + "ACOORD;1;0 1 inf":            "not finite",
		two + "BCOORD;0;PSDCON;1;2":         "before the coefficients",
		two + "VAR;1 1;F 1":                 "second VAR",
		two + "PSDCON;1;2;DCOORD;1;0 2 0 1": `the index "2"`,
		cbfStart + "POWCONES;1 1;1;1;VAR;3 1;@0:POW 3": "two weights",
	})
}

// sdpaSample minimizes x + y for [x 1; 1 y] semidefinite, x ≥ 2 and y ≥ 0.
const sdpaSample = `"a title;* more;2 = mDIM;3 = nBLOCK;(2, -1, 1) = bLOCKsTRUCT;{1.0, +1};0 1 1 2 -1;0 2 1 1 2;1 1 1 1 1;1 2 1 1 1;2 1 2 2 1;2 3 1 1 1`

func TestSDPA(t *testing.T) {
	p := mustRead(t, "", lines(sdpaSample))
	checkOptimum(t, p, 2.5, 2, 0.5)
	lowerTriangle := strings.NewReplacer("0 1 1 2", "0\t1 2 1", "{1.0, +1}", "1D0;1;", " = ", "=").Replace(sdpaSample)
	for _, again := range []*solve.Problem{mustRead(t, "", lines(lowerTriangle)), rewriteAs(t, "p.dat-s", p), rewriteAs(t, "p.cbf", p)} {
		if dump(again) != dump(p) {
			t.Errorf("got\n%swant\n%s", dump(again), dump(p))
		}
	}
}

func TestSDPAFaults(t *testing.T) {
	const start = "1;2;2 -2;1;"
	checkFaults(t, "p.dat-s", map[string]string{
		"":                            "ends before the number of variables",
		"2;1;2;1":                     "ends before the cost",
		"1;1;0;1":                     "order 0",
		"1;1;2 2;1":                   "more blocks",
		"1;1;2;1 1":                   "more costs",
		start + "1 1 1 1":             "line 5: expected five numbers",
		start + "1 1 1 1 1,5":         "five numbers",
		start + "2 1 1 1 1":           `the matrix "2"`,
		start + "1 3 1 1 1":           `the block "3"`,
		start + "1 1 3 1 1":           `the row "3"`,
		start + "1 2 1 2 1":           "block 2 is diagonal",
		start + "1 1 1 2 1;1 1 2 1 1": "line 6: this entry is given twice",
		start + "1 1 1 1 nan":         "not a number",
	})
}

func TestSDPALineCutByAFailedReadGivesThatFailure(t *testing.T) {
	text := io.MultiReader(strings.NewReader(lines("1;1;2;1;1 1 ")), iotest.ErrReader(io.ErrClosedPipe))
	if _, err := (Source{Reader: text}).Read(t.Context()); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}

func TestSizesInAHeaderTakeNoMemory(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	checkFaults(t, "p.cbf", map[string]string{
		cbfStart + "VAR;2000000000 1;Q 2000000000":                    "variables and rows",
		cbfStart + "VAR;40000000 1;Q 40000000":                        "variables and rows",
		cbfStart + "VAR;1 2000000000;F 1":                             "truncated",
		cbfStart + "VAR;1 1;F 1;OBJACOORD;2000000000;0 1":             "truncated",
		cbfStart + "VAR;1 1;F 1;PSDCON;1;100000":                      "from 1 to 10000",
		cbfStart + "VAR;1 1;F 1;PSDCON;1;9000":                        "variables and rows",
		cbfStart + "PSDVAR;99;" + strings.Repeat("10000;", 99):        "variables and rows",
		cbfStart + "POWCONES;2000000000 2000000000;2000000000;1;1;1;": "truncated",
	})
	checkFaults(t, "p.dat-s", map[string]string{
		"2000000000;1;2;1": "variables and rows", "1;2000000000;2": "truncated", "1;1;-2000000000;1": "variables and rows",
		"1;1;100000;1": "to 10000", "1;1;9000;1": "variables and rows",
	})
	runtime.ReadMemStats(&after)
	if bytes := after.TotalAlloc - before.TotalAlloc; bytes > 16<<20 {
		t.Errorf("refusing took %d bytes", bytes)
	}
}

func FuzzReadCBF(f *testing.F) {
	fuzzFormat(f, "p.cbf", slices.Sorted(maps.Keys(cbfOptima))...)
}

func FuzzReadSDPA(f *testing.F) { fuzzFormat(f, "p.dat-s", sdpaSample) }
