package program

import (
	"fmt"
	"testing"

	"github.com/blockqp/blockqp/internal/testkit"
)

func TestIndexNumbersNamesInOrder(t *testing.T) {
	const count = 60_000
	// Some of these differ only in what the hash leaves out, and so share it.
	patterns := []string{"n%d", "n%d]", "n%d)", "n0%d", "%d", "n%dx"}
	nameOf := func(k int) string { return fmt.Sprintf(patterns[k%len(patterns)], k/len(patterns)) }
	var x Index
	for k := range count {
		name := []byte(nameOf(k))
		if x.Has(name) {
			t.Fatalf("%s is there before it is added", name)
		}
		x.Add(name)
	}
	for k, name := range x.List() {
		if got, found := x.Find([]byte(name)); name != nameOf(k) || got != k || !found {
			t.Fatalf("name %d is %s, and found at %d", k, name, got)
		}
	}
}

func TestRepeatIsFoundAcrossParts(t *testing.T) {
	const count = 2*shortestPart + 10
	var e Entries
	for k := range count + 1 {
		if err := e.Add(k%count, 0, 2, 100*k+1); err != nil {
			t.Fatal(err)
		}
	}
	sum := e.Sum(count, 1)
	if repeat, first, found := e.Repeat(sum); !found || repeat != (Entry{0, 0, 2, 100*count + 1}) || first != 1 || sum.At(0, 0) != 4 {
		t.Errorf("got %v after line %d, and the sum %v", repeat, first, sum.At(0, 0))
	}
}

func TestSplitRowsSpoilsNoPartForAnother(t *testing.T) {
	for _, lists := range [][][]int32{{{1, 2}, {0}}, {{2, 1}, {0}}, {{0}, {1, 2}}, {{1}, {0}}} {
		rows := [][]float64{{1, 2, 0}, {3, 4, 5}, {0, 6, 7}}
		for k, part := range splitRows(testkit.Rows(3, rows), counting(-1, 3), 2, lists...) {
			for r, i := range lists[k] {
				if part.At(r, 0) != rows[i][1] || part.At(r, 1) != rows[i][2] {
					t.Errorf("%v: part %d is %v", lists, k, part.Val)
				}
			}
		}
	}
}
