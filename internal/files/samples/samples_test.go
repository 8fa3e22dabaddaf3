package samples

import (
	"fmt"
	"testing"
)

func TestRowsKeepTheirNonzeros(t *testing.T) {
	var b Builder
	for i, row := range [][]float64{{5, 0, 6}, {0, 0, 0}, {0, 7, 0}} {
		for j, value := range row {
			b.Add(j+1, value)
		}
		b.SetTarget(float64(-i))
		if err := b.EndRow(); err != nil {
			t.Fatal(err)
		}
	}
	s := b.Set(1, 4)
	if got := fmt.Sprint(s.X.Rows, s.X.Cols, s.X.Ptr, s.X.Idx, s.X.Val, s.Y); got != "3 4 [0 2 2 3] [0 2 1] [5 6 7] [0 -1 -2]" {
		t.Errorf("got %s", got)
	}
	if empty := new(Builder).Set(0, 2); empty.X.Rows != 0 || empty.Y != nil {
		t.Errorf("no rows gave %+v", empty)
	}
}

func TestKindGoesByTheEnding(t *testing.T) {
	for path, want := range map[string]Kind{"a.CSV": CSV, "a.tsv.gz": CSV, "a.svmlight.bz2": LIBSVM, "a.csv.txt": Unknown, "csv": Unknown} {
		if got := KindOf(path); got != want {
			t.Errorf("%s: got %v", path, got)
		}
	}
}
