package program

import (
	"fmt"
	"testing"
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
		if err := e.Add(k%count, 0, 2, k+1); err != nil {
			t.Fatal(err)
		}
	}
	sum := e.Sum(count, 1)
	if repeat, first, found := e.Repeat(sum); !found || repeat != (Entry{0, 0, 2, count + 1}) || first != 1 || sum.At(0, 0) != 4 {
		t.Errorf("got %v after line %d, and the sum %v", repeat, first, sum.At(0, 0))
	}
}
