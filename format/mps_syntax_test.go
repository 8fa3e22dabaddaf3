package format

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/blockqp/blockqp/solve"
)

var inf = math.Inf(1)

// twoColumns is the start of a file. In these tests a semicolon ends a line.
const twoColumns = "NAME;ROWS; N OBJ; G R;COLUMNS; X OBJ 1 R 1; Y R 2;"

func parseLines(text string) (*solve.Problem, []string, error) {
	return parseText("p.mps", strings.ReplaceAll(text, ";", "\n"))
}

func mustParse(t *testing.T, text string) (*solve.Problem, []string) {
	t.Helper()
	p, warnings, err := parseLines(text)
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return p, warnings
}

// dump prints all of a problem but its names.
func dump(p *solve.Problem) string {
	text := fmt.Sprintln(p.G, p.B, p.L, p.U, p.LB, p.UB, p.Constant, p.Maximize)
	for _, m := range []solve.Matrix{p.H, p.A, p.C, p.K} {
		if m != nil {
			text += fmt.Sprintln(mat.DenseCopyOf(m.(mat.Matrix)).RawMatrix().Data)
		}
	}
	if p.K != nil {
		text += fmt.Sprintln(p.E)
	}
	for _, term := range p.RowTerms {
		text += fmt.Sprintf("%T%v %d×%d\n", term.Func, term.Func, max(term.Count, 1), term.Size)
	}
	return text
}

func rewrite(t *testing.T, p *solve.Problem) *solve.Problem {
	t.Helper()
	return rewriteAs(t, "p.mps", p)
}

func TestMPSRanges(t *testing.T) {
	for row, want := range map[string][2]float64{
		"L 3": {1, 4}, "L -3": {1, 4}, "G 3": {4, 7}, "G -3": {4, 7}, "E 3": {4, 7}, "E -3": {1, 4},
		"L 0": {4, 4}, "E -1e30": {-inf, 4}, "N 3": {-inf, inf},
	} {
		p, _ := mustParse(t, fmt.Sprintf("ROWS; N OBJ; %c R;COLUMNS; X R 1;RHS; R 4;RANGES; R%s;ENDATA", row[0], row[1:]))
		if got := [2]float64{p.L[0], p.U[0]}; got != want {
			t.Errorf("%s: got %v, want %v", row, got, want)
		}
	}
}

func TestMPSBounds(t *testing.T) {
	for lines, want := range map[string][2]float64{
		"": {0, inf}, " UP B X 3": {0, 3}, " up X 0": {0, 0}, " LO X -1": {-1, inf}, " FX B X 2": {2, 2}, " FR X": {-inf, inf},
		" MI B X": {-inf, inf}, " PL X 0": {0, inf}, " FR B X 0; UP B X -1": {-inf, -1}, " UP B X -1; LO B X -5": {-5, -1},
		" LO B X 0; UP B X -1": {0, -1}, " LO B X -1e30": {-inf, inf}, " UP B X -2": {-inf, -2}, " UP B X 1; UP OTHER X 2": {0, 1},
	} {
		p, warnings := mustParse(t, twoColumns+"BOUNDS;"+lines+";ENDATA")
		warned := lines == " UP B X -2" || strings.Contains(lines, "OTHER")
		if got := [2]float64{p.LB[0], p.UB[0]}; got != want || (len(warnings) > 0) != warned {
			t.Errorf("%q: got %v with %q, want %v", lines, got, warnings, want)
		}
		if again := rewrite(t, p); dump(again) != dump(p) {
			t.Errorf("%q was written as %s", lines, dump(again))
		}
	}
}

func TestMPSQuadraticSectionsAgree(t *testing.T) {
	for _, section := range []string{"QUADOBJ; X Y 1", "QUADOBJ; Y X 1", "QMATRIX; X Y 1; Y X 1", "QSECTION OBJ; Y X 1", "QSECTION OBJ; X Y 1; Y X 1"} {
		p, _ := mustParse(t, twoColumns+section+"; X X 2; Y Y 3;ENDATA")
		if !mat.Equal(p.H.(mat.Matrix), mat.NewDense(2, 2, []float64{2, 1, 1, 3})) {
			t.Errorf("%q gave %s", section, dump(p))
		}
	}
}

var sameModel = []string{
	"NAME T;OBJSENSE; MAX;ROWS; N OBJ; L R; E S;COLUMNS; X OBJ 1 R 2; Y S 3;RHS; B OBJ 5 R 4; B S 6;QUADOBJ; X X -1;ENDATA",
	"objsense maximize;ROWS;N NAME;L RHS;E ENDATA;COLUMNS;BOUNDS NAME 1;ROWS ENDATA 3;BOUNDS RHS 2D0;RHS;RHS NAME 5;RHS 4;ENDATA 6;QUADOBJ;BOUNDS BOUNDS -1;ENDATA",
	" NAME A B; OBJSENSE;MAX; ROWS; N OBJ $ cost; L R; * note; E S; COLUMNS; X OBJ 1 R 2; Y S 3; RHS; OBJ 5 R 4; S 6; QMATRIX; X X -1; ENDATA",
	"NAME;OBJSENSE;    MAX;ROWS; N  THE COST; L  ROW 1; E  ROW 2;COLUMNS;" +
		"    COL 1     THE COST            1.   ROW 1               2.;    COL 2     ROW 2               3.;RHS;" +
		"              THE COST            5.   ROW 1               4.;              ROW 2               6.;QUADOBJ;" +
		"    COL 1     COL 1              -1.;ENDATA",
}

func TestMPSDialectsGiveOneModel(t *testing.T) {
	const want = "[1 0] [6] [-Inf] [4] [0 0] [+Inf +Inf] -5 true\n[-1 0 0 0]\n[0 3]\n[2 0]\n"
	for _, text := range sameModel {
		if p, _ := mustParse(t, text); dump(p) != want || dump(rewrite(t, p)) != want {
			t.Errorf("%q gave\n%s", text, dump(p))
		}
	}
}

func TestMPSWrittenNamesAreUniqueWords(t *testing.T) {
	p := &solve.Problem{C: mat.NewDense(1, 3, []float64{1, 0, 0}), Names: solve.Names{Variables: []string{"a b", "a_b", ""}, C: []string{"OBJ"}}}
	if names := rewrite(t, p).Names; !slices.Equal(names.Variables, []string{"a_b", "a_b_2", "X3"}) || !slices.Equal(names.C, p.Names.C) {
		t.Errorf("got %v", names)
	}
}

func TestMPSAsModellingToolsWriteIt(t *testing.T) {
	const plain = "[1 0] [] [0] [+Inf] [0 0] [+Inf +Inf] 0 false\n[1 2]\n"
	for _, c := range []struct{ text, want, warning string }{
		{"*SENSE:Maximize;" + twoColumns + "ENDATA", strings.Replace(plain, "false", "true", 1), ""},
		{"*SENSE:Maximize;" + twoColumns + "OBJSENSE; MIN;ENDATA", plain, ""},
		{"*SENSE:Minimize;" + twoColumns + "ENDATA", plain, ""},
		{strings.Replace(twoColumns, " G R", "LAZYCONS; G R;USERCUTS", 1) + "ENDATA", plain, ""},
		{strings.Replace(twoColumns, " G R", "USERCUTS; G R", 1) + "ENDATA", plain, ""},
		{strings.Replace(twoColumns, "COLUMNS;", "COLUMNS; M 'MARKER' 'INTORG'; M 'MARKER' 'INTEND';", 1) + "ENDATA", plain, ""},
		{twoColumns + "BOUNDS; UP B Z 5; FR B W;ENDATA", "[1 0 0 0] [] [0] [+Inf] [0 0 0 -Inf] [+Inf +Inf 5 +Inf] 0 false\n[1 2 0 0]\n", `line 9: the column "Z" first appears`},
		{twoColumns + "QUADOBJ; Z Z 2;ENDATA", "[1 0 0] [] [0] [+Inf] [0 0 0] [+Inf +Inf +Inf] 0 false\n[0 0 0 0 0 0 0 0 2]\n[1 2 0]\n", `"Z" first appears`},
		{"ROWS; N OBJ;COLUMNS;    X 1       OBJ                 1.;BOUNDS; FR           X 1;ENDATA", "[1] [] [] [] [-Inf] [+Inf] 0 false\n", ""},
	} {
		p, warnings := mustParse(t, c.text)
		if said := strings.Join(warnings, ""); dump(p) != c.want || !strings.Contains(said, c.warning) || (said == "") != (c.warning == "") {
			t.Errorf("%q gave %s with %q", c.text, dump(p), said)
		}
	}
}

func TestMPSWrittenNamesLookLikeNothingElse(t *testing.T) {
	p := &solve.Problem{C: mat.NewDense(2, 4, []float64{1, 1, 1, 1, 1, 0, 0, 0}), L: []float64{1, 1}, U: []float64{2, 2},
		Names: solve.Names{Variables: []string{"BOUND", "NAME", "objsense", "*x"}, C: []string{"RHS", "RANGES"}}}
	text := strings.Join(strings.Fields(writeText(t, "p.mps", p)), " ")
	for _, want := range []string{"RHS_1 RHS 1", "RANGES_1 RANGES 1", "FR BOUND_1 BOUND", "NAME_ RHS 1", "objsense_ RHS 1", "_*x RHS 1"} {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in %s", want, text)
		}
	}
}

func TestMPSFaults(t *testing.T) {
	for rest, want := range map[string]string{
		"":                                   "line 7: the file is truncated",
		" M 'MARKER' 'INTORG'; Z R 1;ENDATA": `line 9: the marker INTORG at line 8 declares "Z" an integer`,
		"BOUNDS; BV B X;ENDATA":              "BV declares an integer",
		"QCMATRIX R; X X 1;ENDATA":           `line 8: the quadratic constraint "R" is not convex`,
		"QSECTION R; X X 1;ENDATA":           `line 8: the quadratic constraint "R" is not convex`,
		"QCMATRIX R; X Y 1;ENDATA":           "--triangle",
		"QCMATRIX; X Y 1;ENDATA":             "name of its row",
		"BOUNDS; UP B X 1; UP B 3;ENDATA":    "lacks its column",
		" X R 5;ENDATA":                      `line 8: the entry of "X" and "R" is given twice, first at line 6`,
		" Z Q 1;ENDATA":                      `"Q" is not declared in ROWS`,
		" Z R nan;ENDATA":                    "not a number",
		"RHS; R 1; R 2;ENDATA":               "line 10: the row \"R\" already has the value 1",
		"BOUNDS; UP X 1; FX X 2;ENDATA":      "already has the upper bound",
		"QUADOBJ; X Y 1; Y X 1;ENDATA":       "QMATRIX",
		"QUADOBJ; X X 1; X X 1;ENDATA":       "given twice",
		"QMATRIX; X Y 1;ENDATA":              "--triangle",
		"ENDATA;NAME;QMATRIX; X X 1":         "after ENDATA",
		"BOUND; UP B X 1;ENDATA":             `"BOUND" is not a known section`,
		"OBJSENSE;    LARGEST;ENDATA":        "neither MIN nor MAX",
		"QUADOBJ; X X 1;QMATRIX; Y Y 1;":     "given twice",
	} {
		if _, _, err := parseLines(twoColumns + rest); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", rest, err, want)
		}
	}
}

func FuzzReadMPS(f *testing.F) {
	fuzzFormat(f, "p.mps", append(sameModel,
		twoColumns+"RANGES; R 2;BOUNDS; UP B X -1; FR Y;QSECTION OBJ; X Y 1;ENDATA",
		twoColumns+"QCMATRIX R; X X -2; X Y 1; Y X 1; Y Y -2;ENDATA")...)
}
