package libsvm

import (
	"bufio"
	"slices"
	"strings"
	"testing"
)

func TestEverySpellingReadsTheSame(t *testing.T) {
	for _, text := range []string{
		"1 1:0.5 3:-2\n-1\n2.5 2:4\n",
		"# made by hand\n\n+1 qid:7 3:-2 1:.5 # first\r\n-1 2:0\r\n  2.5\t2:4e0",
		"1 0:0.5 2:-2\n-1\n2.5 1:4\n",
	} {
		set, err := Read(t.Context(), strings.NewReader(text))
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		x := set.X
		if x.Cols != 3 || !slices.Equal(x.Ptr, []int32{0, 2, 2, 3}) || !slices.Equal(x.Idx, []int32{0, 2, 1}) ||
			!slices.Equal(x.Val, []float64{0.5, -2, 4}) || !slices.Equal(set.Y, []float64{1, -1, 2.5}) {
			t.Errorf("%q: got %+v and %v", text, x, set.Y)
		}
		if fromZero := strings.Contains(text, " 0:"); fromZero != (len(set.Warnings) == 1) || !Recognize(bufio.NewReader(strings.NewReader(text))) {
			t.Errorf("%q is not recognized, or has the warnings %q", text, set.Warnings)
		}
	}
	for _, other := range []string{"a,y\n1,2\n", "NAME\nROWS\n", "min\n c1: x\n", "3\n1\n2\n1 1 1\n", "1,12:30\n"} {
		if Recognize(bufio.NewReader(strings.NewReader(other))) {
			t.Errorf("%q is taken for LIBSVM", other)
		}
	}
}

func TestFaultsHaveTheirLine(t *testing.T) {
	for line, want := range map[string]string{
		"1:2 3:4":                   "the label is missing",
		"1,2 3:4":                   "a sample has one label",
		"cat 3:4":                   `the label "cat" is not a number`,
		"1 2:1 3":                   `expected index:value, found "3"`,
		"1 2:":                      "expected index:value",
		"1 2:1,5":                   "feature 2: ",
		"1 2:nan":                   "not a finite number",
		"1 2:1 5:1 2:0":             "feature 2 is given twice",
		"1 -1:1":                    "outside the limits",
		"1 99999999999999999999:1":  "outside the limits",
		"1 2000000000:1":            "too large for so few entries",
		strings.Repeat("1:1 ", 1e6): "longer than the limit",
	} {
		_, err := Read(t.Context(), strings.NewReader("1 1:1\n"+line+"\n1 1:1\n"))
		if err == nil || !strings.HasPrefix(err.Error(), "line 2: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", line, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("+1 qid:7 3:-2 1:.5 # first\n-1 0:1e3\n")
	f.Fuzz(func(t *testing.T, text string) {
		set, err := Read(t.Context(), strings.NewReader(text))
		if err != nil {
			return
		}
		if len(set.Y) != set.X.Rows || set.X.Cols == 0 {
			t.Errorf("got %d labels for %d by %d", len(set.Y), set.X.Rows, set.X.Cols)
		}
		for i := range set.X.Rows {
			if columns, _ := set.X.Row(i); !slices.IsSorted(columns) || len(slices.Compact(slices.Clone(columns))) != len(columns) {
				t.Errorf("row %d has the columns %v", i, columns)
			}
		}
	})
}
